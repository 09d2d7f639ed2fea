"""A schedule for a spreadsheet: a workbook, whose cells have types, or CSV, where the reader guesses them."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import cache

from lbbd.io.files import StrPath, is_standard, is_standard_output, write_atomically, write_stdout
from lbbd.model import InputError, Problem, validate
from lbbd.model.clock import Clock, Reading, has_clock, readings, time_format
from lbbd.model.fields import printable, show
from lbbd.model.solution import SolutionOrResult
from lbbd.model.timetable import Row, checked_events, timetable
from lbbd.structure.closures import closures

Cell = int | str | Reading | None

_HEADER = ("train", "name", "operation", "resources", "start", "end", "min_duration", "wait", "delay", "cost")
_SEPARATORS = (",", ";", "\t")
_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".json", ".gz")

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_WORD_WITH_A_VALUE = re.compile(rf"(true|false|{_MONTH}[\s\d.,:/-]+([ap]m)?)\s*", re.IGNORECASE)
# A reader that expects another separator ignores our quotes, and begins a cell in the middle of a name.
_BEFORE_AN_INNER_FORMULA = re.compile(r'[,;\t\r\n](?=[ "]*[=+@-])')

# The limits of a workbook.
_MOST_ROWS = 1_048_575  # below the header
_MOST_CHARACTERS = 32_767
_MOST_EXACT = 10**15 - 1
_FIRST_DATE = datetime(1900, 3, 1)  # programs disagree on earlier ones

_WIDEST_COLUMN = 60


def write_timetable(
    problem: Problem, solution: SolutionOrResult, path: StrPath, *, clock: Clock = None, separator: str = ","
) -> None:
    """Write a schedule train by train, as a workbook or as CSV, replacing the file atomically.

    In a workbook each name stays as it is. In CSV one that could be a formula gets an apostrophe in front,
    and a spreadsheet may still take another for a date.

    Parameters
    ----------
    problem, solution
        A valid schedule.
    path
        A name that ends in ``.xlsx`` gets a workbook, and any other CSV. ``"-"`` is standard output.
    clock
        What the clock shows at time 0, such as ``"06:00"``. ``start`` and ``end`` are then clock times.
    separator
        For CSV: a comma, a tab, or the semicolon that spreadsheets expect where a comma is the decimal mark.

    Raises
    ------
    InputError
        If the schedule is not valid, or the file cannot be written. An earlier file stays whole.
    """
    name = os.fspath(path).lower()
    if separator not in _SEPARATORS:
        raise InputError(f"separator: expected a comma, a semicolon or a tab, found {show(separator)}")
    if name.endswith(".xlsx") and separator != ",":
        raise InputError(f"separator: it is for CSV, but {path} is a workbook")
    if name.endswith(_OTHER_FORMATS):
        raise InputError(f"{path}: nothing was written: end a timetable's name in .xlsx or .csv")
    problem = validate(problem)
    checked_events(problem, solution)
    rows = sorted(timetable(problem, solution), key=lambda row: row.train)

    if name.endswith(".xlsx"):
        write_atomically(path, _workbook(problem, rows, clock, path))
        return
    for_name = _guarded_on_screen if is_standard_output(path) else _guarded
    text = _csv(problem, rows, clock, separator, for_name)
    if is_standard(path):
        write_stdout(text.encode())
    else:  # Without the byte-order mark, Excel would read a legacy code page.
        write_atomically(path, text.encode("utf-8-sig"))


def _cells(
    problem: Problem, rows: list[Row], for_name: Callable[[str], str], for_time: Callable[[int], Cell]
) -> Iterator[tuple[Cell, ...]]:
    """Yield the cells of each row, in the order of the header."""
    names = dict(enumerate(problem.names)) or {k: closure.label for k, closure in closures(problem).items()}
    for row in rows:
        name = for_name(names[row.train]) if row.train in names else None
        where = (row.train, name, row.operation, for_name(" + ".join(row.resources)))
        when = (for_time(row.start), None if row.end is None else for_time(row.end))
        yield (*where, *when, row.min_duration, row.wait, row.delay, row.cost)


def _csv(
    problem: Problem, rows: list[Row], clock: Clock, separator: str, for_name: Callable[[str], str]
) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_HEADER)
    writer.writerows(_cells(problem, rows, for_name, time_format(clock) if has_clock(clock) else int))
    return text.getvalue()


def _guarded(name: str) -> str:
    """Guard a name that could be a formula, a number or an English date. A spreadsheet ignores quotes."""
    is_safe = not name or (name[0].isalpha() and not _WORD_WITH_A_VALUE.fullmatch(name))
    return _BEFORE_AN_INNER_FORMULA.sub(r"\g<0>'", name if is_safe else f"'{name}")


def _guarded_on_screen(name: str) -> str:
    """Standard output may be a terminal, or lead to one. Tabs and line feeds are common in a cell."""
    return _guarded(printable(name, keep="\t\n"))


def _workbook(problem: Problem, rows: list[Row], clock: Clock, path: StrPath) -> bytes:
    import xlsxwriter

    if len(rows) > _MOST_ROWS:
        raise InputError(f"{path}: a sheet holds {_MOST_ROWS} events, and there are {len(rows)}; write CSV")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("timetable")
        style = cache(lambda column, **more: book.add_format(_alignment(column) | more))
        for column, title in enumerate(_HEADER):
            sheet.write_string(0, column, title, style(column, bold=True))
        widths = [len(title) + 2 for title in _HEADER]  # with room for the filter's button
        for line, cells in enumerate(
            _cells(problem, rows, str, readings(clock) if has_clock(clock) else int), 1
        ):
            for column, cell in enumerate(cells):
                if cell is None or cell == "":
                    continue
                value, number_format = _typed(cell)
                look = style(column, num_format=number_format)
                widths[column] = max(widths[column], len(str(cell)))
                if isinstance(value, int):
                    sheet.write_number(line, column, value, look)
                elif not isinstance(value, str):
                    sheet.write_datetime(line, column, value, look)
                elif sheet.write_string(line, column, value, look):  # it was cut short
                    cause = f"a cell holds {_MOST_CHARACTERS} characters, and {show(value)} has more"
                    raise InputError(f"{path}: {cause}; write CSV")
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width + 3, _WIDEST_COLUMN))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(_HEADER) - 1)
        sheet.fit_to_pages(1, 0)  # in print, all columns on one page
        sheet.repeat_rows(0)
    return content.getvalue()


def _alignment(column: int) -> dict[str, str | int]:
    """Put amounts to the right, clear of the filter's button, and what is only read to the left."""
    return {"align": "right", "indent": 2} if column >= _HEADER.index("min_duration") else {"align": "left"}


def _typed(cell: int | str | Reading) -> tuple[int | str | Reading, str]:
    """Return a cell's value and its number format. What no other type holds exactly is text."""
    if isinstance(cell, int) and cell <= _MOST_EXACT:
        return cell, "0"
    if isinstance(cell, timedelta):
        return cell, "[hh]:mm:ss"
    if isinstance(cell, datetime) and (local := cell.replace(tzinfo=None)) >= _FIRST_DATE:
        # A cell has no time zone, so the offset that tells a repeated hour apart is part of its format.
        offset = cell.isoformat().removeprefix(local.isoformat())
        return local, "yyyy-mm-dd hh:mm:ss" + (f'"{offset}"' if offset else "")
    return str(cell), "@"
