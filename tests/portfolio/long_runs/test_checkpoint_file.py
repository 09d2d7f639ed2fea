"""Solves that are stopped, and go on from a checkpoint."""

import gzip
import itertools
import json
import random

import pytest

import lbbd
from lbbd.cli import main
from lbbd.portfolio.long_runs import checkpoint_file
from lbbd.portfolio.solvers.clauses import ClauseLearning
from lbbd.run.checkpoint import Checkpoint, Proof, checkpoint_bytes, fingerprint
from lbbd.run.incumbent import Incumbent
from lbbd.run.snapshot import SavedGroup, Snapshot
from tests.clauses.running import SEEDS, force_cubes, proof_of, tiny_problem
from tests.support.cases import read_case
from tests.support.exhaustive import optimum
from tests.support.runs import ENDLESS, PATIENCE, SMALL, SMALL_OPTIMUM, WEAK, one_at_a_time


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


def stored(path):
    return json.loads(path.read_bytes())


def solve(problem, path, **options):
    defaults = {"method": "clauses", "threads": 1, "time_limit": PATIENCE}
    return lbbd.solve(problem, checkpoint=path, **defaults | options)


class AtTheFirstBound(lbbd.Observer):
    def on_bound(self, bound):
        return True


def begin(path, **options):
    result = solve(SMALL, path, observers=[AtTheFirstBound()], initial=one_at_a_time(SMALL), **options)
    assert result.status == "feasible"
    return result


@pytest.mark.parametrize("method", ["auto", "clauses", "benders", "milp"])
@pytest.mark.parametrize("case", ["paper_example", "deadlines_clash"])
def test_a_finished_solve_returns_without_any_solver(path, method, case):
    first, again = (solve(read_case(case), path, method=method) for _ in range(2))
    assert first.status in ("optimal", "infeasible")
    for field in ("status", "solution", "bound", "bound_source", "reason"):
        assert getattr(again, field) == getattr(first, field)
    assert again.solvers == ()


