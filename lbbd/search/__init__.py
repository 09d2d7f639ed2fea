"""Remove-and-reinsert search over routes and resource orders. `docs/search.md` gives the method.

A schedule is a list of events. The list fixes the routes and the resource orders, and so the times.

- `network` and `workspace` lay out the problem and a worker's memory as arrays.
- `schedule` times a list exactly, and `window` cuts a stretch out of it.
- `graph` computes a window's times, clocks and tails, with which `insertion` puts one train in.
- `construction`, `annealing` and `fusion` make, improve and combine schedules.
- `driver` runs the workers, as `cooling` plans.

Importing this package, or `compilation`, does not import numba.
"""
