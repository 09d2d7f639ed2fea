"""Train dispatching for DISPLIB by logic-based Benders decomposition. docs/api.md lists what is public."""

from typing import TYPE_CHECKING

from lbbd.imports import keep_function, keep_old_paths, loaded_on_use

if TYPE_CHECKING:
    from lbbd.backends.protocol import BackendError
    from lbbd.benders.cuts.cut import Cut
    from lbbd.benders.cuts.protocol import CutGenerator
    from lbbd.benders.stepping import Decomposition
    from lbbd.benders.subproblem.candidate import Candidate
    from lbbd.benders.subproblem.inspection import critical_path, precedence_graph
    from lbbd.certificate import CertificateError, CertifiedBound, check_certificate
    from lbbd.dispatching import dispatch
    from lbbd.io import (
        read_problem,
        read_solution,
        write_names,
        write_problem,
        write_solution,
        write_timetable,
    )
    from lbbd.io.frames import schedule_frame
    from lbbd.model import (
        Builder,
        Component,
        Event,
        InputError,
        Operation,
        Problem,
        ResourceUse,
        Solution,
        Violation,
        verify,
    )
    from lbbd.model.generate import generate_line
    from lbbd.prices.finding import find_prices
    from lbbd.replanning import (
        DelayPart,
        Explanation,
        RepairError,
        close_resource,
        delay_train,
        explain_delay,
        freeze,
        repair,
        repeat_trains,
        rolling_horizon,
        select_resources,
        select_trains,
    )
    from lbbd.replanning.summaries import resource_frame, root_cause_frame
    from lbbd.replanning.tracing import RootCause
    from lbbd.run.diagnosis import Infeasibility
    from lbbd.run.groups import MERGE_RULES, Collision, Group, Groups
    from lbbd.run.observers import Observer
    from lbbd.run.result import Result, Statistics, Status
    from lbbd.run.settings import Settings
    from lbbd.solve import solve
    from lbbd.stepping.decomposition import GroupDecomposition
    from lbbd.structure.prices import Prices
    from lbbd.structure.restriction import Fixed

__version__ = "0.3.0"

__all__ = [
    "MERGE_RULES",
    "BackendError",
    "Builder",
    "Candidate",
    "CertificateError",
    "CertifiedBound",
    "Collision",
    "Component",
    "Cut",
    "CutGenerator",
    "Decomposition",
    "DelayPart",
    "Event",
    "Explanation",
    "Fixed",
    "Group",
    "GroupDecomposition",
    "Groups",
    "Infeasibility",
    "InputError",
    "Observer",
    "Operation",
    "Prices",
    "Problem",
    "RepairError",
    "ResourceUse",
    "Result",
    "RootCause",
    "Settings",
    "Solution",
    "Statistics",
    "Status",
    "Violation",
    "check_certificate",
    "close_resource",
    "critical_path",
    "delay_train",
    "dispatch",
    "explain_delay",
    "find_prices",
    "freeze",
    "generate_line",
    "precedence_graph",
    "read_problem",
    "read_solution",
    "repair",
    "repeat_trains",
    "resource_frame",
    "rolling_horizon",
    "root_cause_frame",
    "schedule_frame",
    "select_resources",
    "select_trains",
    "solve",
    "verify",
    "write_names",
    "write_problem",
    "write_solution",
    "write_timetable",
]

# Every name loads on use, as a command cannot answer Ctrl-C until this file has run.
_MODULES = {
    "BackendError": "backends.protocol",
    "Builder": "model",
    "Candidate": "benders.subproblem.candidate",
    "CertificateError": "certificate",
    "CertifiedBound": "certificate",
    "Collision": "run.groups",
    "Component": "model",
    "Cut": "benders.cuts.cut",
    "CutGenerator": "benders.cuts.protocol",
    "Decomposition": "benders.stepping",
    "DelayPart": "replanning",
    "Event": "model",
    "Explanation": "replanning",
    "Fixed": "structure.restriction",
    "Group": "run.groups",
    "GroupDecomposition": "stepping.decomposition",
    "Groups": "run.groups",
    "Infeasibility": "run.diagnosis",
    "InputError": "model",
    "MERGE_RULES": "run.groups",
    "Observer": "run.observers",
    "Operation": "model",
    "Prices": "structure.prices",
    "Problem": "model",
    "RepairError": "replanning",
    "ResourceUse": "model",
    "Result": "run.result",
    "RootCause": "replanning.tracing",
    "Settings": "run.settings",
    "Solution": "model",
    "Statistics": "run.result",
    "Status": "run.result",
    "Violation": "model",
    "check_certificate": "certificate",
    "close_resource": "replanning",
    "critical_path": "benders.subproblem.inspection",
    "delay_train": "replanning",
    "dispatch": "dispatching",
    "explain_delay": "replanning",
    "find_prices": "prices.finding",
    "freeze": "replanning",
    "generate_line": "model.generate",
    "precedence_graph": "benders.subproblem.inspection",
    "read_problem": "io",
    "read_solution": "io",
    "repair": "replanning",
    "repeat_trains": "replanning",
    "resource_frame": "replanning.summaries",
    "rolling_horizon": "replanning",
    "root_cause_frame": "replanning.summaries",
    "schedule_frame": "io.frames",
    "select_resources": "replanning",
    "select_trains": "replanning",
    "solve": "solve",
    "verify": "model",
    "write_names": "io",
    "write_problem": "io",
    "write_solution": "io",
    "write_timetable": "io",
}
__getattr__ = loaded_on_use(__name__, _MODULES)
keep_function(__name__, "solve")

# Users' programs and pickles name these modules by their released paths, such as `lbbd.result`.
keep_old_paths(__name__, ["model.generate", "run.diagnosis", "run.options", "run.result", "run.settings"])


def __dir__() -> list[str]:
    return __all__
