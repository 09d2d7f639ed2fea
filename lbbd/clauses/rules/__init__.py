"""The rules. Each file says what one kind infers, and how it explains that by the weakest bounds that do.

An explanation may use only literals that were true before the change that it explains. They import `state`
and `trail`. `queues` is plain Python, and only gives facts at the root. docs/how-it-works/clauses.md says
how to add a rule.
"""
