"""The figures that describe a problem."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lbbd.model.problem import Problem


def statistics(problem: "Problem") -> dict[str, int]:
    """Count the parts of a problem. The first three are those of the DISPLIB paper's Table 1."""
    operations = [operation for train in problem.trains for operation in train]
    uses = [use for operation in operations for use in operation.resources]
    return {
        "trains": len(problem.trains),
        "operations": len(operations),
        "resources": len({resource for resource, _ in uses}),
        "routing_choices": sum(len(operation.successors) > 1 for operation in operations),
        "deadlines": sum(operation.start_ub is not None for operation in operations),
        "longest_release_time": max((release_time for _, release_time in uses), default=0),
        "latest_start_lb": max((operation.start_lb for operation in operations), default=0),
        "components": len(problem.objective),
        "step_components": sum(component.increment > 0 for component in problem.objective),
    }


def label(key: str) -> str:
    """Return the words for a key of `statistics`."""
    return key.replace("_", " ").replace("start lb", "start_lb")
