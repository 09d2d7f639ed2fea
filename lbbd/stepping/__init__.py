"""The clause-learning master for a user who solves and merges its groups by hand, without any scheduler.

`decomposition` has the public class, and a `workspace` is one of its masters. The MILP master's counterpart
is `lbbd.benders.stepping`. It may import `lbbd.clauses`, and does so only once the kernels are loaded.
"""
