"""The memory of the master. It knows no rule, and imports nothing else of `lbbd.clauses`.

`literals` says how a bound is written as numbers, and `rows` and `tables` declare all the rest. `network`,
`visits` and `variables` fill the tables from a problem, and `room` lets them grow. To add a table, declare it
in `State`, and derive the room that it needs in `room`.
"""
