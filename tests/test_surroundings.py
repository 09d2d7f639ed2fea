"""Installing, testing and starting workers, in the ways that the manual gives."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.mark.parametrize(
    ("system", "machine", "newest"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.63.0"), ("linux", "x86_64", "0.63.0")],
)
def test_only_an_intel_mac_stays_on_the_last_numba_with_wheels_for_it(system, machine, newest):
    versions = ["0.62.1", "0.63.0"]
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    platform = {"sys_platform": system, "platform_machine": machine}
    for each in map(Requirement, dependencies):
        if each.name == "numba" and (each.marker is None or each.marker.evaluate(platform)):
            versions = list(each.specifier.filter(versions))
    assert versions[-1] == newest


def test_the_floors_pin_what_a_user_installs_and_no_tool():
    pins = subprocess.check_output([sys.executable, ROOT / ".ci/floors.py"], text=True).splitlines()
    names = {Requirement(pin).name for pin in pins}
    assert {"numpy", "dask", "ortools"} <= names
    assert not {"pytest", "sphinx"} & names
    assert not any(">" in pin for pin in pins)


def test_dask_gives_each_worker_of_the_manual_one_thread():
    pytest.importorskip("distributed")
    script = """if True:
        from distributed.cli import dask_worker
        def print_threads(*_, nthreads, **__):
            print(nthreads)
            raise SystemExit
        dask_worker.Nanny = print_threads
        dask_worker.nprocesses_nthreads = lambda: (4, 4)  # its own choice for 16 cores
        dask_worker.main()
    """
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    lines = re.findall(r"^\$ dask worker \S+([^#\n]*)", manual, re.MULTILINE)
    commands = [[sys.executable, "-c", script, "never://reached", *flags] for flags in map(str.split, lines)]
    assert {subprocess.check_output(command, text=True) for command in commands} == {"1\n"}


@posix
def test_a_child_of_the_tests_ignores_no_signal():
    script = "import signal as s; print(s.SIG_IGN in map(s.getsignal, (s.SIGINT, s.SIGHUP)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@posix
def test_nor_does_it_under_nohup_in_the_background():
    test = f"{__file__}::{test_a_child_of_the_tests_ignores_no_signal.__name__}"
    command = ["sh", "-c", 'nohup "$@" & wait $!', "sh", sys.executable, "-m", "pytest", test]
    run = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0, run.stdout
