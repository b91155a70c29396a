"""A reference that a user brings, and the file in which a fitted chart is kept."""

import re
from collections.abc import Mapping
from pathlib import PurePath

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import AmbiguityError, InputError
from ...intake.columns import kind_of, labels, match_label, numbers, quoted
from ...intake.names import name_key, words_of
from ...table import Table
from ...wording import format_number, list_of
from ..measurements.guess import NOT_A_SIZE, abridged, role_of, stated_unit, unit_in
from ..measurements.measures import AGES, MEASURES, SIZES, UNIT_NAMES, UNITS
from ..measurements.sexes import read_sexes, sex_in
from ..measurements.usual_sizes import settle_units
from ..settings import ScoreSettings
from .reference import LmsTable, PercentileTable, Piece, Reference
from .standards import BUILT_IN, first_cdc, standard

FORMAT = "centilia-growth-reference-1"

_PERCENTILE = re.compile(r"(?:p|c|pct|centile|percentile)?[ _]?(\d+(?:[._]\d+)?)(?:st|nd|rd|th|%)?"
                         r"(?:[ _]?(?:per)?centile)?")  # fmt: skip
# WHO's own tables write the 0.1st and 99.9th percentiles without a point.
_WHO_SPELLING = {"01": "0.1", "999": "99.9"}
_COLUMNS = {
    "format": "format",
    "chart": "chart group reference population",
    "measure": "measure measurement indicator",
    "x_unit": "xunit ageunit ageunits",
    "unit": "unit units measureunit measureunits yunit",
    "L": "l lambda nu",
    "M": "m mu",
    "S": "s sigma",
    "percentile": "percentile centile",
    "y": "y value",
    "x": "x",
}
_LAYOUT = (
    "Give a column of age, one of sex, and either L, M and S or a column for each percentile, "
    "named as P3, P50, P97."
)


def find_reference(table: Table, settings: ScoreSettings) -> Reference | None:
    name = (settings.reference or "none").lower()
    if name == "none":
        return None
    if name in BUILT_IN:
        return first_cdc() if (name, settings.edition) == ("cdc", 1) else standard(name)
    if (file := table.linked.get("reference")) is None:
        problem = f"There is no reference '{settings.reference}'."
        raise InputError(
            problem, "Choose who-cdc, cdc, who or your own table.", setting="reference"
        )
    asked = (settings.reference_chart, settings.reference_measure, settings.reference_male)
    return file.memo(("reference", asked), lambda: read_reference(file, *asked))


def reference_rows(measure: str, tables: Mapping[str, PercentileTable]) -> pd.DataFrame:
    """Fitted charts by sex, as `read_reference` reads them. A blank row marks a gap."""
    parts = []
    for sex, table in tables.items():
        head = {"format": FORMAT, **_heading(measure, sex)}
        curves = {f"P{p:g}": row for p, row in zip(table.percentiles, table.curves, strict=True)}
        parts.append(pd.DataFrame({**head, "x": table.x, **curves}))
    widest = max(parts, key=lambda part: part.shape[1]).columns
    return pd.concat(parts, ignore_index=True)[widest]


def lms_rows(measure: str, sex: str, table: LmsTable) -> pd.DataFrame:
    """A fitted chart for other programs. `read_reference` reads it too."""
    values = dict(zip("LMS", table.lms, strict=True))
    return pd.DataFrame({**_heading(measure, sex), "x": table.x, **values})


def _heading(measure: str, sex: str) -> dict[str, str]:
    chart = MEASURES[measure]
    x_unit = {"age": "years", "height": "cm"}.get(chart.x, "")
    unit = {"weight": "kg", "bmi": "kg/m2", "y": ""}.get(chart.y, "cm")
    return {"measure": measure, "sex": sex, "x_unit": x_unit, "unit": unit}


