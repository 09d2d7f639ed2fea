"""Runs several solvers on one problem. Three things decide who works when, and each has one file:

- `subsolver` is the protocol. Each file in `solvers/` fits one solver to it.
- `policy` says which solvers sit on which thread, and what share of it each gets in a state of the solve.
- `scheduler` carries that out. It has the threads, the turns, the loading of kernels and the time limit.

`portfolio` makes the sub-solvers of a solve, and puts together what they have proven. Beside them,
`infeasibility` finds out why there is no schedule, `certificate_file` and `spool` take a proof, and
`long_runs/` keeps a checkpoint and reaches a cluster. It imports each solver late, since loading takes time.

To add a solver:

1. Name it in `lbbd.run.solvers`. If users can choose it, list it in `SOLVERS` and under ``method`` in
   `Options`, and in `READERS` beside its options. Those that only the MILP master reads also select that.
2. Write a `SubSolver` in `solvers/`, and make it in `Portfolio._new`. `lbbd.kernels` says how to add kernels.
3. One in `SOLVERS` that proves bounds now shares a thread with the masters, with a weight of 1. Any other
   needs a seat in `Policy.seats` and a rule in `Policy.shares`, without which it never runs.
"""
