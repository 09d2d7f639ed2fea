"""What a checkpoint holds, and its JSON form. docs/reference/checkpoints.md describes the format."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeVar

import orjson

from lbbd.model import Event, InputError, Problem, Solution, Violation, verify
from lbbd.model.documents import problem_document
from lbbd.model.fields import FieldError, each, mismatch, natural, required, show, text
from lbbd.model.solution import as_events
from lbbd.run.snapshot import SavedCube, SavedGroup, SavedRound, SavedTree, Snapshot, Split
from lbbd.run.solvers import READERS

T = TypeVar("T")

_FORMAT, _VERSION = "lbbd-checkpoint", 1
_LARGEST = 2**63 - 1


class Proof(NamedTuple):
    """The state of clause learning, with the options that have shaped it."""

    snapshot: Snapshot
    clause_pools: bool
    sums: Literal["tree", "flat"]
    first_groups: tuple[frozenset[int], ...]


class Checkpoint(NamedTuple):
    """``culprits`` is None, unless no schedule exists. It then has the trains to blame, if not all are."""

    solution: Solution | None = None
    bound: int = 0
    bound_source: str | None = None
    culprits: tuple[int, ...] | None = None
    proof: Proof | None = None


def fingerprint(problem: Problem) -> str:
    """Return a digest of a validated problem. Neither the layout of its file nor trains' names count."""
    return _digest(problem_document(problem))


def checkpoint_bytes(checkpoint: Checkpoint, problem_fingerprint: str) -> bytes:
    solution, culprits, proof = checkpoint.solution, checkpoint.culprits, checkpoint.proof
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        "problem": problem_fingerprint,
        "schedule": None if solution is None else solution.events,
        "bound": checkpoint.bound,
        "bound_source": checkpoint.bound_source,
        "infeasible": None if culprits is None else {"trains": culprits},
        "proof": None if proof is None else _proof_document(proof),
    }
    document = {**content, "checksum": _digest(content)}
    return orjson.dumps(document, default=tuple, option=orjson.OPT_APPEND_NEWLINE)


def parse_checkpoint(document: Any, problem: Problem, problem_fingerprint: str) -> Checkpoint:
    """Return the checkpoint in a JSON document, with its schedule verified, or raise `InputError`."""
    if not isinstance(document, Mapping) or document.get("format") != _FORMAT:
        raise InputError("this is not a checkpoint")
    version = natural(required(document, "version"), "version")
    if version != _VERSION:
        raise InputError(
            f"the checkpoint has version {version}, and this lbbd reads only version {_VERSION}; update lbbd"
        )
    if not _is_intact(document):
        raise InputError("the checkpoint is damaged or edited: its content does not match its checksum")
    if document.get("problem") != problem_fingerprint:
        raise InputError("this is the checkpoint of another problem")
    try:
        return _Parser(problem).checkpoint(document)
    except InputError as error:
        raise InputError(f"the checkpoint is damaged: {error}") from None