def read_reference(
    file: Table, chart: str | None = None, measure: str | None = None, male: str | None = None
) -> Reference:
    """Read LMS values or percentiles, for any measures and sexes, long or wide."""
    keys = {name_key(name): name for name in reversed(list(file.frame))}
    columns = {
        role: found[0]
        for role, spellings in _COLUMNS.items()
        if (found := [keys[key] for key in spellings.split() if key in keys])
    }
    if "format" in columns and set(labels(file, columns["format"]).dropna()) - {FORMAT}:
        problem = "The reference is in a format that this version of Centilia does not know."
        raise InputError(problem, "Update Centilia.", setting="reference")
    x_name = columns.get("x") or _x_column(file, set(columns.values()))
    values = _values(file, columns)
    rows = pd.DataFrame({"x": numbers(file, x_name, "reference")})
    for role in ("chart", "measure", "x_unit", "unit"):
        given = labels(file, columns[role]).astype(object) if role in columns else None
        rows[role] = "" if given is None else given.where(given.notna(), "")
    rows["sex"], notes = _sexes(file, male)
    rows = rows[rows["x"].notna() & rows["sex"].notna()]
    chart = _one_chart(file, columns.get("chart"), rows["chart"], chart)
    rows = rows[rows["chart"] == chart]

    pieces: dict[tuple[str, str], list[Piece]] = {}
    for (word, sex, x_word, y_word), own in rows.groupby(["measure", "sex", "x_unit", "unit"]):
        which = _measure_in(word) if word else _measure_of(file, x_name, measure)
        if which is None:
            notes.append(f"The reference's rows for '{word}' are not used.")
            continue
        units = unit_in(x_word) or stated_unit(file, x_name), unit_in(y_word)
        steps = _between_steps(values.loc[own.index].assign(x=own["x"]).drop_duplicates(), notes)
        tables = [_table(which, part, units, notes) for part in steps]
        stops = [*(table.x[0] for table in tables[1:]), np.inf]
        parts = (Piece(table, stop=stop) for table, stop in zip(tables, stops, strict=True))
        pieces.setdefault((which, sex), []).extend(parts)
    if not pieces:
        problem = "The reference has no rows for height, weight, BMI or head size."
        raise InputError(problem, _LAYOUT, setting="reference")
    # Where two tables overlap, as those for infants and children do, the later one wins.
    ordered = {key: sorted(own, key=lambda piece: piece.table.x[0]) for key, own in pieces.items()}
    name = chart or PurePath(file.name).stem or "reference"
    return Reference(name, ordered, tuple(dict.fromkeys(notes)))


def _x_column(file: Table, taken: set[str]) -> str:
    free = [name for name in file.frame if name not in taken and kind_of(file, name) == "number"]
    found = [name for name in free if role_of(name) == "age" or unit_in(name) in AGES]
    if found := found or [name for name in free if role_of(name) == "height"]:
        return str(found[0])
    raise InputError("The reference has no column of age or height.", _LAYOUT, setting="reference")


def _values(file: Table, columns: Mapping[str, str]) -> pd.DataFrame:
    """Columns L, M and S; or percentile and y; or one named by each percentile."""
    for layout in (("L", "M", "S"), ("percentile", "y")):
        if all(role in columns for role in layout):
            return pd.DataFrame({r: numbers(file, columns[r], "reference") for r in layout})
    curves = {}
    for name in file.frame:
        if found := _PERCENTILE.fullmatch(name.lower().replace("median", "50")):
            percentile = float(_WHO_SPELLING.get(found[1], found[1]).replace("_", "."))
            if 0 < percentile < 100:
                curves[percentile] = numbers(file, name, "reference")
    if len(curves) < 2:
        problem = "The reference has neither L, M and S nor two or more percentiles."
        raise InputError(problem, _LAYOUT, setting="reference")
    return pd.DataFrame(curves)


def _sexes(file: Table, male: str | None) -> tuple[pd.Series | str, list[str]]:
    name = next((name for name in file.frame if role_of(name) == "sex"), None)
    if name is None:
        if sex := sex_in(file.name):
            return sex, [f"By its file's name, the reference is for {sex} children only."]
        return "all", [
            "The reference has no column of sex, so it is used for boys and girls alike."
        ]
    given = labels(file, name).astype(object)
    if given.isin(["all", "both", "All", "Both"]).all():
        return "all", []
    meaning, _ = read_sexes(file, name, male, None, "reference_male")
    return given.map(meaning), []


def _one_chart(file: Table, column: str | None, charts: pd.Series, wanted: str | None) -> str:
    known: list[str] = list(charts.unique())
    if column is None or len(known) < 2:
        return known[0] if known else ""
    if wanted and (found := match_label(file, column, wanted, known)):
        return found[0]
    raise AmbiguityError(
        f"The reference holds {len(known)} charts: {quoted(known)}.",
        "Choose one.",
        setting="reference_chart",
        choices={name: name for name in known[:50]},
    )


def _measure_in(words: str) -> str | None:
    if words in MEASURES:
        return words
    if NOT_A_SIZE.intersection(words_of(words := abridged(words))):
        return None
    short = {"wfl": "weight_for_height", "wfh": "weight_for_height", "wfa": "weight"}
    short |= {"hfa": "height", "lhfa": "height", "bfa": "bmi", "hcfa": "head"}
    roles = {short.get(word) or role_of(word) for word in words_of(words)} & set(MEASURES)
    if roles == {"weight", "height"}:
        return "weight_for_height"
    return roles.pop() if len(roles) == 1 else None


