"""What Python adds at the root. All that follows holds only for the schedules in which it is true."""

from lbbd.clauses.rules.clauses import forget_clauses
from lbbd.clauses.state.tables import DECISION, NONE, State
from lbbd.clauses.trail import infer
from lbbd.kernels.jit import brief_entry_point


@brief_entry_point
def add_facts(s: State) -> bool:
    """Make true each literal in ``learned``. Return False if one is false."""
    for position in range(s.learned.length):
        if not infer(s, s.learned[position].side, s.learned[position].at_least, DECISION, NONE):
            return False
    return True


@brief_entry_point
def watch_clauses(s: State) -> None:
    """Take in the rows of ``clauses``. Each must have two open literals."""
    forget_clauses(s)
