"""What a worker runs. Each task is a pure function, so Dask may run it again, and none needs a file."""

import gzip
import time
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, Self

import orjson

from lbbd.kernels.compilation import Kernels
from lbbd.model import Problem
from lbbd.model.documents import problem_document
from lbbd.model.parsing import parse_problem
from lbbd.run.groups import overlap_per_size
from lbbd.run.snapshot import Snapshot
from lbbd.run.strategy import Strategy

if TYPE_CHECKING:
    from lbbd.clauses.cubes.remote import Report

_NAP = 0.1


class Parcel(NamedTuple):
    """What all the tasks of a solve share. It travels to each worker once."""

    problem: bytes
    strategy: Strategy

    @classmethod
    def of(cls, problem: Problem, strategy: Strategy) -> Self:
        """A worker merges nothing, and might not be able to import a user's rule."""
        data = gzip.compress(orjson.dumps(problem_document(problem)), compresslevel=1, mtime=0)
        return cls(data, replace(strategy, merge=overlap_per_size))


def prepare(parcel: Parcel) -> Parcel:
    """Wait for the kernels, so that no cube has to. The parcel stays on the worker, as the result."""
    kernels = Kernels("lbbd.clauses")
    while not (kernels.is_ready() or kernels.failure):  # A process compiles, so the worker stays awake.
        time.sleep(_NAP)
    if not kernels.load():
        raise RuntimeError(f"its kernels cannot be had: {kernels.failure}")
    _parsed(parcel.problem)
    return parcel


def work_on_cube(parcel: Parcel, snapshot: Snapshot, work: int) -> "Report":
    prepare(parcel)
    from lbbd.clauses.cubes.remote import work_on

    return work_on(_parsed(parcel.problem), parcel.strategy, snapshot, work)


@lru_cache(maxsize=2)
def _parsed(data: bytes) -> Problem:
    """Equal bytes give the same object, for which `work_on` keeps its master."""
    return parse_problem(orjson.loads(gzip.decompress(data)))
