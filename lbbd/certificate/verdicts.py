"""The two ways in which a check ends: with what is proven, or with the line that fails."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CertifiedBound:
    """What a certificate proves.

    Attributes
    ----------
    bound
        No schedule costs less. It is None if there is no schedule at all.
    lemmas, hints
        The size of the proof.
    """

    bound: int | None
    lemmas: int
    hints: int

    @property
    def infeasible(self) -> bool:
        """Whether it proves that there is no schedule."""
        return self.bound is None

    def __str__(self) -> str:
        return "infeasible: no schedule exists" if self.infeasible else f"bound {self.bound}"


class CertificateError(Exception):
    """A certificate does not hold for a problem.

    Attributes
    ----------
    line
        The first line that fails, counted from 1.
    reason
        Why it fails.
    """

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(line, reason)
        self.line, self.reason = line, reason

    def __str__(self) -> str:
        return f"line {self.line}: {self.reason}"