def _measure_of(file: Table, x_name: str, given: str | None) -> str:
    if role_of(x_name) == "height":
        return "weight_for_height"
    if found := given or _measure_in(file.name):
        return found
    raise AmbiguityError(
        "The reference does not say what it measures.",
        "Choose the measure.",
        setting="reference_measure",
        choices={name: each.title for name, each in MEASURES.items() if name != "other"},
    )


def _between_steps(values: pd.DataFrame, notes: list[str]) -> list[pd.DataFrame]:
    """An age that comes twice in a row, inside the table, ends one part and starts the next."""
    keys = ["x", *({"percentile"} & set(values))]
    twice = values.duplicated(keys)
    if not twice.any():
        return [values]
    steps, x = np.unique(values["x"][twice]), values["x"]
    curves = x.groupby(values["percentile"] if "percentile" in values else np.zeros(len(x)))
    inside = x.min() < steps[0] and steps[-1] < x.max() and 3 * len(steps) <= x.nunique()
    if not inside or (curves.diff() < 0).any() or values[twice].duplicated(keys).any():
        raise _fault(twice, "repeats an age with other values", "Keep one row for each age.")
    where = list_of([format_number(step) for step in steps])
    notes.append(
        f"The reference has two rows at {where}. That is a step: the second holds from there."
    )
    return [part for _, part in values.groupby(np.searchsorted(steps, x) + twice.to_numpy())]


def _table(
    measure: str, values: pd.DataFrame, units: tuple[str | None, str | None], notes: list[str]
) -> LmsTable | PercentileTable:
    lines = pd.Series(values.index, values["x"]).groupby(level=0).first()
    if "percentile" in values:
        values = values.pivot(index="x", columns="percentile", values="y").reset_index()
    values = values.sort_values("x").set_axis(lines.to_numpy())
    x = values.pop("x").to_numpy()
    if "M" in values:
        if (faulty := (values[["M", "S"]] <= 0).any(axis=1)).any():
            raise _fault(faulty, "has an M or S that is not above zero", "Correct it.")
        power, median, variation = values[["L", "M", "S"]].to_numpy().T
        x_size, y_size = _sizes(measure, x, median, units, notes)
        return LmsTable(x * x_size, np.array([power, median * y_size, variation]))
    values = values.dropna(axis=1, how="all").sort_index(axis=1)
    percentiles = values.columns.to_numpy(dtype=float)
    if len(percentiles) < 2 or percentiles[0] <= 0 or not 1 < percentiles[-1] < 100:
        problem = "The reference needs two or more percentiles, between 0 and 100."
        raise InputError(problem, _LAYOUT, setting="reference")
    if (faulty := (values.diff(axis=1) < 0).any(axis=1) | (values <= 0).any(axis=1)).any():
        raise _fault(faulty, "has percentiles that do not rise from above zero", "Correct it.")
    curves = values.where(values.notna().all(axis=1), axis=0).to_numpy().T
    middle = curves[np.argmin(np.abs(percentiles - 50))]
    x_size, y_size = _sizes(measure, x, middle, units, notes)
    return PercentileTable(x * x_size, percentiles, curves * y_size)


def _sizes(
    measure: str, x: Floats, y: Floats, units: tuple[str | None, str | None], notes: list[str]
) -> tuple[float, float]:
    """What takes the table's x and y to years, cm and kg."""
    if measure == "other":
        return 1.0, 1.0
    names = MEASURES[measure].x, MEASURES[measure].y
    values = {name: own for name, own in zip(names, (x, y), strict=True) if name in UNITS}
    stated = {n: u for n, u in zip(names, units, strict=True) if u and u in UNITS.get(n, ())}
    try:
        settled = settle_units(values, stated)
    except InputError as unclear:
        remedy = "Name its columns with their units, as in 'age_months', or add a column 'unit'."
        problem = f"In the reference: {unclear.problem}"
        raise InputError(problem, remedy, setting="reference") from None
    for name in sorted(set(settled) - set(stated)):
        notes.append(
            f"Judging by the values, the reference gives {name} in {UNIT_NAMES[settled[name]]}."
        )
    return SIZES[settled[names[0]]], SIZES[settled.get(names[1], "")]


def _fault(faulty: pd.Series, what: str, remedy: str) -> InputError:
    problem = f"Line {faulty.idxmax()} of the reference {what}."
    return InputError(problem, remedy, setting="reference")
