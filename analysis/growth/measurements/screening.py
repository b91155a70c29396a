"""Values that are implausible, look like a slip, or do not fit the child's other visits."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...wording import count_of, format_number
from .course import Course, carried_forward, swapped
from .measures import SIZES, UNIT_NAMES, UNITS
from .usual_sizes import rough_z, typical

PROBLEMS = {
    "implausible": "Implausible",
    "unit": "Likely unit mix-up",
    "shrinks": "Child shrinks",
    "swapped": "Height and weight swapped",
    "repeated": "Carried forward",
    "transposed": "Digits transposed",
    "jump": "Impossible jump",
}

_PLAUSIBLE = {"height": (-6, 6), "weight": (-6, 8), "head": (-6, 6), "bmi": (-6, 8)}
# More than measuring error, and than the 0.7 cm between lying and standing.
SHRINKS_CM = {"height": 1.5, "head": 1.0}
_COLUMNS = ("line", "id", "age", "measure", "value", "problem", "detail", "converted")


def find_suspects(
    visits: pd.DataFrame, units: Mapping[str, str], courses: bool = True
) -> pd.DataFrame:
    """A row for each suspect value, in years, cm and kg. It needs the visits' ages.

    Without `courses`, a child's other visits serve only to find units and shrinking, and a
    column of BMI is not screened.
    """
    parts = []
    if "age" in visits:
        visits = visits.sort_values(
            [name for name in ("child", "age", "height", "weight") if name in visits]
        )
        names = [name for name in ("height", "weight", "head") if name in visits]
        parts = [_screen(visits[visits[name].notna()], name, units[name]) for name in names]
        others = visits["child"].duplicated().any() or {"height", "weight"} <= set(names)
        if courses and names and others:
            parts = _with_courses(visits, dict(zip(names, parts, strict=True)), units)
        if "height" in visits and "weight" in visits:
            listed = pd.concat([part["line"] for part in parts])
            parts.append(_mismatched(visits[~visits.index.isin(listed)]))
        if courses and "bmi" in visits:
            parts.append(_unlikely_bmi(visits))
    if not (parts := [part for part in parts if len(part)]):
        numeric = dict.fromkeys(("age", "value", "converted"), float) | {"line": int}
        return pd.DataFrame(columns=list(_COLUMNS)).astype(numeric)
    return pd.concat(parts).sort_values(["line", "measure"], ignore_index=True)


def decided(suspects: pd.DataFrame, default: str, exceptions: Sequence[str]) -> pd.DataFrame:
    """The suspects with an `action` each. What cannot be converted is dropped.

    Exchanged digits are too much of a guess to be put right for all at once.
    """
    if suspects.empty:
        return suspects.assign(action=pd.Series(dtype=object))
    chosen = dict(exception.rsplit(":", 1) for exception in exceptions)
    action = _keys(suspects).map(lambda key: chosen.get(key, default)).astype(object)
    guessed = (suspects["problem"] == "transposed") & ~_keys(suspects).isin(chosen)
    unknown = suspects["converted"].isna() | guessed
    return suspects.assign(action=action.mask((action == "convert") & unknown, "drop"))


def changes_made(suspects: pd.DataFrame, exceptions: Sequence[str]) -> list[str]:
    notes = [
        *_counted(suspects, "drop", "left out"),
        *_counted(suspects, "convert", "corrected as the list of suspect values proposes"),
    ]
    if idle := {exception.rsplit(":", 1)[0] for exception in exceptions} - set(_keys(suspects)):
        count = count_of(len(idle), "decision is", "decisions are")
        notes.append(f"{count} not applied, as only suspect values can be decided on.")
    return notes


def kept_in(suspects: pd.DataFrame, measure: str | None = None) -> pd.DataFrame:
    """The suspects that are used as recorded, of those that a chart of `measure` draws on."""
    kept = suspects[suspects["action"] == "keep"]
    if measure in ("bmi", "weight_for_height"):
        return kept[kept["measure"].isin(["height", "weight", measure])]
    return kept[kept["measure"] == measure] if measure else kept


def doubts(suspects: pd.DataFrame, measure: str | None = None) -> list[str]:
    ending = "used as recorded. The list of suspect values gives the reasons"
    return _counted(kept_in(suspects, measure), "keep", ending)


def _keys(suspects: pd.DataFrame) -> pd.Series:
    return suspects["line"].astype(str) + ":" + suspects["measure"]


def _counted(suspects: pd.DataFrame, action: str, ending: str) -> list[str]:
    count = int((suspects["action"] == action).sum())
    return (
        [f"{count_of(count, 'suspect value is', 'suspect values are')} {ending}."] if count else []
    )


def _screen(visits: pd.DataFrame, name: str, unit: str) -> pd.DataFrame:
    age, value, child = (visits[column].to_numpy() for column in ("age", name, "child"))
    z = rough_z(name, age, value)
    low, high = _PLAUSIBLE[name]
    # The tables start at term, and a baby measured before it is rightly far below them.
    tiny = value < typical(name, age) * (0.08 if name == "weight" else 0.42)
    implausible = np.where(age < 0, tiny, z < low) | (z > high)
    by_child = pd.Series(np.where(implausible, np.nan, z)).groupby(child)
    known = by_child.transform("count").to_numpy() >= 3
    usual = np.where(known, by_child.transform("median").to_numpy(), 0.0)

    others = [other for other in UNITS[name] if other != unit]
    converted = value * np.array([[SIZES[other] / SIZES[unit]] for other in others])
    misses = np.abs([rough_z(name, age, each) - usual for each in converted])
    best, miss = misses.argmin(axis=0), misses.min(axis=0)
    apart = np.abs(z - usual)
    mixed = np.where(known, (apart > 3) & (miss < 1) & (age >= 0), False)
    mixed |= implausible & (miss < 3)

    fall = _falls(value, child, apart, ~(implausible | mixed), SHRINKS_CM.get(name, np.inf))
    rows = np.flatnonzero(mixed | implausible | (fall != 0))
    problems, details = [], []
    for i in rows:
        if mixed[i]:
            problems.append("unit")
            details.append(f"It would fit if it were in {UNIT_NAMES[others[best[i]]]}.")
        elif implausible[i]:
            problems.append("implausible")
            details.append(f"Far too {'small' if z[i] < 0 else 'large'} for the age.")
        else:
            problems.append("shrinks")
            side = "less than at the visit before" if fall[i] < 0 else "more than at the next visit"
            details.append(f"{format_number(abs(fall[i]) / SIZES[unit], 2)} {unit} {side}.")
    remedy = np.where(mixed[rows], converted[best[rows], rows], np.nan)
    return _listed(visits.iloc[rows], name, problems, details, remedy)


def _with_courses(
    visits: pd.DataFrame, first: Mapping[str, pd.DataFrame], units: Mapping[str, str]
) -> list[pd.DataFrame]:
    """The `first` findings, amended by what each child's other visits show."""
    courses = {name: Course.of(visits, name, units[name]) for name in first}
    gross = {name: rows[rows["problem"] != "shrinks"] for name, rows in first.items()}
    sound = {name: ~visits.index.isin(rows["line"]) for name, rows in gross.items()}
    swaps = {name: np.full(len(visits), np.nan) for name in first}
    if "height" in first and "weight" in first:
        swaps["height"], swaps["weight"] = swapped(courses["height"], courses["weight"], sound)
    sound = {name: sound[name] & np.isnan(swaps[name]) for name in first}
    copies, parts = carried_forward(courses, sound), []
    for name, course in courses.items():
        off = course.off_course(sound[name] & ~copies[name])
        rest = sound[name] & ~copies[name] & ~off & ~np.isnan(course.value)
        expected = course.expected(rest)
        digits = np.where(off | ~sound[name], course.transposed(expected), np.nan)
        too_large = course.sizing.z(course.value) > expected.z
        jumps = np.where(too_large, "Far more", "Far less").astype(object)
        falls = first[name].drop(gross[name].index)
        if (off | copies[name] | ~np.isnan(swaps[name])).any():
            falls = falls[falls["line"].isin(visits.index[off])]
            if name in SHRINKS_CM:
                again = _screen(visits[rest], name, units[name])
                falls = _joined([falls, again[again["problem"] == "shrinks"]])
        same = "The same as at the visit before, which a new measurement would seldom be."
        # Where several explain a value, the first of them stands.
        found = [
            _mended(visits, name, "swapped", "Each would fit in the other's place.", swaps[name]),
            gross[name][gross[name]["problem"] == "unit"],
            _mended(visits, name, "transposed", "It would fit with two digits exchanged.", digits),
            gross[name],
            _listed(visits[copies[name]], name, "repeated", same, np.nan),
            falls,
            _listed(
                visits[off], name, "jump", jumps[off] + " than the other visits suggest.", np.nan
            ),
        ]
        parts.append(_joined(found).drop_duplicates("line"))
    return parts


