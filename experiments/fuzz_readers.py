"""Fuzz both readers: a mutated file must load or raise InputError.

Usage: python experiments/fuzz_readers.py [SECONDS] [SEED]
"""

import gzip
import io
import json
import logging
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lbbd.io import read_problem, read_solution, write_problem, write_solution
from lbbd.model import InputError, Violation, verify

CASES = Path(__file__).parents[1] / "instances" / "cases"
EVENTS = [(0, 0, 0), (0, 1, 0), (5, 0, 2), (5, 1, 1), (10, 1, 2), (10, 0, 3)]
SOLUTION = {"objective_value": 10, "events": [{"time": t, "train": i, "operation": a} for t, i, a in EVENTS]}
VALUES = [None, True, -1, 0, 1, 2, 7, 5.0, 5.5, 1e30, 2**53 - 1, 2**63, 10**400, float("nan"), float("inf")]
VALUES += ["", "5", "\ud800", "a:b", [], [[]], [0], [1, 1], {}, {"resource": "A"}, {"successors": []}]
TOKENS = [b"{", b"}", b"[", b"]", b",", b":", b'"', b"\\", b"\\u003a", b"\0", b"\xff", b"-", b".", b"e999"]
TOKENS += [b"NaN", b"null", b"9" * 5000, b"[" * 300, b"[" * 3000, b'"time":1,', b'"successors":[],']


def slots(value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each container in a document with each of its keys or positions."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def mutate_document(document: Any, rng: random.Random) -> None:
    if places := list(slots(document)):
        container, key = rng.choice(places)
        if rng.random() < 0.2:
            del container[key]
        else:
            other, other_key = rng.choice(places)
            container[key] = json.loads(json.dumps(rng.choice([*VALUES, other[other_key]])))


def mutate_bytes(data: bytes, rng: random.Random) -> bytes:
    start = rng.randrange(len(data) + 1)
    end = start + rng.choice([0, 0, 1, 1, 10, len(data)])
    return data[:start] + rng.choice([*TOKENS, b"", rng.randbytes(1), data[start:end] * 2]) + data[end:]


def mutant(sample: str, rng: random.Random) -> bytes:
    document = json.loads(sample)
    for _ in range(rng.randrange(3)):
        mutate_document(document, rng)
    data = json.dumps(document).encode(rng.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16", "utf-32-be"]))
    for _ in range(rng.choice([0, 0, 1, 3])):
        data = mutate_bytes(data, rng)
    if rng.random() < 0.2:
        data = gzip.compress(data, mtime=0)
        data = mutate_bytes(data, rng) if rng.random() < 0.5 else data
    return data


def fuzz(seconds: float, seed: int, scratch: Path) -> Counter[str]:
    rng = random.Random(seed)
    problems = [path.read_text() for path in sorted(CASES.glob("*.json"))]
    example = read_problem(CASES / "paper_example.json")
    readers = [
        (read_problem, write_problem, problems),
        (read_solution, write_solution, [json.dumps(SOLUTION)]),
    ]
    outcomes: Counter[str] = Counter()
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        read, write, samples = rng.choice(readers)
        data = mutant(rng.choice(samples), rng)
        try:
            loaded = read(io.BytesIO(data))
            outcomes[f"{read.__name__} loaded"] += 1
            if rng.random() < 0.05:
                write(loaded, scratch)
                assert read(scratch) == loaded
            if read is read_solution:
                verify(example, loaded)
        except InputError as error:
            assert len(str(error).encode()) < 600, error
            outcomes[f"{read.__name__} refused"] += 1
        except Violation:
            pass
        except Exception as error:
            error.add_note(f"{read.__name__} on {data!r}")
            raise
    return outcomes


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 600
    with tempfile.TemporaryDirectory() as folder:
        print(dict(fuzz(seconds, int(sys.argv[2]) if len(sys.argv) > 2 else 0, Path(folder, "copy.json"))))
