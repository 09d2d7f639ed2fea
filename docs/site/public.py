"""Reads the page that lists what is public. The site's reference and the tests both follow it."""

import re
from collections.abc import Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

PAGE = Path(__file__).parents[1] / "reference" / "api.md"

_HOMES_OF_RETURNED_CLASSES = {
    "Charge": "lbbd.benders.subproblem.candidate",
    "Entry": "lbbd.io.library",
    "Estimate": "lbbd.benders.variables.estimates",
    "Precedence": "lbbd.benders.variables.precedences",
    "PricedResource": "lbbd.structure.prices",
    "TrainPlan": "lbbd.model.plans",
}


class Public(NamedTuple):
    section: str
    written: str
    members: list[str]

    @property
    def path(self) -> str:
        home = _HOMES_OF_RETURNED_CLASSES.get(self.written, "lbbd")
        return self.written if "." in self.written else f"{home}.{self.written}"

    @property
    def value(self) -> Any:
        return resolve_name(":".join(self.path.rsplit(".", 1)))


def public_names() -> Iterator[Public]:
    for section in PAGE.read_text(encoding="utf-8").split("\n## ")[1:]:
        for names, members in re.findall(r"^\| (`.*?)\|(.*)\|$", section, re.MULTILINE):
            for name in _code_in(names):
                yield Public(section.partition("\n")[0], name, _code_in(members))


def _code_in(text: str) -> list[str]:
    return re.findall(r"`(.+?)`", text)
