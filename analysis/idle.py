"""Options that have no effect: a command or a function warns of them, and a page disables them."""

from collections.abc import Iterator, Mapping
from typing import Any

from .catalogue import Analysis
from .intake.columns import find_column, kind_of, match_column
from .intake.files.formats import WORKBOOKS
from .intake.read_settings import ReadSettings
from .intake.selection import derive, select, split_condition
from .intake.settings import FollowUpSettings, TableSettings
from .result import Result
from .settings import Idle, Settings, only
from .table import Table

_ORDERS = ("levels", "reference_level")


def idle_settings(analysis: Analysis[Any], result: Result) -> dict[str, str]:
    """The settings whose value makes no difference to this result, and when each would."""
    return dict([*_of_follow_up(result.settings), *analysis.idle(result)])


def idle_warnings(
    analysis: Analysis[Any], table: Table, asked: Settings, given: Mapping[str, Any], result: Result
) -> tuple[str, ...]:
    """For the options that were `given`, leaving aside what came from a study file or a guess."""
    idle = idle_settings(analysis, result)
    if isinstance(asked, FollowUpSettings) and asked.event:
        whole = derive(table, asked)
        coded = any(kind_of(whole, name) != "date" for name in match_column(whole, asked.event))
        idle |= only(coded, "to an event column of codes", "event_value", "blank_event")
    if isinstance(asked, FollowUpSettings) and asked.last_visit and asked.id:
        rows = select(table, asked).table
        ids = rows.frame[find_column(rows, asked.id)].dropna()
        idle |= only(not ids.is_unique, "where a patient has several rows", "last_visit")
    return (*_warnings(asked, given, idle), *_unused_orders(table, given, result.settings))


def reading_warnings(table: Table, read: ReadSettings) -> tuple[str, ...]:
    if not (format := table.details.get("format")):
        return ()
    own, lined = not table.details.get("example"), format in ("text", "markup", *WORKBOOKS)
    idle = dict(only(own, "to a file of your own", *ReadSettings.model_fields))
    unread = not table.details.get("in_project")
    idle |= only(unread, "to a file, and not to a project's dataset", *ReadSettings.model_fields)
    idle |= only(format == "text", "to a text file", "separator")
    idle |= only(format not in (*WORKBOOKS, "parquet"), "to a file of encoded text", "encoding")
    idle |= only(lined, "to a text file or a workbook", "header_line", "first_line", "last_line")
    return tuple(_warnings(read, dict(read), idle))


def idle_units(settings: FollowUpSettings, needed: object = False) -> Idle:
    """For a result that gives no times. `needed` says that it uses their unit in another way."""
    yield "show_unit", "to results that give times"
    if settings.time:
        dated = settings.closing_date or settings.entry
        when = "to results that give times, or where times are compared with dates"
        yield from only(dated or needed, when, "time_unit")


def _warnings(asked: Settings, given: Mapping[str, Any], idle: Mapping[str, str]) -> Iterator[str]:
    fields = type(asked).model_fields
    for key, when in idle.items():
        name, _, item = key.partition("=")
        where = f"on '{item}'" if item else "here"
        if name in given and name in fields and getattr(asked, name) != fields[name].default:
            yield f"The option '{name}' has no effect {where}. It applies only {when}."


def _of_follow_up(settings: Settings) -> Idle:
    if isinstance(settings, FollowUpSettings):
        in_days = "to a column of times. Dates give days, which 'show_unit' converts"
        yield from only(settings.time or settings.time_unit == "days", in_days, "time_unit")
        yield from only(settings.event, "with an event column", "blank_event")
        yield from only(not settings.entry, "to rows with no entry column", "last_visit")


def _unused_orders(table: Table, given: Mapping[str, Any], used: Settings) -> Iterator[str]:
    """An order of groups counts only for a column that the analysis takes as groups."""
    if not isinstance(used, TableSettings) or not any(given.get(name) for name in _ORDERS):
        return
    whole = derive(table, used)
    named = _columns(whole, [value for name, value in used if name not in (*_ORDERS, "event")])
    grouped = _columns(whole, used.grouped())
    asked = TableSettings.pick({name: given.get(name) for name in _ORDERS})
    for setting in _ORDERS:
        for rule in getattr(asked, setting):
            column = split_condition(whole, rule, setting)[0]
            if column in grouped or (column in named and kind_of(whole, column) == "text"):
                continue
            why = "as a number, and not as groups" if column in named else "nowhere"
            yield f"The option '{setting}' has no effect on '{column}', which is used {why}."


def _columns(table: Table, values: Any) -> set[str]:
    if isinstance(values, str):
        names = [values, *values.split("*")] if "*" in values else [values]
        return {column for name in names for column in match_column(table, name.strip())}
    items = values if isinstance(values, list | tuple) else ()
    return {column for item in items for column in _columns(table, item)}
