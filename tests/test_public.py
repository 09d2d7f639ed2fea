"""One page lists all that is public, each name explains itself, and its examples run."""

import argparse
import dataclasses
import doctest
import inspect
import re
from importlib import import_module

import pytest

import lbbd
from docs.site.public import public_names
from lbbd import cli
from tests.support.docstrings import described

PUBLIC = {each.path: each for each in public_names() if callable(each.value)}
WITH_EXAMPLES = [path for path, each in PUBLIC.items() if ">>>" in each.value.__doc__]
# These also have fields that only lbbd reads.
PARTLY_PUBLIC = {"Candidate", "Delay", "Estimate", "Precedence"}


@pytest.mark.parametrize("package", ["lbbd", "lbbd.bench", "lbbd.benders", "lbbd.plotting"])
def test_the_page_lists_every_exported_name(package):
    listed = {each.path for each in public_names()}
    assert {f"{package}.{name}" for name in import_module(package).__all__} - listed == set()


def test_each_member_has_a_docstring():
    members = {
        f"{path}.{name}": getattr(each.value, name) for path, each in PUBLIC.items() for name in each.members
    }
    assert [path for path, member in members.items() if not member.__doc__] == []


def test_each_field_is_described():
    missing = []
    for path, each in PUBLIC.items():
        names = getattr(each.value, "_fields", ())
        if dataclasses.is_dataclass(each.value):
            names = [field.name for field in dataclasses.fields(each.value) if field.name[0] != "_"]
        if path == "lbbd.Delay" or each.value.__name__ not in PARTLY_PUBLIC:
            explained = described(each.value) | set(re.findall(r"``(\w+)``", each.value.__doc__))
            missing += [f"{path}.{name}" for name in names if name not in explained]
    assert missing == []


def test_a_list_of_parameters_has_them_all():
    functions = {path: each.value for path, each in PUBLIC.items() if inspect.isfunction(each.value)}
    missing = {
        path: set(inspect.signature(function).parameters) - described(function)
        for path, function in functions.items()
        if "Parameters\n" in function.__doc__
    }
    assert "lbbd.solve" in missing
    assert {path: names for path, names in missing.items() if names} == {}


@pytest.mark.parametrize("command", cli._COMMANDS)
def test_each_flag_has_its_help(command):
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"lbbd.cli.{command}").add_arguments(parser)
    assert [action.dest for action in parser._actions if not action.help] == []


@pytest.mark.parametrize("path", WITH_EXAMPLES)
@pytest.mark.slow
def test_the_example_runs(path, as_in_a_clone):
    text, failures = inspect.getdoc(PUBLIC[path].value), []
    example = doctest.DocTestParser().get_doctest(text, {"lbbd": lbbd, "__name__": "__main__"}, path, None, 0)
    doctest.DocTestRunner(verbose=False).run(example, out=failures.append)
    assert not failures, "".join(failures)
