"""Several rows for one patient: repeats that count once, visits, or start-stop intervals."""

import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..errors import InputError
from ..table import Table
from ..wording import count_of
from .columns import find_column
from .events import read_events
from .follow_up import FollowUp, Key
from .guesses.clues import is_steady
from .names import label_of
from .outcome import endpoint_in
from .selection import select, split_condition
from .settings import FollowUpSettings


def merge_rows(cells: dict[Key, pd.Series], ids: pd.Series) -> dict[Key, pd.Series]:
    """One row for each id, on its first line, with blanks filled from the id's other rows."""
    patient, _ = pd.factorize(ids.cat.codes.to_numpy())
    first = ~ids.duplicated().to_numpy()
    merged = {}
    for key, column in cells.items():
        filled = np.flatnonzero(column.notna())
        source = np.flatnonzero(first)
        source[patient[filled[::-1]]] = filled[::-1]
        values = (column.cat.codes if column.dtype == "category" else column).to_numpy()
        differing = filled[values[filled] != values[source[patient[filled]]]]
        if len(differing):
            rows = [source[patient[differing[0]]], differing[0]]
            shown = [_shown(column, row) for row in rows]
            count = count_of(len(np.unique(patient[differing])), "patient")
            raise InputError(
                f"Rows with the same '{ids.name}' disagree on '{key[1]}' for {count}: "
                f"'{ids.iloc[rows[0]]}' has {shown[0]} and {shown[1]}.",
                "Correct the file, filter it to one row for each patient, or choose no id if each "
                "row should count. If the rows are "
                "intervals of follow-up, choose the column in which each one starts as the entry. "
                "If they are visits, let the last visit decide.",
                setting="id",
            )
        merged[key] = column.iloc[source].set_axis(ids.index[first])
    return merged


def deciding_visits(
    cells: dict[Key, pd.Series], ids: pd.Series, follow_up: FollowUp
) -> dict[Key, pd.Series]:
    """The cells of rows that are visits, with only those left that stand for each patient.

    The follow-up ends at the first visit with the event, or else at the last with a status.
    Any other column gives its earliest value, as a later one would look into the future.
    """
    roles = {role: column for (role, _), column in reversed(cells.items())}
    ends = [column for (role, _), column in cells.items() if role in ("time", "to", "last_seen")]
    when = ends[0]
    for column in ends[1:]:
        when = when.where(when.notna(), column)
    status = roles.get("event", ends[0])
    if status.dtype.kind == "M":
        had, known = status.notna(), when.notna()
    else:
        events = read_events(follow_up.table, status.name, follow_up.settings.event_value)
        stated = status.notna() | (follow_up.settings.blank_event == "censored")
        had, known = status.isin(events.labels), stated & when.notna()
    patient, rank = ids.cat.codes.to_numpy(), when.rank(method="first").fillna(0).to_numpy()
    deciding = _firsts(patient, np.lexsort((np.where(had, rank, -rank), ~known, ~had)))
    # A status that is given once, on a row without a time, belongs to the last visit.
    unsure = ~ids.isin(ids[known]).to_numpy()
    last = _firsts(patient, np.argsort(-rank, kind="stable"))
    ended = pd.Series(np.where(deciding & had & known, rank, np.inf)).groupby(patient)
    marked = known if status.dtype.kind == "M" else known & status.notna()
    revived = marked & ~had & (rank > ended.transform("min").to_numpy())
    if count := ids[revived].nunique():
        follow_up.warnings.append(
            f"In '{status.name}', {count_of(count, 'patient has', 'patients have')} a visit "
            "without the event after one with it. The first event counts."
        )
    visits = had[known].groupby(ids[known], observed=True).agg(["size", "sum"])
    repeated = visits[(visits["size"] > 1) & (visits["sum"] > 0)]
    copied = len(repeated) >= 3 and (repeated["size"] == repeated["sum"]).all()
    if copied and not is_steady(when[had], ids[had]):
        follow_up.warnings.append(
            f"In '{status.name}', those who have the event have it at every visit, so it is "
            "placed at their first and survival may look far too short. If it is their final "
            "status, choose a column that holds the whole follow-up."
        )
    follow_up.notes.append(
        "Each patient's follow-up ends at the first visit with the event, or else at the last "
        "visit. Other columns give their earliest value."
    )
    kept = {}
    for (role, name), column in cells.items():
        if role == "event":
            rows = deciding | (unsure & column.notna() & ~ids.isin(ids[had]))
        elif role in ("time", "to", "last_seen"):
            rows = np.where(unsure, last, deciding)
        elif role == "from":
            rows = np.ones(len(ids), dtype=bool)
        else:
            rows = _firsts(patient, np.lexsort((rank, column.isna())))
        kept[role, name] = column.where(rows)
    return kept


