"""Facts that follow from a problem or a schedule, derived once for all solvers and tools.

The verifier, the checker of certificates and the reference MILP derive their own, to stay independent.
`stopping` lets a set-up that derives them end early. It imports only `lbbd.model`.
"""
