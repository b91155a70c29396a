"""Columns that could tell who a patient is."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..table import Memo, Table
from .columns import labels
from .header import unique_names
from .meanings import is_id_name, is_record_number_name, says
from .selection import derive
from .settings import TableSettings

_ROWS = 2000
_PERSONAL_NAME = (
    r"(patient|pt|first|last|given|family|full|maiden|sur|fore) ?name|^names?$"
    r"|\b(initials|nom|prenom|vorname|nachname|apellidos?|cognome)\b"
)
_CONTACT = r"\b(address|adresse|street|e ?mail|(tele)?phone|mobile|post ?code|zip)\b"
_TWO_WORDS = r"[A-ZÀ-Ý][^\W\d_]*\.?(?:[ ,'’-]+[A-ZÀ-Ý][^\W\d_]*\.?){1,3}"


def identifying_columns(table: Table) -> dict[str, str]:
    """What each such column looks like, by its name or by its cells."""
    top = replace(table, frame=table.frame.head(_ROWS))
    found = {name: _looks_like(top, name) for name in top.frame if top.frame[name].notna().any()}
    return {name: what for name, what in found.items() if what}


def without_columns(
    table: Table, names: Collection[str], patient: str | None
) -> tuple[Table, str | None]:
    """The table with no trace of these columns' cells, and the column that now names the patient.

    If that column goes, running numbers take its place, so that a patient's rows stay together.
    """
    frame = table.frame.drop(columns=list(names))
    details = dict(table.details)
    if patient is not None and patient in names:
        details["numbered"] = patient
        codes = pd.factorize(labels(table, patient).cat.codes.replace(-1, np.nan))[0]
        patient = unique_names([*frame, "patient number"])[-1]
        frame.insert(0, patient, np.where(codes < 0, np.nan, codes + 1.0))
    facts = {k: v for k, v in table.details.get("columns", {}).items() if k not in names}
    dropped = [*table.details.get("dropped", ()), *names]
    details |= {"columns": facts, "dropped": dropped}
    return replace(table, frame=frame, details=details, memo=Memo(24)), patient


def with_fixed_columns(table: Table, recipes: Sequence[str]) -> Table:
    """New columns as ordinary ones, so that an age outlives the birth date that it came from."""
    derived = derive(table, TableSettings(derive=tuple(recipes)))
    details = {key: value for key, value in derived.details.items() if key != "derived"}
    details["fixed"] = [*table.details.get("fixed", ()), *recipes]
    return replace(derived, details=details, memo=Memo(24))


def _looks_like(table: Table, name: str) -> str | None:
    column = table.frame[name]
    if is_record_number_name(name):
        return "hospital or national numbers"
    if says(name, _CONTACT) and column.nunique() > 2:
        return "contact details"
    if column.dtype.kind == "M" or (column.dtype.kind == "f" and not is_id_name(name)):
        return None
    if says(name, _PERSONAL_NAME):
        return "names"
    texts = pd.Series(labels(table, name).cat.categories, dtype=object)
    varied = len(texts) >= max(4, 0.6 * column.count())
    if texts.str.fullmatch(r"\S+@\S+\.\w+").mean() > 0.5:
        return "contact details"
    if (varied or is_id_name(name)) and (
        texts.str.fullmatch(_TWO_WORDS) & texts.str.contains(" ")
    ).mean() > 0.7:
        return "names"
    long_numbers = texts.str.fullmatch(r"[A-Z]{0,3}\d{7,13}[A-Z]?|\d{3}[ -]\d{2,3}[ -]\d{4}")
    if (varied or is_id_name(name)) and long_numbers.mean() > 0.7:
        return "hospital or national numbers"
    return None
