"""The file of a certificate (docs/reference/certificates.md). It replaces an older one only when whole."""

import logging
import os
from collections.abc import Sequence
from contextlib import closing

from lbbd.certificate import CertificateError
from lbbd.certificate.checker import Checker
from lbbd.certificate.reading import VERSION, read_conclusion, read_lines
from lbbd.io.files import Replacement, StrPath, is_standard_output, is_stream
from lbbd.model import InputError, Problem
from lbbd.portfolio.spool import Spool
from lbbd.run.incumbent import Incumbent

logger = logging.getLogger("lbbd")

_HEADER = b"lbbd-certificate %d\n" % VERSION
_TRIAL_HINTS = 300_000
"""How much of an earlier certificate is checked: under a second's work, where all of it may take minutes."""


class CertificateFile:
    def __init__(self, path: StrPath) -> None:
        if is_standard_output(path):
            raise InputError("certificate: must be a file, as standard output is for the result")
        self._path = os.fspath(path)
        self._file = Replacement(path, gzip_level=1)  # the master waits while it is zipped
        self.spool = Spool(self._file)
        self.write(_HEADER)

    def write(self, text: bytes) -> None:
        if text:
            self._file.write(text)

    def conclude(self, bound: int | None, costs: Sequence[int], incumbent: Incumbent | None = None) -> None:
        """End with a bound and the costs that add up to it, or with None for infeasibility.

        If ``incumbent`` shows that the solve has left a gap, a better certificate stays in its place.
        """
        self.spool.clear()
        is_worse = incumbent and bound is not None and self._earlier_one_stays(bound, incumbent)
        if is_worse or self.spool.is_torn:
            self._file.discard()
            return
        self.write(b"i\n" if bound is None else " ".join(map(str, ["b", bound, *costs])).encode() + b"\n")
        self._file.commit()

    def close(self) -> None:
        """Leave nothing behind of a certificate that was not concluded."""
        self.spool.clear()
        self._file.discard()

    def _earlier_one_stays(self, bound: int, incumbent: Incumbent) -> bool:
        """Tell whether the path holds a certificate that is worth more than this bound, and say so."""
        cost = incumbent.cost
        if bound == cost or is_stream(self._path):
            return False
        try:
            claim = read_conclusion(self._path)
        except InputError:
            return False
        if bound > 0:
            # A higher claim is better only if it is about this problem, which the file does not say.
            is_higher = claim is None or claim > bound
            is_plausible = cost is None or (claim is not None and claim <= cost)
            if not (is_higher and is_plausible and _starts_well(self._path, incumbent.problem)):
                return False
        logger.warning(
            "%s: the earlier certificate stays: it claims %s, and this solve has proven %s",
            self._path,
            "infeasibility" if claim is None else f"the bound {claim}",
            f"only {bound}" if bound else "nothing",
        )
        return True


def _starts_well(path: str, problem: Problem) -> bool:
    """Tell whether the first lines of a certificate hold for a problem."""
    checker = Checker(problem)
    try:
        with closing(read_lines(path, progress=False)) as lines:
            for line in lines:
                checker.check(line)
                if checker.hints > _TRIAL_HINTS:
                    break
    except (CertificateError, InputError):
        return False
    return True