def test_a_stopped_solve_goes_on_and_takes_the_better_schedule(path):
    first = begin(path)
    assert stored(path)["proof"]["groups"]
    unmoved = solve(SMALL, path, time_limit=0)
    assert (unmoved.solution, unmoved.bound) == (first.solution, first.bound)
    best = lbbd.solve(SMALL, method="clauses").solution
    assert solve(SMALL, path, time_limit=0, initial=best).objective == SMALL_OPTIMUM
    assert solve(SMALL, path, time_limit=0, initial=first).objective == SMALL_OPTIMUM
    assert solve(SMALL, path).bound == SMALL_OPTIMUM


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.slow
def test_random_problems_that_are_stopped_again_and_again_agree_with_exhaustive_search(
    path, monkeypatch, threads
):
    should_stop, looks, rounds = Incumbent.should_stop, [0], 0

    def impatient(incumbent):
        looks[0] -= 1
        if looks[0] < 0:
            incumbent.stop()
        return should_stop(incumbent)

    monkeypatch.setattr(Incumbent, "should_stop", impatient)
    for seed in range(SEEDS // 12):
        problem, rng = tiny_problem(seed), random.Random(seed)
        path.unlink(missing_ok=True)
        with monkeypatch.context() as patch:
            force_cubes(patch, seed)
            for calls in itertools.count(1):
                looks[0] = rng.randint(3, 10 + calls**2)
                result = solve(problem, path, threads=threads)
                rounds += bool((stored(path)["proof"] or {}).get("round"))
                if result.status in ("optimal", "infeasible"):
                    break
        assert (result.status, result.objective) == proof_of(optimum(problem)), seed
    assert rounds > 0


@pytest.mark.parametrize("options", [{"method": "search", "iterations": 10}, {"time_limit": 0}])
def test_the_proof_stays_while_clause_learning_does_not_run(path, options):
    begin(path, settings=lbbd.Settings(clause_pools=False))
    before = stored(path)
    settings = None if "method" in options else lbbd.Settings(clause_pools=False)
    solve(SMALL, path, settings=settings, **options)
    assert (stored(path)["proof"], stored(path)["bound"]) == (before["proof"], before["bound"])


def test_it_is_saved_on_the_way_with_its_proof_and_not_after_an_error(path, monkeypatch):
    monkeypatch.setattr(checkpoint_file, "_SECONDS_BETWEEN_SAVES", 0)
    step = ClauseLearning.step

    def prove_nonsense_once_saved(master, state):
        if stored(path)["proof"]:
            master._incumbent.raise_bound(10**9, "clauses")
        return step(master, state)

    monkeypatch.setattr(ClauseLearning, "step", prove_nonsense_once_saved)
    problem = lbbd.generate_line(12, 4, interval=100, seed=0)
    with pytest.raises(RuntimeError, match="a proof is invalid") as error:
        solve(problem, path, initial=one_at_a_time(problem))
    assert 0 < stored(path)["bound"] < error.value.result.objective


def test_it_is_saved_when_memory_runs_out(path):
    class Greedy(lbbd.Observer):
        def on_schedule(self, solution):
            raise MemoryError

    with pytest.raises(MemoryError):
        solve(SMALL, path, initial=one_at_a_time(SMALL), observers=[Greedy()])
    assert solve(SMALL, path, time_limit=0).solution == one_at_a_time(SMALL)


def test_a_proof_that_does_not_fit_the_problem_is_refused_and_stays(path):
    overlapping = Snapshot((SavedGroup((0, 1), (), 0), SavedGroup((1, 2), (), 0), SavedGroup((), (0, 1), 0)))
    data = checkpoint_bytes(Checkpoint(proof=Proof(overlapping, True, "tree", ())), fingerprint(SMALL))
    path.write_bytes(data)
    with pytest.raises(lbbd.InputError, match=r"state.json: cannot go on from it: .* share a train"):
        solve(SMALL, path)
    assert path.read_bytes() == data


def test_a_failed_save_gets_one_notice_and_the_last_an_error_with_the_result(path, monkeypatch, caplog):
    solve(ENDLESS, path, time_limit=0)
    before, tries = path.read_bytes(), []

    def full_disk(path, data):
        tries.append(path)
        raise lbbd.InputError("no space left")

    monkeypatch.setattr(checkpoint_file, "_SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(checkpoint_file, "_SECONDS_FOR_A_SNAPSHOT", 0)
    monkeypatch.setattr(checkpoint_file, "write_atomically", full_disk)
    monkeypatch.setattr(Incumbent, "should_stop", lambda _: len(tries) >= 2)
    with pytest.raises(lbbd.InputError, match="no space left") as error:
        solve(ENDLESS, path, method="search", initial=one_at_a_time(ENDLESS))
    assert error.value.result.solution is not None
    assert caplog.messages == ["no space left; will try again"]
    assert path.read_bytes() == before


def test_ctrl_c_saves_and_the_name_asks_for_gzip(tmp_path):
    class Interrupting(lbbd.Observer):
        def on_bound(self, bound):
            raise KeyboardInterrupt

    path = tmp_path / "state.json.gz"
    result = solve(ENDLESS, path, method="benders", settings=WEAK, observers=[Interrupting()])
    assert result.interrupted
    assert json.loads(gzip.decompress(path.read_bytes()))["bound"] == result.bound > 0


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: data.replace(b'"bound":', b'"bound":1', 1), "does not match its checksum"),
        (lambda data: data.replace(b'"bound":', b'"bound":1,"bound":', 1), "does not match its checksum"),
        (lambda data: data.replace(b'"version":1', b'"version":2'), "has version 2.*update lbbd"),
        (lambda data: b"", "the file is empty"),
        (lambda data: b'{"events": []}', "this is not a checkpoint"),
        (lambda data: b"my notes", "not valid JSON"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_stays(path, spoil, message):
    begin(path)
    path.write_bytes(data := spoil(path.read_bytes()))
    with pytest.raises(lbbd.InputError, match=f"state.json: cannot go on from it: .*{message}"):
        solve(SMALL, path)
    assert path.read_bytes() == data


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (ENDLESS, {}, "the checkpoint of another problem"),
        (
            SMALL,
            {"settings": lbbd.Settings(clause_pools=False)},
            "begun with the setting clause_pools = true",
        ),
        (SMALL, {"certificate": "proof"}, "checkpoint: .* cannot be combined with `certificate`"),
        (SMALL, {"fixed": lbbd.Fixed()}, "checkpoint: .* cannot be combined with `fixed`"),
    ],
)
def test_another_problem_or_options_that_do_not_fit_are_refused(path, problem, options, message):
    begin(path)
    data = path.read_bytes()
    with pytest.raises(lbbd.InputError, match=message):
        solve(problem, path, **options)
    assert path.read_bytes() == data
    assert solve(SMALL, path).status == "optimal"


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ({"groups": [[0, 1]]}, {"groups": [[1, 0]], "merge": "least_work"}, None),
        ({"groups": [[0, 1]]}, {"groups": [[1, 2]]}, "groups"),
        ({}, {"settings": lbbd.Settings(sums="flat")}, "settings.sums"),
        ({"settings": lbbd.Settings(sums="flat")}, {"merge": "least_work"}, "settings.sums, merge"),
    ],
)
def test_a_proof_goes_on_as_it_was_begun_and_says_so(path, caplog, first, second, names):
    begin(path, **first)
    assert solve(SMALL, path, **second).bound == SMALL_OPTIMUM
    notice = f"{names}: ignored, as the proof in {path} goes on as it was begun"
    assert caplog.messages == ([notice] if names else [])


def test_a_second_solve_on_the_file_is_refused(path):
    class Intruder(lbbd.Observer):
        def on_schedule(self, solution):
            solve(SMALL, path)

    with pytest.raises(lbbd.InputError, match="another solve is using this checkpoint"):
        solve(SMALL, path, observers=[Intruder()])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("problem.json", "it would overwrite the input problem.json"),
        ("start.json", "it would overwrite the input start.json"),
        ("settings.toml", "it would overwrite the input settings.toml"),
        ("./out.json", "-o and --checkpoint cannot both be out.json"),
        ("nowhere/state.json", "does not exist"),
        (".", "it is a directory"),
        ("-", "must be a file that can be read again"),
        ("", "is not a file name"),
    ],
)
def test_the_command_refuses_a_bad_path_before_any_work(tmp_path, monkeypatch, capsys, name, message):
    monkeypatch.chdir(tmp_path)
    lbbd.write_problem(SMALL, "problem.json")
    lbbd.write_solution(one_at_a_time(SMALL), "start.json")
    (tmp_path / "settings.toml").touch()
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    files = ["problem.json", "--initial", "start.json", "--config", "settings.toml", "-o", "out.json"]
    assert main(["solve", *files, "--checkpoint", name]) == 2
    assert message in capsys.readouterr().err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
