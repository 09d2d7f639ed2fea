import pandas as pd
import pytest

import lbbd
from lbbd.io.frames import schedule_frame
from lbbd.model import Component, Event, InputError, Operation, Problem, ResourceUse, Solution
from tests.replanning.disturbances import single_track


def test_a_schedule_becomes_a_row_per_event():
    start = 2**60
    train = (Operation(successors=(1,), min_duration=5, resources=(ResourceUse("a"),) * 2), Operation())
    objective = (
        Component(train=0, operation=0, increment=7),
        Component(train=0, operation=1, threshold=start + 6, coeff=2),
        Component(train=0, operation=1, threshold=start + 9, increment=100),
    )
    frame = schedule_frame(
        Problem((train,), objective), Solution((Event(start, 0, 0), Event(start + 9, 0, 1)))
    )

    assert frame.astype(object).where(pd.notna(frame), None).values.tolist() == [
        [0, 0, start, start + 9, 5, 4, None, 7, ("a",)],
        [0, 1, start + 9, None, 0, None, 3, 106, ()],
    ]


def test_an_empty_schedule_keeps_its_columns():
    frame = schedule_frame(Problem(()), Solution(()))
    assert frame.empty and "cost" in frame


@pytest.mark.parametrize(
    ("solution", "expected"),
    [
        (None, "must be a Solution or a Result, not a NoneType"),
        (Solution((Event(0, 0, 1),)), "no operation 1 of train 0"),
        (Solution((Event(0, -1, 0),)), "no operation 0 of train -1"),
    ],
)
def test_a_schedule_that_is_not_the_problems_is_refused(solution, expected):
    with pytest.raises(InputError, match=expected):
        schedule_frame(Problem(((Operation(),),)), solution)


def test_a_closure_is_no_train_in_a_table_or_in_the_precedence_graph(tmp_path):
    problem, plan = single_track()
    closed = lbbd.close_resource(problem.with_names([]), "main", 100, 400)
    schedule = lbbd.repair(closed, plan)
    assert lbbd.schedule_frame(closed, schedule).query("is_closure")["start"].tolist() == [100, 400]
    lbbd.write_timetable(closed, schedule, tmp_path / "table.csv")
    assert '2,"main closed",0,"main",100,400' in (tmp_path / "table.csv").read_text("utf-8")
    assert lbbd.precedence_graph(closed, schedule).graph["closures"] == {2: ("main", 100, 400)}