def cut_short(whole: Table, rows: Table, settings: FollowUpSettings) -> tuple[str, ...]:
    """A warning if a filter keeps patients without all their visits or intervals.

    To pick intervals by their values is usual, so there only an empty cell counts.
    """
    if not (settings.last_visit or settings.entry) or len(rows.frame) == len(whole.frame):
        return ()
    endpoint = endpoint_in(settings)
    own = endpoint.where if endpoint else ()
    frame = select(whole, settings.model_copy(update={"where": own})).frame
    ids = frame[find_column(whole, settings.id or "")]
    lost = ~frame.index.isin(rows.frame.index) & ids.notna() & ids.isin(rows.frame[ids.name])
    if settings.entry:
        names = [split_condition(whole, rule)[0] for rule in settings.where]
        lost &= frame[names].isna().any(axis=1)
    if not (count := ids[lost].nunique()):
        return ()
    return (
        f"The filter keeps only some of the rows of {count_of(count, 'patient')}, so their later "
        "follow-up and events may be lost. To keep whole patients, filter on a column that has "
        "the same value in each of their rows, and no empty cell.",
    )


def look_alikes(ids: pd.Series) -> list[list[str]]:
    """The groups of these labels that differ only in case, spacing or Unicode form."""
    spellings = pa.array(ids.cat.categories, pa.large_string())
    if _are_plain(spellings):
        return []
    keys = pc.replace_substring(pc.ascii_lower(spellings), " ", "")
    unusual = pc.invert(pc.ascii_is_printable(spellings))
    if pc.any(unusual).as_py():
        folded = [_id_key(each) for each in spellings.filter(unusual).to_pylist()]
        keys = pc.replace_with_mask(keys, unusual, pa.array(folded, keys.type))
    groups = keys.dictionary_encode().indices.to_numpy()
    alike = np.bincount(groups)[groups] > 1
    return [list(each) for each in ids.cat.categories[alike].groupby(groups[alike]).values()]


def look_alike_ids(ids: pd.Series) -> tuple[str, ...]:
    """A warning of `look_alikes`. It gives lines, since a warning may go where an id must not."""
    if not (alike := look_alikes(ids)):
        return ()
    lines = sorted((ids == each).idxmax() for each in alike[0][:2])
    return (
        f"In '{ids.name}', {count_of(len(alike), 'id is', 'ids are')} written in ways that "
        f"differ only in case, spacing or Unicode form, as on lines {lines[0]} and {lines[1]}. "
        "Each spelling counts as someone else. If they are the same, spell them alike in the file.",
    )


def _are_plain(spellings: pa.Array) -> bool:
    """In ASCII, with no space and in one case, as most ids are, no two can look alike."""
    letters = np.frombuffer(spellings.buffers()[2] or b"", np.uint8)
    lower, upper = (((letters >= ord(a)) & (letters <= ord(z))).any() for a, z in ("az", "AZ"))
    return bool(((letters > ord(" ")) & (letters <= ord("~"))).all() and not (lower and upper))


def _id_key(label: str) -> str:
    kinds = {"Cf": "", "Pd": "-"}
    letters = unicodedata.normalize("NFKC", label)
    plain = "".join(kinds.get(unicodedata.category(each), each) for each in letters)
    return "".join(plain.casefold().split())


def refuse_overlap(ids: pd.Series, entry: Floats, time: Floats) -> None:
    """A patient cannot be at risk twice at once."""
    patient = ids.cat.codes.to_numpy()
    order = np.lexsort((entry, patient))
    before, after = order[:-1], order[1:]
    overlapping = (patient[before] == patient[after]) & (entry[after] < time[before])
    if overlapping.any():
        one, other = before[overlapping.argmax()], after[overlapping.argmax()]
        raise InputError(
            f"The intervals of '{ids.iloc[one]}' on lines {ids.index[one]} and "
            f"{ids.index[other]} overlap.",
            "Each of a patient's rows must start where the one before it stops, or later.",
            setting="entry",
        )


def _firsts(patient: NDArray[np.integer], order: NDArray[np.integer]) -> Bools:
    """Marks the row of each patient that comes first in this order."""
    marked = np.zeros(len(patient), dtype=bool)
    marked[order[np.unique(patient[order], return_index=True)[1]]] = True
    return marked


def _shown(column: pd.Series, row: int) -> str:
    return f"{label_of(column.iloc[row])} on line {column.index[row]}"
