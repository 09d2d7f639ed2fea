"""A Lagrangian bound for some trains, from prices on resources over time (docs/how-it-works/prices.md).

Trains may overlap, but pay for each instant at which they hold a resource. Each then finds its cheapest way
alone. What they pay in all, less what the resources would earn if they were always full, is a bound.

- `bound` is the place to start reading. It alternates between the two kernels.
- `labels` routes each train at the present prices, and `ascent` moves the prices by the load that results.
- `resources` chooses what has a price, `grid` at which instants, and `network` lays the trains out around
  the background. `tables` declares what the kernels read of these.
- `choice` says which trains to leave to the tree of groups.
- `proof` writes the lines of a certificate, and `finding` is the way in for a user.

It may import `lbbd.model`, `lbbd.structure`, `lbbd.kernels` and `lbbd.run.options`.

To price something new, find its holders in `resources`, and teach it to lbbd/certificate/prices.py.
"""
