"""The top of the Data page: what was understood, what must be asked, and what to beware of."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from ...analysis.errors import AmbiguityError
from ...analysis.intake import columns
from ...analysis.intake.confirming import reasons_for
from ...analysis.intake.guesses.naming import UNNAMED
from ...analysis.intake.identifying import identifying_columns
from ...analysis.intake.names import number_label
from ...analysis.intake.proposal import Candidate, Question
from ...analysis.intake.roles import as_list
from ...analysis.intake.units import DAYS
from ...analysis.wording import count_of, list_of
from ..controls import choice, choices, hint, text
from .forms import Part, act, action, attributes, form, live, show
from .sheet import Sheet

_MOST_REASONS, _MOST_CODES, _MOST_ANSWERS = 3, 20, 12
# The page has its own form of these warnings, with the cells that they are about.
_SAID_BETTER = ("looks like a code", "Unicode form")
_EVENTS = {
    "any death": "Overall survival",
    "death from the disease": "Disease-specific survival",
    "recurrence": "Recurrence",
    "progression": "Progression",
    "graft loss": "Graft survival",
}
_ELSEWHERE = {
    "grafts": ("results of kidney function over time", "Classify the grafts"),
    "growth": ("children's measurements", "Draw growth charts"),
}


def verdict(sheet: Sheet) -> Component:
    rows, width = sheet.table.frame.shape
    size = f" · {count_of(rows, 'row')}, {count_of(width, 'column')} · "
    remove = action("Remove", "removeDataset", "link")
    undo = html.Span([" · ", action("Undo the last change", "undoEdit", "link")], className="undo")
    file = html.P([html.Strong(sheet.name), size, remove, undo], className="file")
    question = _question(sheet)
    parts = [file, *(question or _finding(sheet)), _rearranged(sheet)]
    words = html.Div(parts, role="status", className="finding")
    links = html.Div([*_pickers(sheet), *([] if question else _links(sheet))], className="next")
    is_open = bool(question or sheet.found.mistake) and not sheet.elsewhere
    return html.Section(
        [words, links],
        className=f"card verdict{' open' if is_open else ''}",
        **attributes(aria_label="What was understood"),
    )


def cautions(sheet: Sheet) -> list[Part]:
    sample = sheet.found.sample
    found = [each.replace("; the notes say why", "") for each in sample.warnings] if sample else []
    found += sheet.table.details.get("cautions", ())
    plain = [
        each for each in dict.fromkeys(found) if not any(words in each for words in _SAID_BETTER)
    ]
    warnings = [html.P(each, className="warning") for each in plain]
    return [
        html.Div(warnings, className="stack") if warnings else None,
        _look_alikes(sheet),
        _codes(sheet),
        _identity(sheet),
    ]


def asked_setting(sheet: Sheet) -> str | None:
    """The setting that the page is waiting for."""
    if sheet.elsewhere or _reading_question(sheet):
        return None
    if sheet.proposal.questions:
        return sheet.proposal.questions[0].setting
    return sheet.found.mistake.setting if sheet.found.mistake else None


def _finding(sheet: Sheet) -> list[Part]:
    found, roles = sheet.found, sheet.roles
    if sheet.elsewhere:
        return [
            _headline(f"These look like {_ELSEWHERE[sheet.proposal.kind][0]}."),
            html.P("They need no time or event here. Their page asks for its own columns."),
        ]
    if found.mistake:
        remedy = found.mistake.remedy
        if found.mistake.setting == "event" and roles.get("to") and not roles.get("event"):
            remedy = (
                f"Choose the event column. If a date in '{roles['to']}' is itself the event, "
                "give the study's closing date or a column of last contacts."
            )
        return [_headline(found.mistake.problem), html.P(remedy)]
    assert found.sample
    is_named = sheet.endpoint and not sheet.endpoint.name.startswith(UNNAMED)
    reasons = () if sheet.example else reasons_for(found.stored, roles)
    patients = count_of(found.sample.patients, "patient")
    name = f"{sheet.endpoint.name}: " if sheet.endpoint else ""
    events = count_of(found.sample.data.events, "event")
    lacking = (
        f"{count_of(len(found.lacking), 'of them lacks', 'of them lack')} "
        f"'{roles.get('covariate')}', and will not be in its percentile curves."
    )
    return [
        _headline(f"{name}{patients} can be used, with {events}."),
        html.P(found.follow_up_sentence(reasons)),
        _event_reading(sheet),
        _left_out(sheet),
        html.P(lacking) if len(found.lacking) else None,
        None if found.sample.unit or sheet.example else _unit_question(sheet),
        None if sheet.example or is_named else _event_question(),
    ]


def _event_reading(sheet: Sheet) -> Component:
    """Nothing in a file need show that its 1 stands for the living."""
    other, words = sheet.found.other_code, sheet.found.event_sentence()
    if other is None or sheet.example:
        return html.P(words)
    return html.P(
        [words, " ", act(f"No, {other} is the event", "roles", {"event_value": other}, "link")]
    )


def _rearranged(sheet: Sheet) -> Part:
    """The grid does not look like the file then, which must not come as a surprise."""
    account = sheet.table.details.get("account", ())
    if not (said := [each["text"] for each in account if each["setting"] == "layout"]):
        return None
    change = show("Change the layout", {}, "layout") if sheet.has_file else None
    return html.P([" ".join(said), " ", change])


def _left_out(sheet: Sheet) -> Part:
    reasons = sheet.found.unused["reason"].value_counts()
    if reasons.empty:
        return None
    rows = count_of(int(reasons.sum()), "row is", "rows are")
    each = [f"{count:,} because {reason}" for reason, count in reasons.items()]
    why = (
        f" because {reasons.index[0]}"
        if len(each) == 1
        else f": {list_of(each, most=_MOST_REASONS)}"
    )
    return html.P([f"{rows} left out{why}. ", _show_rows("Show the left-out rows", "left out")])


def _show_rows(words: str, mark: str) -> Component:
    return show(words, {"only": mark, "search": None}, "only")


def _look_alikes(sheet: Sheet) -> Part:
    if not (alike := sheet.found.look_alikes):
        return None
    words = (
        f"in '{sheet.roles['id']}', {count_of(len(alike), 'id is', 'ids are')} written in ways "
        f"that differ only in case, spacing or Unicode form, as in {columns.quoted(alike[0])}. "
        "Each spelling counts as someone else. If they are the same, spell them alike in the file. "
    )
    return html.P([words, _show_rows("Show these rows", "look-alike")], className="warning")


def _unit_question(sheet: Sheet) -> Component:
    units = [act(unit, "roles", {"time_unit": unit}) for unit in DAYS]
    words = f"What is the unit of '{as_list(sheet.roles.get('time'))[0]}'?"
    return html.P([html.Span(words), *units], className="units")


def _event_question() -> Component:
    names = [
        act(event, "name-endpoint", {"endpoint_name": name}) for event, name in _EVENTS.items()
    ]
    other = show("something else", {}, "endpoint_name")
    return html.P([html.Span("What kind of event is it?"), *names, other], className="units")


def _other_pages() -> Component:
    grafts, growth = (
        dcc.Link(words, href=get_relative_path(f"/{route}"))
        for route, words in (("grafts", "kidney grafts"), ("growth", "growth charts"))
    )
    return html.Span([" A file for ", grafts, " or ", growth, " needs no time or event."])


def _links(sheet: Sheet) -> list[Component]:
    routes = {}
    if sheet.found.sample and not sheet.found.mistake:
        if sheet.roles.get("covariate"):
            routes["percentiles"] = "Show the percentile curves"
        routes["survival"] = "Survival curves"
    if (kind := sheet.proposal.kind) != "survival":
        routes[kind] = _ELSEWHERE[kind][1]
    return [
        dcc.Link(
            f"{words} →",
            href=get_relative_path(f"/{route}"),
            className="button" if at else "button main",
        )
        for at, (route, words) in enumerate(routes.items())
    ]


def _pickers(sheet: Sheet) -> list[Component]:
    """For a file that holds several tables."""
    details = sheet.table.details
    context = sheet.context({**sheet.read, **details.get("read", {})})
    return [
        live("read", choice(context, setting, label, details[f"{setting}s"]))
        for setting, label in (("member", "File"), ("sheet", "Sheet"))
        if len(details.get(f"{setting}s", ())) > 1 and sheet.has_file
    ]


def _question(sheet: Sheet) -> list[Part]:
    """One at a time, as an answer often settles the next."""
    mistake = sheet.found.mistake
    if asked := _reading_question(sheet):
        options = asked["choices"].items()
        answers = [act(words, "read", {asked["setting"]: value}) for value, words in options]
        return _asking("Which way is the file meant?", asked["problem"], answers)
    if sheet.elsewhere:
        return []
    if sheet.proposal.questions:
        return _proposed(sheet, sheet.proposal.questions[0])
    if isinstance(mistake, AmbiguityError) and mistake.setting in ("event_value", "blank_event"):
        options = mistake.choices.items()
        answers = [act(words, "roles", {mistake.setting: value}) for value, words in options]
        return _asking(mistake.remedy, mistake.problem, answers)
    return []


def _reading_question(sheet: Sheet) -> Mapping[str, Any] | None:
    facts = (columns.facts_of(sheet.table, name) for name in sheet.table.frame)
    return next((each["question"] for each in facts if "question" in each), None)


def _proposed(sheet: Sheet, question: Question) -> list[Part]:
    answers = [_answer(question, each) for each in question.candidates[:_MOST_ANSWERS]]
    if question.setting == "event_value" and len(question.candidates) > 2:
        answers = [_several_answers(sheet, question)]
    if question.setting == "closing_date":
        box = text(
            sheet.context(), "answer:closing_date", "Closing date", placeholder="year-month-day"
        )
        answers.append(form("roles", "Use this date", box))
    own = "You can also choose" if answers else "Choose"
    elsewhere = _other_pages() if question.setting == "event" else None
    more = html.P([f"{own} the columns under “What is studied?”", elsewhere], className="hint")
    if sheet.found.sample:
        go_on = act("Go on without it", "answer", {"setting": question.setting}, "link")
        return [*_asking(question.text, "", answers), html.P(go_on)]
    return [*_asking(question.text, "", answers), more]


def _several_answers(sheet: Sheet, question: Question) -> Component:
    options = {
        each.label: f"{each.label} ({', '.join(each.values)})" if each.values else each.label
        for each in question.candidates
    }
    ticked = [each for each in sheet.drafts.get("answer:label") or () if each in options]
    context = sheet.context({"answer:label": ticked})
    ticks = choices(context, "answer:label", "Choose one or more", options)
    return form("answer", "These mean the event", ticks, setting=question.setting)


def _answer(question: Question, candidate: Candidate) -> Component:
    words = [html.Strong(candidate.label), " ", html.Small(", ".join(candidate.values))]
    return act(words, "answer", {"setting": question.setting, "label": candidate.label})


def _asking(question: str, why: str, answers: list[Component]) -> list[Part]:
    buttons = html.Div(
        answers, className="answers", role="group", **attributes(aria_label="Answers")
    )
    return [_headline(question), html.P(why) if why else None, buttons]


def _headline(words: str) -> Component:
    return html.P(words, className="headline", tabIndex=-1)


def _codes(sheet: Sheet) -> Part:
    table = sheet.table
    suspects = [
        (name, code)
        for name in table.frame
        for code in columns.facts_of(table, name).get("suspects", ())
    ]
    buttons = [
        act(
            f"{number_label(code)} in {name} "
            f"({count_of(int((table.frame[name] == code).sum()), 'row')}) means missing",
            "read",
            {"missing_codes": f"{name}={number_label(code)}"},
        )
        for name, code in suspects[:_MOST_CODES]
    ]
    words = "these look like codes for a missing value. They count as numbers until you say so."
    row = html.Div(buttons, className="row")
    return html.Div([words, row], className="warning") if buttons else None


def _identity(sheet: Sheet) -> Part:
    table = sheet.table
    found = {} if sheet.example else table.memo("identifying", lambda: identifying_columns(table))
    if not found:
        return None
    kinds = list_of([f"'{name}' looks like {what}" for name, what in found.items()])
    renumbered = (
        " Running numbers replace the patient id." if sheet.roles.get("id") in found else ""
    )
    ticked = [name for name in sheet.drafts.get("identity:column", found) or () if name in found]
    context = sheet.context({"identity:column": ticked})
    ticks = choices(context, "identity:column", "Columns to drop", list(found))
    return html.Div(
        [
            f"{kinds}, which could identify patients.",
            form("drop", "Drop the ticked columns", ticks),
            hint(
                f"They are deleted from the server, with the file as you uploaded it.{renumbered}"
            ),
        ],
        className="warning identity",
    )
