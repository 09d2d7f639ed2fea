"""What a user asks of the master: lags, no-goods, prices, and what is `Fixed`.

Each becomes a row of ``no_goods``, which `encoding` writes. The master looks at the rows only when it
branches: `checking` finds one that the earliest schedule breaks, and `enforcing` makes that a failure. So a
row costs no variable until it matters, and then leaves a learned clause behind.

`making` builds a master with all that a solve asks. When more is asked, `inheritance` passes its clauses on
to a new one. `cores` asks a master under assumptions.
"""
