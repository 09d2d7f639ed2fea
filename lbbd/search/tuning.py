"""The search's parameters. None has a unit, so one set fits instances of every scale."""

from typing import NamedTuple


class Tuning(NamedTuple):
    beam: int = 8
    look_back: int = 2
    shortest: float = 0.2
    longest: float = 2.0
    stay: float = 40.0
    second: float = 0.85
    further: float = 0.6
    selfish: float = 2.0
    haste: float = 1e-3
    idle_urge: float = 0.05
    wait_focus: float = 8.0
    hot: float = 0.3
    cold: float = 0.02
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
