"""Prints each library that a user installs, pinned to the lowest version that pyproject.toml allows."""

import tomllib
from pathlib import Path

TOOLS = ("dev", "docs")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [
    each for name, extra in project["optional-dependencies"].items() if name not in TOOLS for each in extra
]
for requirement in [*project["dependencies"], *extras]:
    if ">=" not in requirement:
        raise SystemExit(f"pyproject.toml: {requirement} has no floor")
    print(requirement.replace(">=", "=="))
