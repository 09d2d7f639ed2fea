"""Sphinx's settings. `build` prepares the sources."""

import re
from typing import Any

import lbbd

project = "lbbd"
release = lbbd.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

html_theme = "furo"
html_title = f"lbbd {release}"
html_copy_source = html_show_copyright = False
html_show_search_summary = False  # A browser does not let a local page read another.
html_css_files = ["site.css"]
html_static_path = ["static"]
copybutton_exclude = ".linenos, .gp, .go"

myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_timeout = 600
nb_execution_raise_on_error = True
nb_output_stderr = "remove"

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_param = False  # It would repeat a description that several parameters share.
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"


def _as_rst(_app: Any, _kind: str, _name: str, _value: Any, _options: Any, lines: list[str]) -> None:
    """Let a plural s follow a name, and link the pages of the manual."""
    for number, line in enumerate(lines):
        line = re.sub(r"(?<=\w)(`+)s\b", r"\1\\ s", line)
        lines[number] = re.sub(r"\b(docs/[\w/-]+)\.md", r":doc:`/\1`", line)


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _as_rst)
