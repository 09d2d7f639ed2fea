"""Re-planning: disturb a problem, repair the old schedule, and say why a train is late.

A *change* turns a problem into another ordinary DISPLIB problem, and keeps each operation's index. So the
solvers know nothing of re-planning, and a changed problem can go through a file.

`repair` asks `lbbd.mending` first, and calls `solve` only if that is not enough.

`rolling_horizon` re-plans over and over (``rolling.py``), each time a little later (``windows.py``).

This package imports ``model``, ``structure``, ``mending``, ``run`` and ``solve``. To add a change, write a
function in ``changes.py``, and add it to the random changes of tests/replanning/, which compose it with the
others and repair the result.
"""
