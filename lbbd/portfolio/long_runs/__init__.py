"""What lets a proof outlast its process, and spread over a Dask cluster (docs/how-to/long-runs.md).

- `checkpoint_file` goes on from a checkpoint, and saves to it. Its format is in `lbbd.run.checkpoint`.
- `connection` reaches a scheduler, for sweeps too.
- `tasks` is what the workers run. The sub-solver `lending` sends them open cubes, and settles their reports.
"""
