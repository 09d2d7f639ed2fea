"""Remove-and-reinsert search over routes and resource orders. `docs/search.md` gives the method.

A schedule is a list of events. The list fixes the routes and the resource orders, and so the times.

- `network` and `workspace` lay out the problem and a worker's memory as arrays.
- `schedule` times a list exactly, and `window` cuts a stretch out of it.
- `graph` computes a window's times, clocks and tails, with which `insertion` and `pricing` put a train in.
- `focus`, `corridor` and `removal` choose what a move changes, and `editing` changes it.
- `construction` makes a schedule, `annealing` improves it, and `fusion` and `crossover` combine two.
- `driver` steps each `worker`, and they share a `pool`.

Importing this package, or `compilation`, does not import numba.
"""