def _digest(document: Any) -> str:
    return hashlib.sha256(orjson.dumps(document, default=tuple, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _is_intact(document: Mapping[str, Any]) -> bool:
    try:
        return document.get("checksum") == _digest({k: v for k, v in document.items() if k != "checksum"})
    except orjson.JSONEncodeError:  # a repeated key, or a number beyond 64 bits
        return False


def _proof_document(proof: Proof) -> dict[str, Any]:
    groups, trees, round = proof.snapshot
    return {
        "clause_pools": proof.clause_pools,
        "sums": proof.sums,
        "first_groups": [sorted(trains) for trains in proof.first_groups],
        "groups": [group._asdict() for group in groups],
        "trees": [tree._asdict() for tree in trees],
        "round": round and round._asdict() | {"cubes": [cube._asdict() for cube in round.cubes]},
    }


class _Parser:
    """Checks the form. Whether groups and splits fit the problem is for clause learning to say."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._groups = 0  # so far, since a group comes after its parts

    def checkpoint(self, fields: Any) -> Checkpoint:
        checkpoint = Checkpoint(
            _field(fields, "schedule", _or_null(self._schedule)),
            _field(fields, "bound", _number),
            _field(fields, "bound_source", _or_null(_one_of(*sorted(READERS["gap"])))),
            _field(fields, "infeasible", _or_null(lambda value: _field(value, "trains", self._trains))),
            _field(fields, "proof", _or_null(self._proof)),
        )
        cost = checkpoint.solution.objective_value if checkpoint.solution else None
        if cost is not None and (checkpoint.culprits is not None or checkpoint.bound > cost):
            raise InputError(f"its schedule costs {cost}, which it claims to be impossible")
        return checkpoint

    def _schedule(self, value: Any) -> Solution:
        events = _events(value)
        try:
            return Solution(events, verify(self._problem, Solution(events)))
        except Violation as violation:
            raise FieldError(str(violation)) from None

    def _proof(self, fields: Any) -> Proof:
        snapshot = Snapshot(
            _field(fields, "groups", _list(self._group)),
            _field(fields, "trees", _list(self._tree)),
            _field(fields, "round", _or_null(self._round)),
        )
        return Proof(
            snapshot,
            _field(fields, "clause_pools", _boolean),
            _field(fields, "sums", _one_of("tree", "flat")),
            tuple(map(frozenset, _field(fields, "first_groups", _list(self._trains)))),
        )

    def _group(self, fields: Any) -> SavedGroup:
        group = SavedGroup(
            _field(fields, "trains", self._trains),
            _field(fields, "parts", _list(self._position)),
            _field(fields, "bound", _number),
            _field(fields, "work", _number),
            _field(fields, "plan", _or_null(_events)),
            _field(fields, "plan_cost", _or_null(_number)),
            _field(fields, "rounds", _list(_row(_number, _number))),
            _field(fields, "is_regrouped", _boolean),
        )
        if len(group.parts) != (0 if group.trains else 2):
            raise FieldError("must have either trains or two parts")
        self._groups += 1
        return group

    def _tree(self, fields: Any) -> SavedTree:
        return SavedTree(*(_field(fields, key, _list(self._position)) for key in ("groups", "merges")))

    def _round(self, fields: Any) -> SavedRound:
        return SavedRound(
            _field(fields, "group", self._position),
            _field(fields, "cap", _cap),
            _field(fields, "work", _number),
            _field(fields, "cubes", _list(self._cube)),
        )

    def _cube(self, fields: Any) -> SavedCube:
        split = _row(text, self._train, natural, self._train, natural, _boolean)
        return SavedCube(
            tuple(map(Split._make, _field(fields, "splits", _list(split)))),
            _field(fields, "bounds", _list(_row(self._position, _number))),
        )

    def _trains(self, values: Any) -> tuple[int, ...]:
        return each(values, self._train)

    def _train(self, value: Any) -> int:
        return natural(value, limit=len(self._problem.trains) - 1)

    def _position(self, value: Any) -> int:
        return natural(value, limit=self._groups - 1)


def _field(fields: Any, key: str, convert: Callable[[Any], T]) -> T:
    if not isinstance(fields, Mapping):
        raise FieldError(mismatch("an object", fields))
    value = required(fields, key)
    try:
        return convert(value)
    except FieldError as error:
        raise error.inside(key) from None


def _or_null(convert: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if value is None else convert(value)


def _list(convert: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    return lambda values: each(values, convert)


def _row(*converters: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Convert a list of a fixed length, each item in its own way."""

    def convert(values: Any) -> tuple[Any, ...]:
        if not isinstance(values, list) or len(values) != len(converters):
            raise FieldError(f"must be a list of {len(converters)} items")
        return tuple(item(value) for item, value in zip(converters, values, strict=True))

    return convert


def _one_of(*words: str) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        if value not in words:
            raise FieldError(f"must be one of {', '.join(words)}, not {show(value)}")
        return value

    return convert


def _events(values: Any) -> tuple[Event, ...]:
    return as_events(each(values, _row(natural, natural, natural)))


def _number(value: Any) -> int:
    return natural(value, limit=_LARGEST)


def _cap(value: Any) -> int:
    """It lies below the cost of a plan, which may be 0."""
    return -1 if value == -1 else _number(value)


def _boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise FieldError(mismatch("true or false", value))
    return value
