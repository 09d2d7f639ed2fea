"""Finds good schedules fast, and proves nothing: simulated annealing that removes and reinserts trains.

A schedule is a list of events. The list fixes the routes and the resource orders, and so the times.
`docs/how-it-works/search.md` gives the method. Each part imports only those above it:

- `tuning` has the parameters, each with its reason.
- `state` lays out the problem, a schedule and a worker's memory as arrays.
- `window` cuts a stretch out of a schedule, and prices it.
- `moves` takes trains out of a window, and puts them back. `combine` makes one schedule of two.
- `construction` makes a first schedule, and `annealing` improves it.
- `worker` runs one round of annealing after another, and `stepping.Search` runs the workers. Start there.

Of lbbd it may import `model`, `structure`, `kernels` and `run.incumbent`. Every module but this one may
import numba, so import them only after ``Kernels("lbbd.search").load()``.
A new entry point must be reached by `warm_up`.
"""
