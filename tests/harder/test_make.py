import gzip
import json
from collections import Counter

import pytest

import lbbd
from experiments.harder import closure, ddd, jobshop, make, queues
from lbbd.bench.planning.sweep import Sweep, runs_of
from lbbd.cli import main
from lbbd.io.library import best_known
from lbbd.structure.closures import closures
from tests.bench.helpers import saved_rows, write_instance
from tests.harder import test_deadlock, test_station
from tests.support.exhaustive import optimum

# Train 1 is 20 late. The other stops for 5, and is on time if it can have the track first.
TWO_TRAINS = """
TrainId=1 Delay=0 FreeRun=0
T1 Train1 AimedDepartureTime=-20 WaitTime=0 BaseTime=0 RunTime=400

TrainId=2 Delay=0 FreeRun=0
T2 Train2 AimedDepartureTime=0 WaitTime=0 BaseTime=0 RunTime=10
T1 Train2 AimedDepartureTime=15 WaitTime=5 BaseTime=12 RunTime=345
"""
JOBS = [[(0, 3), (1, 2)], [(0, 1), (1, 4)]]


def shop(jobs=JOBS):
    keys = "job", "operation", "machine", "duration"
    tasks = [(job, step, *task) for job, tasks in enumerate(jobs) for step, task in enumerate(tasks)]
    return json.dumps({"data": [dict(zip(keys, task, strict=True)) for task in reversed(tasks)]})


def proven(problem):
    result = lbbd.solve(problem, method="benders", backend="scip", threads=1)
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize(("cost", "best"), [("linear", 380), ("steps3", 3), ("steps180", 3)])
def test_a_rescheduling_problem(cost, best):
    """Train 2 goes first, and train 1 is 20 + 15 + 345 late. The other way round costs 20 + 385."""
    assert optimum(ddd.convert(TWO_TRAINS, cost)) == best


def test_only_the_three_steps_come_to_an_end():
    late = "TrainId=1\nT1 Train1 AimedDepartureTime=0 WaitTime=0 BaseTime={} RunTime=1"
    costs = [
        [optimum(ddd.convert(late.format(time), cost)) for cost in ddd.COSTS] for time in (180, 181, 90_001)
    ]
    assert costs == [[180, 1, 1], [181, 2, 2], [90_001, 3, 501]]


def test_a_job_shop_costs_its_makespan():
    assert proven(jobshop.convert(shop())) == 1 + 4 + 2


def test_a_blocking_job_holds_its_machine_until_it_has_the_next():
    """Each job's second machine is the other's first. They cannot swap, so they run one by one."""
    crossing = shop([[(0, 3), (1, 2)], [(1, 1), (0, 4)]])
    assert [proven(jobshop.convert(crossing, blocking)) for blocking in (False, True)] == [3 + 4, 5 + 5]


def test_smi_is_repeated(tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLIB_DIR", str(write_instance(tmp_path / "problems/smi_close_0.json").parents[1]))
    (double, twice), (triple, thrice) = next(made := make.repeated_smi()), next(made)
    assert (double, triple, len(thrice.trains)) == ("smi_close_0_x2", "smi_close_0_x3", 3)
    assert thrice.trains[:2] == twice.trains and twice.trains[1][0].start_lb == 4700


def test_a_closure_takes_the_busy_track_that_cannot_be_avoided():
    builder = lbbd.Builder()
    for number in range(10):
        train = builder.train(str(number), start=1000 * number)
        train.section(["main", "siding"], 30)
        train.section("line", 60)
        train.section(f"branch {number % 2}", 60)
    problem = builder.build()
    found = {
        each for seed in range(20) for each in closures(closure.close_busy_track(problem, 500, seed)).values()
    }
    assert found == {("line", start, start + 500) for start in (2030, 3030, 4030)}


def test_the_queues():
    assert optimum(queues.by_end_times(3)) == 60 + 120 + 180
    too_many = queues.one_too_many(3)
    assert optimum(too_many) is None and optimum(lbbd.select_trains(too_many, [0, 1])) == 0


def test_each_set_is_named_and_swept(sources, tmp_path, monkeypatch, pytestconfig):
    builder = lbbd.Builder()
    builder.train("local").section("line", 60)
    (tmp_path / "problems").mkdir()
    for name in best_known():
        lbbd.write_problem(builder.build(), tmp_path / "problems" / f"{name}.json")
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path))
    station, question = tmp_path / "t020-01.dzn.gz", tmp_path / "instance7.json"
    station.write_bytes(
        gzip.compress(test_station.source(("pass", 0, 0, [test_station.passing(3)])).encode())
    )
    question.write_text(test_deadlock.meeting(10, 10))
    more = ["--smi", "--closure", "--queue", "--station", str(station), "--deadlock", str(question)]
    assert make.main([*sources, *more]) == 0

    sweep = Sweep.from_toml(pytestconfig.rootpath / "experiments/harder/sweep.toml", instances=sources[0])
    runs = [(run.instance.name, run.setting.name) for run in runs_of(sweep)]
    by_lbbd = [name for name, setting in runs if setting.startswith("lbbd")]
    assert sorted(by_lbbd) == sorted(
        path.name.removesuffix(".json.gz") for path in (tmp_path / "made").iterdir()
    )
    assert {"station_t020-01", "deadlock_7", "closure_swi_3_2h", "smi_close_6_x5", "queue_10"} <= set(by_lbbd)
    by_cpsat = Counter(name.split("_")[0] for name, setting in runs if setting.startswith("cpsat"))
    assert by_cpsat == {"smi": 21, "closure": 16, "station": 1, "deadlock": 1}


@pytest.fixture
def sources(tmp_path):
    for folder in ddd.FOLDERS.values():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "InstanceA1.txt").write_text(TWO_TRAINS)
    (tmp_path / "tiny1.json").write_text(shop())
    return [str(tmp_path / "made"), "--ddd", str(tmp_path), "--jobshop", str(tmp_path / "tiny1.json")]


@pytest.mark.slow
def test_the_cpsat_baseline_sweeps_the_folder(sources, tmp_path, pytestconfig):
    pytest.importorskip("ortools", reason="the CP-SAT baseline needs the extra 'baselines'")
    assert make.main(sources) == 0
    assert len(list((tmp_path / "made").iterdir())) == 10
    solver = pytestconfig.rootpath / "experiments/baselines/cpsat.py"
    setting = f"solver = '{solver}:solve'\ninstances = ['*orig*3', 'jobshop']"
    (tmp_path / "sweep.toml").write_text(f"instances = ['made']\n[settings.cpsat]\n{setting}")
    assert main(["bench", str(tmp_path / "sweep.toml"), "--out", str(tmp_path / "out")]) == 0
    assert [(row["instance"], row["status"], row["objective"]) for row in saved_rows(tmp_path / "out")] == [
        ("ddd_origA1_steps3", "optimal", 3),
        ("jobshop_tiny1", "optimal", 7),
    ]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("instances_original/InstanceA1.txt", TWO_TRAINS[:-5], "InstanceA1.txt: line 7: expected"),
        ("instances_original/InstanceA1.txt", "", "InstanceA1.txt: expected trains"),
        ("tiny1.json", "6 6", 'tiny1.json: expected "data"'),
    ],
)
def test_a_damaged_source_is_named(sources, tmp_path, capsys, file, text, message):
    (tmp_path / file).write_text(text)
    assert make.main(sources) == 2
    assert message in capsys.readouterr().err
