"""The pages that are made from the code: the docstrings, the commands' help, and linked source files."""

import inspect
import os
import subprocess
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from docs.site.public import Public, public_names
from lbbd import cli


def python_pages() -> Iterator[tuple[str, str]]:
    """Yield the name and the text of a page for each section of what is public."""
    for section, names in groupby(public_names(), lambda each: each.section):
        directives = "\n\n".join(map(_directive, names))
        yield (
            section.lower().replace(" ", "-"),
            f"# Python: {section}\n\n```{{eval-rst}}\n{directives}\n```\n",
        )


def _directive(public: Public) -> str:
    if inspect.isclass(public.value):
        members = f"\n   :members: {', '.join(public.members)}" if public.members else ""
        return f".. autoclass:: {public.path}{members}"
    if callable(public.value):
        return f".. autofunction:: {public.path}"
    entries = "\n\n".join(f"   ``{key}``\n      {inspect.getdoc(each)}" for key, each in public.value.items())
    return f".. py:data:: {public.path}\n\n{entries}"


def flags_page() -> str:
    page = "# Commands and flags\n"
    for command in cli._COMMANDS:
        asking = [sys.executable, "-m", "lbbd", command, "--help"]
        text = subprocess.check_output(asking, env=os.environ | {"COLUMNS": "100"}, encoding="utf-8")
        page += f"\n## lbbd {command}\n\n```text\n{text}```\n"
    return page


def source_page(file: Path, title: str) -> str:
    language = {".py": "python", ".json": "json", ".toml": "toml"}.get(file.suffix, "text")
    head = "---\norphan: true\nnosearch: true\n---\n"
    return f"{head}# `{title}`\n\n````{language}\n{file.read_text(encoding='utf-8').rstrip()}\n````\n"
