"""The Data page's side panel: the endpoints, and which column is which."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from ...analysis.intake.described import column_options
from ...analysis.intake.roles import as_list
from ...analysis.intake.study_edits import study_of
from ...analysis.intake.units import DAYS
from ...analysis.wording import count_of
from ..controls import choice, choices, folded, hint, text, toggle
from .forms import Part, act, form, live
from .sheet import MOST_GROUPS, Sheet
from .verdict import asked_setting

_FORMS = {"time": "A duration", "dates": "Two dates"}
_BLANKS = {"missing": "Unknown: leave the row out", "censored": "No event (censored)"}


class _Roles:
    """Builds the controls for a sheet's roles, and marks the one that the page is waiting for."""

    def __init__(self, sheet: Sheet) -> None:
        time, second, *_ = [*as_list(sheet.roles.get("time")), None, None]
        self.sheet, self.asked = sheet, asked_setting(sheet)
        self.values = {**sheet.roles, "time": time, "second_time": second}
        self.context = sheet.context(self.values)
        dated = sheet.roles.get("from") or sheet.roles.get("to")
        self.by_dates = bool(dated and not time)

    def pick(
        self, role: str, label: str, options: Sequence[str], empty: str, help: str = ""
    ) -> Component:
        names = list(dict.fromkeys([*options, *as_list(self.values.get(role))]))
        shown = names if role.endswith("_unit") else column_options(self.sheet.table, names)
        return self.marked(role, choice(self.context, role, label, shown, help, placeholder=empty))

    def marked(self, role: str, control: Component) -> Component:
        return html.Div(control, className="asked" if role == self.asked else "")


def side_panel(sheet: Sheet) -> list[Part]:
    roles, switch = _Roles(sheet), _switch(sheet)
    numbers, dates = sheet.names("number"), sheet.names("date")
    given_as = sheet.context({"form": "dates" if roles.by_dates else "time"})
    closes_here = roles.by_dates and (
        not sheet.roles.get("event") or any(map(sheet.roles.get, ("closing_date", "last_seen")))
    )
    form_choice = choice(given_as, "form", "Follow-up is given as", _FORMS)
    patient = live(
        "roles", roles.pick("id", "Patient id", sheet.names("number", "text"), "None: a row each")
    )
    main = [
        _name(sheet) if switch is None else switch,
        live("form", form_choice) if dates or roles.by_dates else None,
        live(
            "roles",
            _dates(roles, closes_here) if roles.by_dates else _duration(roles),
            *_event(roles),
            roles.pick(
                "covariate", "Measurement", numbers + dates, "None", "What survival may depend on."
            ),
        ),
    ]
    if sheet.elsewhere:
        return [html.H2("What is studied?"), patient, folded("For a survival analysis", *main)]
    return [
        html.Div([html.H2("What is studied?"), hint("Every page uses this.")]),
        *main,
        patient,
        _more(roles, closes_here),
        _endpoint_edits(sheet, None if switch is None else _name(sheet)),
    ]


def _switch(sheet: Sheet) -> Part:
    names = [each.name for each in study_of(sheet.roles).endpoints]
    name = sheet.endpoint.name if sheet.endpoint else None
    if len(names) == bool(name):
        return None
    context, unchosen = sheet.context({"endpoint": name}), None if name else "Choose one"
    return live("endpoint", choice(context, "endpoint", "Endpoint", names, placeholder=unchosen))


def _name(sheet: Sheet) -> Component:
    box = text(
        sheet.context({"endpoint_name": sheet.endpoint.name if sheet.endpoint else None}),
        "endpoint_name",
        "Name of the endpoint",
        placeholder="Such as Overall survival",
        when_done=True,
    )
    return live("name-endpoint", box)


def _duration(roles: _Roles) -> Component:
    numbers = roles.sheet.names("number")
    time = roles.pick("time", "Time", numbers, "Choose a column")
    unit = roles.pick("time_unit", "Its unit", list(DAYS), "None")
    second = roles.pick("second_time", "Or, where that is empty", numbers, "None")
    units = html.Div([unit, _shown_unit(roles)], className="pair")
    return html.Div(
        [time, second if roles.values["second_time"] else None, units], className="stack"
    )


