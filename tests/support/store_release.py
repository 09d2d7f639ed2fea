"""Store this version's files in tests/released/, for every later version to open.

Usage: python -m tests.support.store_release
"""

import contextlib
import itertools
import json
import pickle
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import lbbd
from lbbd.bench import Sweep, run_sweep
from lbbd.run.incumbent import Incumbent
from tests.clauses.running import force_cubes

ROOT = Path(__file__).parents[2]
CASES = ["paper_example.json", "three_way_deadlock.json"]
PUBLIC_PACKAGES = ["lbbd", "lbbd.bench", "lbbd.benders", "lbbd.plotting"]
SETTINGS = 'version = 1\nloop = "classical"\ncost_cuts = "critical_path"\n'
SWEEP = f"""version = 1
instances = {json.dumps(CASES)}
time_limit = 10

[settings.default]

[settings.classical]
method = "benders"
loop = "classical"
"""


def store_objects():
    problems = [lbbd.read_problem(shutil.copy(ROOT / "instances/cases" / case, case)) for case in CASES]
    proofs = ["optimal.proof", "infeasible.proof.gz"]
    results = [lbbd.solve(each, certificate=proof) for each, proof in zip(problems, proofs, strict=True)]
    kept = {"problems": problems, "results": results, "settings": lbbd.Settings(loop="classical")}
    Path("objects.pickle").write_bytes(pickle.dumps(kept))
    lbbd.write_names(problems[0].with_names(["up", "down"]), "names.json")


def store_sweep():
    Path("settings.toml").write_text(SETTINGS)
    Path("sweep.toml").write_text(SWEEP)
    run_sweep(Sweep.from_toml("sweep.toml"), "sweep")


def store_long_proof():
    """Store a certificate with cubes, and a checkpoint from the middle of a round."""
    problem, checkpoint = lbbd.generate_line(5, 3, interval=200, seed=0), Path("checkpoint.json")
    lbbd.write_problem(problem, "line.json.gz")
    options = {"method": "clauses", "threads": 1}
    with pytest.MonkeyPatch.context() as patch:
        force_cubes(patch, seed=1)
        assert lbbd.solve(problem, certificate="line.proof.gz", **options).statistics.cubes > 1
        for looks in itertools.count(10, 10):
            checkpoint.unlink(missing_ok=True)
            with stopping_after(looks):
                assert lbbd.solve(problem, checkpoint=checkpoint, **options).status != "optimal"
            proof = json.loads(checkpoint.read_text())["proof"]
            if proof and proof["round"] and len(proof["round"]["cubes"]) > 1:
                return


@contextlib.contextmanager
def stopping_after(looks):
    should_stop, count = Incumbent.should_stop, itertools.count()

    def impatient(incumbent):
        if next(count) >= looks:
            incumbent.stop()
        return should_stop(incumbent)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Incumbent, "should_stop", impatient)
        yield


def store_public_names():
    names = [f"{package}.{name}\n" for package in PUBLIC_PACKAGES for name in import_module(package).__all__]
    Path("public.txt").write_text("".join(names))


if __name__ == "__main__":
    folder = ROOT / "tests/released" / lbbd.__version__
    folder.mkdir()  # which fails for a version that is stored already
    with contextlib.chdir(folder):
        store_objects()
        store_sweep()
        store_long_proof()
        store_public_names()
    for lock in folder.rglob("*.lock"):
        lock.unlink()
