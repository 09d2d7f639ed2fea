"""From an old schedule to one of a changed problem, without a solver. Start at `mender`.

It finds each old journey's train (`matching`), times the old orders anew (`replay`), and moves a train where
they fail (`insertion`).

It imports only ``model`` and ``structure``.
"""
