"""Fuzz the checker: a damaged certificate must be refused in a short message, or prove a true bound.

Usage: python experiments/fuzz_certificates.py [SECONDS] [SEED]
"""

import gzip
import logging
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import lbbd

INSTANCES = Path(__file__).parents[1] / "instances"
TOKENS = [b" ", b"\n", b"\r", b"\t", b":", b"-", b"--", b"+", b"_", b"0", b"1", b".5", b"e9", b"\0", b"\xff"]
TOKENS += [b"9" * 19, b"9" * 5000, b"\ni\n", b"\nl :\n", b"\nd\n", b"\nb 1\n", b"\x1f\x8b", "٣".encode()]
TOKENS += [b"\ne\n", b"\na\n", b"\na 1 1\n"]
NUMBERS = [0, 1, -1, 2**31, 2**61, -(2**61), 2**63, -(2**63), 10**20 - 1]


def mutate_bytes(data: bytes, rng: random.Random) -> bytes:
    start = rng.randrange(len(data) + 1)
    end = start + rng.choice([0, 0, 1, 1, 10, len(data)])
    return data[:start] + rng.choice([*TOKENS, b"", rng.randbytes(1), data[start:end] * 2]) + data[end:]


def mutate_words(lines: list[list[bytes]], rng: random.Random) -> None:
    """Keep to the syntax, mostly, so as to get past the reader."""
    words = rng.choice(lines[1:])
    number = rng.choice([rng.choice(NUMBERS), rng.randint(-40, 40), rng.randint(0, 3)])
    word = rng.choice([b"%d" % number, rng.choice(rng.choice(lines))])
    match rng.randrange(5):
        case 0:
            lines.insert(rng.randrange(1, len(lines)), list(words))
        case 1:
            words.insert(rng.randint(1, len(words)), word)
        case 2:
            opens, ends = sorted(rng.choices(range(1, len(lines)), k=2))
            lines.insert(ends, [b"e"])
            lines.insert(opens, [b"a", b"%d" % rng.randint(-40, 40), b"%d" % number])
        case _:
            words[rng.randrange(len(words))] = word


def mutant(sample: bytes, rng: random.Random) -> bytes:
    lines = [line.split() for line in sample.splitlines()]
    for _ in range(rng.randrange(4)):
        mutate_words(lines, rng)
    data = b"".join(b" ".join(words) + b"\n" for words in lines)
    for _ in range(rng.choice([0, 0, 0, 1, 3])):
        data = mutate_bytes(data, rng)
    if rng.random() < 0.2:
        data = gzip.compress(data, mtime=0)
        data = mutate_bytes(data, rng) if rng.random() < 0.7 else data
    return data


def fuzz(seconds: float, seed: int, scratch: Path) -> Counter[str]:
    rng, samples = random.Random(seed), []
    for path in [INSTANCES / "head_on.json", *sorted(INSTANCES.glob("cases/*.json"))]:
        problem = lbbd.read_problem(path)
        result = lbbd.solve(problem, method="clauses", threads=1, certificate=scratch)
        samples.append((problem, result.objective, scratch.read_bytes()))
    weights = [sample.count(b"\n") for _, _, sample in samples]
    outcomes: Counter[str] = Counter()
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        (problem, cost, sample), (_, _, foreign) = rng.choices(samples, weights, k=2)
        scratch.write_bytes(data := mutant(foreign if rng.random() < 0.1 else sample, rng))
        try:
            proven = lbbd.check_certificate(problem, scratch)
            assert cost is None or (proven.bound is not None and proven.bound <= cost)
            outcomes["accepted"] += 1
        except (lbbd.InputError, lbbd.CertificateError) as error:
            assert len(str(error)) < 300, error
            outcomes[type(error).__name__] += 1
        except Exception as error:
            error.add_note(f"{problem} with {data!r}")
            raise
    return outcomes


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 600
    with tempfile.TemporaryDirectory() as folder:
        print(dict(fuzz(seconds, int(sys.argv[2]) if len(sys.argv) > 2 else 0, Path(folder, "proof"))))
