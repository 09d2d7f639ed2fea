"""The clause-learning master for a user who asks it questions by hand, without any scheduler.

`decomposition` solves and merges groups, each `workspace` being one of its masters, and `cores` finds cores.
The MILP master's counterpart is `lbbd.benders.stepping`. It may import `lbbd.clauses`, and does so only
once the kernels are loaded.
"""
