"""Runs the solvers that `lbbd.run.solvers` has chosen: on which threads, and for what share of the time.

- `search` and `clauses` are each a `member`, which works in short steps. `milp` has the two that cannot.
- `pacing` weighs them by their progress, `turns` lets them share a thread, and `plan` wires it up.
- `assisting` gives the time that a thread can spare to the first clause master.
- `fallback` makes a schedule when no solver has, and `infeasibility` finds out why there is none.
- `certificate_file` takes the proof of the clause-learning master, and its `spool` the lines of cubes.
- `long_runs` keeps a checkpoint, and lends cubes to a cluster.

It may import every solver, and does so as late as possible, since loading takes time.

To add a solver, give it a line in `lbbd.run.solvers`, write a `Member` that talks only to the incumbent, and
list that in `plan.MEMBERS`. It then takes turns on the first thread.
"""