def _dates(roles: _Roles, closes_here: bool) -> Component:
    dates = roles.sheet.names("date")
    ends = [roles.pick(role, role.title(), dates, "Choose a column") for role in ("from", "to")]
    closing = _closing(roles) if closes_here else []
    return html.Div([*ends, *closing, _shown_unit(roles)], className="stack")


def _closing(roles: _Roles) -> list[Part]:
    dates = roles.sheet.names("date")
    last_seen = roles.pick("last_seen", "Or else last seen on", dates, "None")
    closing = text(
        roles.context,
        "closing_date",
        "Closing date of the study",
        "All follow-up is censored on this day.",
        placeholder="year-month-day",
        when_done=True,
    )
    return [last_seen if roles.by_dates else None, roles.marked("closing_date", closing)]


def _event(roles: _Roles) -> list[Part]:
    sheet, events = roles.sheet, roles.sheet.found.events
    few = [
        row["name"]
        for row in sheet.summary
        if 0 < row["distinct"] <= MOST_GROUPS or row["kind"] == "date"
    ]
    help = "" if events else "Who died, or had the event that you study."
    column = roles.pick(
        "event", "Event", few, "None" if roles.by_dates else "Choose a column", help
    )
    if not events:
        return [column, None]
    values = choices(
        sheet.context({"event_value": [value for value, (_, chosen) in events.items() if chosen]}),
        "event_value",
        "Which values mean the event?",
        {value: f"{value} ({count_of(rows, 'row')})" for value, (rows, _) in events.items()},
        "The others are censored.",
    )
    return [column, roles.marked("event_value", values)]


def _shown_unit(roles: _Roles) -> Component:
    own = "days" if roles.by_dates else roles.values.get("time_unit") or "The same"
    return roles.pick("show_unit", "Show times in", list(DAYS), own)


def _more(roles: _Roles, closes_here: bool) -> Component:
    sheet, timed = roles.sheet, not roles.by_dates
    numbers, dates = sheet.names("number"), sheet.names("date")
    second = roles.pick(
        "second_time",
        "Where the time is empty, use",
        numbers,
        "None",
        "Such as days to last contact.",
    )
    start = roles.pick("from", "Date when follow-up starts", dates, "None", "To use other dates.")
    closes = not closes_here and (sheet.roles.get("from") or sheet.roles.get("closing_date"))
    controls = live(
        "roles",
        second if timed and not roles.values["second_time"] else None,
        roles.pick(
            "entry",
            "Late entry, or start of the interval",
            numbers + dates,
            "None",
            "A patient is at risk only after this.",
        ),
        choice(
            roles.context,
            "blank_event",
            "An empty event cell means",
            _BLANKS,
            placeholder="Unknown, but ask if in doubt",
        ),
        toggle(
            roles.context,
            "last_visit",
            "The rows are visits",
            "Follow-up ends at the first with the event, or else at the last.",
        )
        if sheet.roles.get("last_visit") or _has_visits(sheet)
        else None,
        start if timed and dates else None,
        *(_closing(roles) if closes else []),
    )
    waiting = timed and roles.asked in ("entry", "from")
    return folded("More about the follow-up", controls, open=waiting)


def _has_visits(sheet: Sheet) -> bool:
    """Whether the rows could be visits: some share an id, and they are no intervals."""
    ids = sheet.table.frame.get(sheet.roles.get("id", ""))
    return ids is not None and not (sheet.roles.get("entry") or ids.dropna().is_unique)


def _endpoint_edits(sheet: Sheet, rename: Part) -> Component:
    name = text(sheet.context(), "add:name", "Another endpoint", placeholder="Such as Recurrence")
    noun = remove = None
    if endpoint := sheet.endpoint:
        box = text(
            sheet.context({"noun": endpoint.noun}),
            "noun",
            "Sentences speak of the risk of",
            placeholder=sheet.found.sample.outcome.event if sheet.found.sample else None,
            when_done=True,
        )
        noun = live("name-endpoint", box)
        remove = act(
            f"Remove '{endpoint.name}'", "remove-endpoint", {"name": endpoint.name}, "link"
        )
    again = None if sheet.example else act("Guess the endpoints again", "guess-again", {}, "link")
    return folded(
        "Edit the endpoints",
        rename,
        noun,
        form("add-endpoint", "Add the endpoint", name),
        html.Div([remove, again], className="page-actions"),
    )
