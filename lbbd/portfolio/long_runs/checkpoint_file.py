"""The file of a checkpoint (docs/how-to/long-runs.md): going on from it, and saving to it now and then."""

import logging
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lbbd.io.decoding import MAX_BYTES, MAX_VALUES, load_document
from lbbd.io.files import StrPath, check_writable, expand, is_standard_output, is_stream, write_atomically
from lbbd.model import InputError
from lbbd.model.collector import without_collections
from lbbd.run.checkpoint import Checkpoint, Proof, checkpoint_bytes, fingerprint, parse_checkpoint
from lbbd.run.groups import overlap_per_size
from lbbd.run.incumbent import Incumbent
from lbbd.run.snapshot import Snapshot
from lbbd.run.strategy import Strategy

if TYPE_CHECKING:
    import filelock

logger = logging.getLogger("lbbd")

_SECONDS_BETWEEN_SAVES = 10.0
_MOST_TIME_FOR_SAVING = 0.02
"""As a share of all time. Where saving is slow, it becomes rarer."""
_SECONDS_FOR_A_SNAPSHOT = 1.0
"""How long a save waits for clause learning to end a step. It may share its thread, or not run at all."""


class CheckpointFile:
    """It is this solve's alone until `close`. A file that cannot be used raises `InputError`, and stays.

    Attributes
    ----------
    wants_snapshot
        Whether a save is due, so that clause learning should call `take_snapshot` after its step.
    """

    def __init__(self, path: StrPath, incumbent: Incumbent) -> None:
        if is_standard_output(path) or is_stream(path):
            raise InputError(f"checkpoint: must be a file that can be read again, not {os.fspath(path)}")
        check_writable(path)
        self.path, self._incumbent = os.fspath(path), incumbent
        self._file = expand(path).absolute()  # The working directory may change.
        self._fingerprint = fingerprint(incumbent.problem)
        self._lock = _locked(self._file.resolve(), self.path)
        try:
            self._stored = self._read()
        except BaseException:
            self.close()
            raise
        self._proof = self._stored.proof
        self._strategy = Strategy()
        self.wants_snapshot = self._is_asking = self._has_warned = self._has_resumed = False
        self._seconds_spent = 0.0
        self._due_at = incumbent.elapsed + _SECONDS_BETWEEN_SAVES

    @property
    def snapshot(self) -> Snapshot | None:
        return self._proof.snapshot if self._proof else None

    def strategy_to_go_on(self, strategy: Strategy) -> Strategy:
        """Return the strategy for clause learning: this call's, but for what has shaped a stored proof."""
        if (proof := self._proof) is not None:
            if proof.clause_pools != strategy.settings.clause_pools:
                raise InputError(
                    f"{self.path}: its proof was begun with the setting clause_pools = "
                    f"{str(proof.clause_pools).lower()}, and cannot go on under the other value"
                )
            is_overruled = {
                "groups": set(strategy.groups) != set(proof.first_groups),
                "settings.sums": strategy.settings.sums != proof.sums,
                "merge": proof.sums == "flat" and strategy.merge is not overlap_per_size,
            }
            if names := ", ".join(name for name in is_overruled if is_overruled[name]):
                logger.warning("%s: ignored, as the proof in %s goes on as it was begun", names, self.path)
            settings = replace(strategy.settings, sums=proof.sums)
            strategy = replace(strategy, settings=settings, groups=proof.first_groups)
        self._strategy = strategy
        return strategy

    def resume(self) -> None:
        """Give the incumbent all that is stored."""
        stored, incumbent = self._stored, self._incumbent
        if stored.solution is not None:
            incumbent.offer(stored.solution.events)
        incumbent.raise_bound(stored.bound, stored.bound_source)
        if stored.culprits is not None:
            incumbent.prove_infeasible(stored.culprits, stored.bound_source)
        self._has_resumed = True

    def take_snapshot(self, take: Callable[[], Snapshot]) -> None:
        started, settings = time.perf_counter(), self._strategy.settings
        self._proof = Proof(take(), settings.clause_pools, settings.sums, self._strategy.groups)
        self._seconds_spent += time.perf_counter() - started
        self.wants_snapshot = False

    def save_if_due(self) -> None:
        """Call it often. A write that fails does not end the solve: the next one may work."""
        incumbent = self._incumbent
        if incumbent.elapsed < self._due_at or incumbent.should_stop():  # An error may have stopped it.
            return
        if not self._is_asking:
            self._is_asking = self.wants_snapshot = True
        if self.wants_snapshot and incumbent.elapsed < self._due_at + _SECONDS_FOR_A_SNAPSHOT:
            return
        started = time.perf_counter()
        try:
            self.save()
        except InputError as error:
            if not self._has_warned:
                logger.warning("%s; will try again", error)
            self._has_warned = True
        seconds = self._seconds_spent + time.perf_counter() - started
        self._due_at = incumbent.elapsed + max(_SECONDS_BETWEEN_SAVES, seconds / _MOST_TIME_FOR_SAVING)
        self._is_asking, self._seconds_spent = False, 0.0

    def save(self) -> None:
        if not self._has_resumed:  # Ctrl-C came first, and the file knows more than the incumbent.
            return
        incumbent = self._incumbent
        # The snapshot comes first: it may rest on the best schedule of its time.
        proof, solution, bound = self._proof, incumbent.solution, incumbent.bound
        culprits = incumbent.culprits if incumbent.infeasible else None
        self._write(Checkpoint(solution, bound, incumbent.bound_source, culprits, proof))

    def close(self) -> None:
        self._lock.release()

    @without_collections()
    def _read(self) -> Checkpoint:
        """A missing file is made now, so that a failure to write it comes before any work."""
        try:
            with self._file.open("rb") as file:
                return parse_checkpoint(load_document(file), self._incumbent.problem, self._fingerprint)
        except FileNotFoundError:
            self._write(Checkpoint())
            return Checkpoint()
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror or error}") from None
        except InputError as error:
            raise InputError(f"{self.path}: cannot go on from it: {error}") from None

    def _write(self, checkpoint: Checkpoint) -> None:
        data = checkpoint_bytes(checkpoint, self._fingerprint)
        if len(data) > MAX_BYTES or sum(map(data.count, b",[{")) > MAX_VALUES:
            raise InputError(f"{self.path}: cannot be written: it would be too large to be read again")
        write_atomically(self._file, data)


def _locked(target: Path, name: str) -> "filelock.BaseFileLock":
    """The system releases this lock if its holder dies. A marker file would block a resume for good."""
    import filelock  # It is slow to load, and most solves have no checkpoint.

    path = target.with_name(f".{target.name}.lock")
    lock = filelock.FileLock(path, timeout=0, fallback_to_soft=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{name}: another solve is using this checkpoint") from None
    except (NotImplementedError, OSError):
        pass  # The disk has no locks. Each save is whole, so two solves only lose each other's work.
    return lock
