"""A train's route variables ``y``, and their flow equations."""

from collections import Counter
from itertools import pairwise

from lbbd.benders.train import OUTSIDE, Step, TrainGraph, Visit
from lbbd.benders.variables import TRUE, Block, Literal, Variables, linear_form


class Routing:
    """One literal per operation and per step. Those that are always chosen together share theirs.

    The operations that lie on every route split the graph into sections, which are independent. Each
    is a block of variables, so a master gets a section only once one of its rows depends on it.
    """

    def __init__(self, graph: TrainGraph, variables: Variables) -> None:
        self._graph = graph
        self._usage: dict[Visit, tuple[Literal, ...]] = {}
        self._companions, self._route_counts = _survey(graph)
        self._shared = {self._companions[0]: TRUE}
        sections = {a: Block(frozenset([graph.index])) for a in dict.fromkeys(graph.checkpoints)}
        for a, b in graph.steps:
            self._name_element((a, b), f"y_{graph.index}_{a}_{b}", sections[graph.checkpoints[a]], variables)
            if graph.is_unavoidable(a) and len(graph.successors[a]) == 2:
                first, second = (self._companions[a, successor] for successor in graph.successors[a])
                self._shared.setdefault(second, ~self._shared[first])
        for a in graph.in_use:
            self._name_element(a, f"x_{graph.index}_{a}", sections[graph.checkpoints[a]], variables)
        self.operation = {a: self._shared[self._companions[a]] for a in graph.in_use}
        self.step = {step: self._shared[self._companions[step]] for step in graph.steps}
        self.step[OUTSIDE, 0] = TRUE
        for a, following in pairwise(graph.in_use):
            section = sections[graph.checkpoints[a]]
            self._conserve(a, [(a, b) for b in graph.successors[a]], section)
            self._conserve(following, [(c, following) for c in graph.predecessors[following]], section)

    def usage(self, visit: Visit) -> tuple[Literal, ...]:
        """Return literals whose sum tells whether the route uses the visit: one, where one will do."""
        if visit not in self._usage:
            self._usage[visit] = self._find_usage(visit)
        return self._usage[visit]

    def _find_usage(self, visit: Visit) -> tuple[Literal, ...]:
        steps = visit.acquisitions
        if len(steps) > 1:
            # An element that lies on all the routes through the visit, and on no more, stands for it.
            common = -1
            for step in steps:
                common &= self._companions[step]
            route_count = sum(self._route_counts[step] for step in steps)
            for position, (element, count) in enumerate(self._route_counts.items()):
                if count == route_count and common >> position & 1:
                    return (self._shared[self._companions[element]],)
        return tuple(sorted(self.step[step] for step in steps))

    def _name_element(self, element: int | Step, name: str, section: Block, variables: Variables) -> None:
        if self._companions[element] not in self._shared:
            self._shared[self._companions[element]] = variables.add(name, section)

    def _conserve(self, operation: int, steps: list[Step], section: Block) -> None:
        flow = [(self.step[step], 1) for step in steps] + [(self.operation[operation], -1)]
        terms, constant = linear_form(flow)
        if terms and (terms, -constant) not in section.equations:
            section.equations.append((terms, -constant))


def _survey(graph: TrainGraph) -> tuple[dict[int | Step, int], dict[int | Step, int]]:
    """Return for each operation and step the elements on all routes through it, and the routes' number.

    The former is a bit mask, with the elements in the order of the latter.
    """
    size = graph.exit + 1
    bits = {step: 1 << size + position for position, step in enumerate(graph.steps)}
    behind, ahead = [-1] * size, [-1] * size
    behind[0], ahead[-1] = 1, 1 << graph.exit
    ways_in, ways_out = Counter({0: 1}), Counter({graph.exit: 1})
    for a, b in graph.steps:
        behind[b] &= behind[a] | bits[a, b] | 1 << b
        ways_in[b] += ways_in[a]
    for a, b in reversed(graph.steps):
        ahead[a] &= ahead[b] | bits[a, b] | 1 << a
        ways_out[a] += ways_out[b]
    companions: dict[int | Step, int] = {a: behind[a] | ahead[a] for a in range(size)}
    counts: dict[int | Step, int] = {a: ways_in[a] * ways_out[a] for a in range(size)}
    for a, b in graph.steps:
        companions[a, b] = behind[a] | bits[a, b] | ahead[b]
        counts[a, b] = ways_in[a] * ways_out[b]
    return companions, counts
