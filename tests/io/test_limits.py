import gzip
import io
import subprocess
import sys

import pytest

from lbbd.io import read_problem
from lbbd.io.decoding import MAX_BYTES, MAX_VALUES
from lbbd.model import InputError
from lbbd.model.limits import MAX_COST, MAX_NUMBER, horizon

READ_UNDER_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from lbbd.io import read_problem
from lbbd.model import InputError
try:
    read_problem(sys.argv[1])
except InputError as error:
    print(error)
"""


def document(start_lb, release_time=0, **component):
    uses = [{"resource": "A"}, {"resource": "B", "release_time": release_time}]
    train = [
        {"start_lb": start_lb, "min_duration": 5, "resources": uses, "successors": [1]},
        {"successors": []},
    ]
    return {"trains": [train], "objective": [{"type": "op_delay", "train": 0, "operation": 1, **component}]}


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced address space limit")
@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (lambda: gzip.compress(b" " * (MAX_BYTES // 8)) * 256, "larger than the limit"),
        (lambda: b"[" + b"{}," * MAX_VALUES + b"{}]", "JSON values"),
        (
            lambda: (b"[" + b'{"a":[]},' * (MAX_VALUES // 3 - 1) + b"0]").ljust(MAX_BYTES),
            "expected an object",
        ),
    ],
)
@pytest.mark.slow
def test_huge_files_are_refused_under_a_memory_cap(content, expected, tmp_path):
    path = tmp_path / "huge.json"
    path.write_bytes(content())
    child = subprocess.run(
        [sys.executable, "-c", READ_UNDER_CAP, path], capture_output=True, text=True, check=True
    )
    assert expected in child.stdout


@pytest.mark.parametrize("prefix", [b"", b"[NaN,"])
@pytest.mark.parametrize("depth", [300, 2000, 1_000_000])
def test_deep_nesting(depth, prefix):
    with pytest.raises(InputError, match=r"nested too deeply|expected an object"):
        read_problem(io.BytesIO(prefix + b"[" * depth + b"]" * (depth + bool(prefix))))


def test_a_number_too_long_for_python():
    with pytest.raises(InputError, match="thousands of digits"):
        read_problem(io.BytesIO(b'{"trains": ' + b"9" * 5000 + b"}"))


def test_horizon_limit_is_exact():
    assert horizon(read_problem(document(MAX_NUMBER - 12, release_time=7))) == MAX_NUMBER
    with pytest.raises(InputError, match="coarser unit of time"):
        read_problem(document(MAX_NUMBER - 12, release_time=8))


def test_cost_limit_is_exact():
    assert read_problem(document(10**9 - 5, coeff=10**9)).objective[0].cost(10**9) == MAX_COST
    with pytest.raises(InputError, match=r"objective\[0\]: the total cost could reach"):
        read_problem(document(10**9 - 5, coeff=10**9, increment=1))


def test_unix_milliseconds_without_a_threshold():
    assert horizon(read_problem(document(1_800_000_000_000, coeff=500_000))) == 1_800_000_000_005
