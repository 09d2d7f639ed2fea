"""The second master: the same decomposition, with its cuts kept as clauses (docs/how-it-works/clauses.md).

It decides one precedence at a time, and updates the longest paths after each. A failure is explained by
the few bounds and precedences behind it, and that explanation is the cut. All is in exact integers.

- `loop` is the place to start reading. It calls `propagation`, `learning` and `branching`.
- `state/` holds the tables, `trail` their changes, and `rules/` what follows from what, and why.
- `subproblem/` reads routes off the bounds, and finds conflicts, overloads and deadlocks. `definitions` makes
  the precedences, `agenda` ranks them, and `jumps` skips what none of them touches.
- `master` is the way from Python to those kernels, and `facts` lets it add to the root.
- `constraints/` has what a user asks of it, at the start or later.
- `groups/` merges trains into a tree of sums with it, and `solver` gives each task its turn.
- `nearing/` brings the best schedule near an earlier plan.
- `cubes/` splits a long refutation, and shares it among threads and machines.
- `proof` writes a certificate.

It may import `lbbd.model`, `lbbd.structure`, `lbbd.kernels`, and the data of `lbbd.run`.
docs/how-it-works/clauses.md says where a new rule goes.
"""
