"""Genuine certificates, and seeded ways to falsify them."""

import random
from dataclasses import replace
from pathlib import Path

import lbbd

ROOT = Path(__file__).parents[2]
HEADER = "lbbd-certificate 3"
HEAD_ON = ROOT / "instances" / "head_on.json"
_MANUAL = (ROOT / "docs" / "reference" / "certificates.md").read_text(encoding="utf-8")
EXAMPLE, SCOPES_EXAMPLE, PRICES_EXAMPLE, OVERLOAD_EXAMPLE, QUEUE_EXAMPLE = (
    block.partition("```")[0] for block in _MANUAL.split("```text\n")[1:]
)
"""The manual's certificates: three of `HEAD_ON`, and two of three equal trains."""


def certify(problem, path):
    """Solve to the end, and return the result and the certificate's lines."""
    result = lbbd.solve(problem, method="clauses", threads=1, time_limit=None, certificate=path)
    return result, path.read_text().splitlines()


def check(problem, lines, path):
    path.write_text("".join(f"{line}\n" for line in lines))
    return lbbd.check_certificate(problem, path)


def overclaiming(lines, optimum):
    """Return the lines with a conclusion that is false for a problem with this optimum."""
    words = lines[-1].split()
    return [*lines[:-1], " ".join(["b", str(optimum + 1), *words[2:]]) if words[0] == "b" else "i"]


def mutated(lines, rng: random.Random):
    """Drop, repeat or move a line, or change its kind or one of its numbers."""
    lines = list(lines)
    index = rng.randrange(1, len(lines))
    kind, *words = lines[index].split()
    choice = rng.randrange(8)
    if choice == 0 and index < len(lines) - 1:
        del lines[index]
    elif choice == 1 and index < len(lines) - 1:
        lines.insert(rng.randrange(1, len(lines)), lines[index] if rng.random() < 0.5 else lines.pop(index))
    elif choice == 2:
        lines[index] = " ".join(
            [{"h": "u", "u": "h", "o": "s", "s": "o", "t": "w", "w": "t"}.get(kind, kind), *words]
        )
    elif numbers := [at for at, word in enumerate(words) if word != ":"]:
        at = rng.choice(numbers[: rng.choice([2, 4, len(numbers)])])
        old, other = int(words[at]), int(words[rng.choice(numbers)])
        words[at] = str(rng.choice([old + 1, old - 1, old + 1, old - 1, -old, 2 * old, other, 0, 2**61]))
        if choice == 3:
            del words[at : at + rng.randint(1, 2)]
        lines[index] = " ".join([kind, *words])
    return lines


def relaxed(problem, rng: random.Random):
    """Return another problem, which is a little easier, and mostly numbers its variables alike."""
    trains, objective = [list(train) for train in problem.trains], list(problem.objective)
    train = rng.choice(trains)
    index = rng.randrange(len(train))
    old = train[index]
    changes = [
        {"min_duration": rng.choice([0, max(0, old.min_duration - 1)])},
        {"start_lb": 0, "start_ub": None},
        {"resources": tuple(use._replace(release_time=0) for use in old.resources)},
        {"resources": tuple(use._replace(resource=f"other {use.resource}") for use in old.resources)},
        {"successors": tuple(sorted({*old.successors, len(train) - 1} - {index}))},
    ]
    train[index] = replace(old, **rng.choice(changes))
    if objective and rng.random() < 0.2:
        index = rng.randrange(len(objective))
        objective[index] = replace(objective[index], threshold=objective[index].threshold + 1)
    return lbbd.Problem(tuple(map(tuple, trains)), tuple(objective))
