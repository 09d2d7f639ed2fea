"""Builds the manual as a site, and fails on any broken link.

Usage: python -m docs.site.build OUT

The Markdown is written for the repository. So Sphinx gets a copy, with the contents that the README lists,
links from public names to their docstrings, and a page for each source file that it links to.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.site.public import PAGE, public_names
from docs.site.reference import flags_page, python_pages, source_page

ROOT = Path(__file__).parents[2].resolve()

_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
_FENCE_LINK_OR_CODE = re.compile(
    r"^```.*?^```$|^#[^\n]*|\[[^\]\n]*\]\(|`([^`\n]+)`", re.MULTILINE | re.DOTALL
)
_PART = re.compile(r"^### (.*?)\n(.*?)(?=^#)", re.MULTILINE | re.DOTALL)
_ALSO_OTHER_THINGS = ("changes", "fetch", "orders", "select", "verify")
_AS_THEY_ARE = (".md", ".ipynb", ".png")


def stage(folder: Path) -> None:
    shutil.copytree(ROOT / "docs/images", folder / "docs/images")
    shutil.copytree(ROOT / "instances", folder / "instances", ignore=shutil.ignore_patterns("*.md"))
    pages = {}
    for page in [ROOT / "README.md", *ROOT.glob("docs/*/*.md"), *ROOT.glob("experiments/*.ipynb")]:
        text, name = _with_source_pages(page, folder), page.relative_to(ROOT).as_posix()
        pages[name] = _with_linked_names(text, page) if page.suffix == ".md" else text

    python = {f"docs/python/{name}.md": text for name, text in python_pages()}
    pages |= python | {"docs/reference/flags.md": flags_page()}
    pages["docs/reference/api.md"] += _contents(list(python))
    pages["docs/reference/cli.md"] += _contents(["docs/reference/flags.md"])
    pages["index.md"] = readme = pages.pop("README.md")
    for title, part in _PART.findall(readme):
        pages["index.md"] += _contents(_LINK.findall(part), title)
    for name, text in pages.items():
        _write(folder / name, text)


def _with_source_pages(page: Path, folder: Path) -> str:
    """Return a page whose links to other files lead to pages that show them. A package shows its opening."""

    def shown(link: re.Match[str]) -> str:
        target = (page.parent / link[0]).resolve()
        file = target / "__init__.py" if target.is_dir() else target
        if file.suffix in _AS_THEY_ARE or not file.is_file():
            return link[0]
        name = file.relative_to(ROOT).as_posix()
        _write(folder / f"source/{name}.md", source_page(file, name))
        return Path(os.path.relpath(ROOT / f"source/{name}.md", page.parent)).as_posix()

    return _LINK.sub(shown, page.read_text(encoding="utf-8"))


def _with_linked_names(text: str, page: Path) -> str:
    paths = {public.path: public.path for public in public_names()}
    for path in list(paths):
        short = path.rpartition(".")[2]
        if short not in _ALSO_OTHER_THINGS or page == PAGE.resolve():
            paths[short] = path
    paths["Delay"] = "lbbd.Delay"  # not that of `lbbd.benders`

    def linked(found: re.Match[str]) -> str:
        path = paths.get((found[1] or "").partition("(")[0])
        return f"{{py:obj}}`{found[1]} <{path}>`" if path else found[0]

    return _FENCE_LINK_OR_CODE.sub(linked, text)


def _contents(pages: list[str], caption: str = "") -> str:
    options = f":hidden:\n:caption: {caption}\n" if caption else ":maxdepth: 1\n"
    return "\n```{toctree}\n" + options + "".join(f"\n/{page}" for page in pages) + "\n```\n"


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def main(out: str, *options: str) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        stage(source := Path(scratch, "source"))
        strict = ["--fail-on-warning", "--quiet", "--doctree-dir", str(Path(scratch, "doctrees"))]
        return build_main([str(source), out, "--conf-dir", str(Path(__file__).parent), *strict, *options])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
