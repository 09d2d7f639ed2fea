"""The variables that a master has so far."""

import math
from collections.abc import Iterable, Mapping, Set

from lbbd.backends.protocol import Program, Row, Variable
from lbbd.benders.cuts.cut import Cut
from lbbd.benders.master.formulation import Formulation
from lbbd.benders.variables.literals import FALSE, TRUE, Block, Literal
from lbbd.benders.variables.train_model import TrainModel


class Columns:
    """The estimates and subtotals are there from the start. Binaries enter in blocks, as rows need them.

    Leaving a block out cuts off no schedule. The master has no say in it yet, so the subproblem picks.
    """

    def __init__(
        self, program: Program, formulation: Formulation, models: Mapping[int, TrainModel], guests: Set[int]
    ) -> None:
        self._program, self._blocks = program, formulation.variables.blocks
        self.uncounted = {each.variable for train in guests for each in models[train].estimates}
        """The estimates of guests, which never get a column."""
        paying = (model for train, model in models.items() if train not in guests)
        self.estimates = {each.variable: each for model in paying for each in model.estimates}
        self.accounts = set(formulation.constraints.accounts.values())
        self.subtotals = {each: start for model in models.values() for each, start in model.subtotals.items()}
        self.variables: list[int] = []
        """From a column to its variable."""
        self.of: dict[int, int] = {}
        """From a variable to its column."""
        for variable in (*self.estimates, *sorted(self.accounts)):
            self._add(variable, Variable(0, math.inf, cost=1.0, integer=False))
        for variable in self.subtotals:
            self._add(variable, Variable(0, math.inf, integer=False))
        self._open_blocks: set[Block] = set()
        self._definitions: dict[Block, list[Cut]] = {}
        for train in models:
            for cut in formulation.subtotal_rows[train]:
                self._define(cut)
                for block in dict.fromkeys(self._blocks[variable] for variable in cut.terms):
                    self._definitions.setdefault(block, []).append(cut)

    def open(self, literals: Iterable[Literal]) -> None:
        """Give columns to some literals, and to all that they depend on."""
        outdated: list[Cut] = []
        for literal in literals:
            variable = literal if literal >= 0 else ~literal
            if literal in (TRUE, FALSE) or variable in self.of:
                continue
            for block in self._missing(self._blocks[variable]):
                self._open_block(block)
                outdated += self._definitions.get(block, ())
        for cut in dict.fromkeys(outdated):
            self._define(cut)

    def _missing(self, block: Block | None) -> list[Block]:
        missing = []
        while block is not None and block not in self._open_blocks:
            missing.append(block)
            block = block.requires
        return missing[::-1]

    def _open_block(self, block: Block) -> None:
        self._open_blocks.add(block)
        for variable in block.variables:
            self._add(variable, Variable(priority=int(len(block.trains) > 1)))
        for terms, value in block.equations:
            columns = {self.of[variable]: float(weight) for variable, weight in terms.items()}
            self._program.rows.append(Row(columns, value, value))

    def _define(self, cut: Cut) -> None:
        """Add a subtotal's row, with each variable that has no column yet at the value that asks least."""
        terms = {
            self.of[variable]: float(weight) for variable, weight in cut.terms.items() if variable in self.of
        }
        absent = sum(max(0, weight) for variable, weight in cut.terms.items() if variable not in self.of)
        if len(terms) > 1:
            self._program.rows.append(Row(terms, cut.lower - absent))

    def _add(self, variable: int, column: Variable) -> None:
        self.of[variable] = self._program.add_variable(column)
        self.variables.append(variable)