def _joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([part for part in parts if len(part)] or parts[:1])


def _mended(visits: pd.DataFrame, name: str, problem: str, detail: str, to: Floats) -> pd.DataFrame:
    return _listed(visits[~np.isnan(to)], name, problem, detail, to[~np.isnan(to)])


def _falls(value: Floats, child: Floats, apart: Floats, sound: Bools, limit: float) -> Floats:
    """Each fall between visits, laid on the one that is further from the child's usual z."""
    rows, fall = np.flatnonzero(sound), np.zeros(len(value))
    before, after = rows[:-1], rows[1:]
    drop = value[before] - value[after]
    shrinks = (child[before] == child[after]) & (drop > limit + 1e-9)
    earlier = apart[before] > apart[after]
    fall[np.where(earlier, before, after)[shrinks]] = np.where(earlier, drop, -drop)[shrinks]
    return fall


def _mismatched(visits: pd.DataFrame) -> pd.DataFrame:
    bmi = (visits["weight"] / (visits["height"] / 100) ** 2).to_numpy()
    rows = _bmi_side(visits["age"].to_numpy(), bmi) != 0
    details = [f"With this height it gives a BMI of {format_number(each)}." for each in bmi[rows]]
    return _listed(visits[rows], "weight", "implausible", details, np.nan)


def _unlikely_bmi(visits: pd.DataFrame) -> pd.DataFrame:
    side = _bmi_side(visits["age"].to_numpy(), visits["bmi"].to_numpy())
    details = [f"Far too {'small' if s < 0 else 'large'} for the age." for s in side[side != 0]]
    return _listed(visits[side != 0], "bmi", "implausible", details, np.nan)


def _bmi_side(age: Floats, bmi: Floats) -> Ints:
    """−1 where a BMI is implausibly low, 1 where it is implausibly high, and otherwise 0."""
    z, (low, high) = rough_z("bmi", age, bmi), _PLAUSIBLE["bmi"]
    return np.select([(z < low) & (age >= 0), z > high], [-1, 1], 0)


def _listed(
    visits: pd.DataFrame, name: str, problem: object, detail: object, converted: object
) -> pd.DataFrame:
    own = (visits[column].to_numpy() for column in ("id", "age"))
    cells = (visits.index, *own, name, visits[name].to_numpy(), problem, detail, converted)
    return pd.DataFrame(dict(zip(_COLUMNS, cells, strict=True)))
