import json
import re
from itertools import pairwise
from pathlib import Path

import lbbd
from lbbd.model import Operation, ResourceUse

FAULTS = Path(__file__).parents[2] / "instances/faults"
WEST = r"$\west{$"


def data_of(page):
    return json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', page.html)[1])


def long_names():
    """Return a line with long names, and a schedule in which RE 1 waits over 17 minutes before it enters."""
    problem = lbbd.read_problem(FAULTS / "long_names.json", names=FAULTS / "long_names.names.json")
    schedule = lbbd.dispatch(lbbd.delay_train(problem, "RE 1", 1020, operation=0)).solution
    return problem, lbbd.Solution(schedule.events)


def train_over(*places):
    """A train that takes 10 to pass each place, on any of its tracks."""
    stages = [[None], *places, [None]]
    operations = []
    for stage, following in pairwise([*stages, []]):
        first = len(operations) + len(stage)
        operations += [
            Operation(
                successors=tuple(range(first, first + len(following))),
                min_duration=10 if track else 0,
                resources=(ResourceUse(track, 2),) if track else (),
            )
            for track in stage
        ]
    return tuple(operations)
