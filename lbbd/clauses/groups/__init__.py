"""The tree of sums, which takes the master from one capped question to a proof. Start at `merging`.

The `forest` makes each `group`, `minimising` solves one, and `collisions` finds those whose plans do not fit
together. `incumbent_plans` takes plans from the incumbent, and `schedules` and `neighbourhoods` give it
better ones, by `keeping` part of a plan.
`regrouping` finds better halves for a long proof, and `unpriced` has the trains that prices
leave out. `saving` puts groups into a snapshot, and `inheriting` into a new master.
Only `focus` holds kernels.

Another order of merges is a merge rule (`lbbd.run.groups`), and needs nothing here.
"""
