"""The flow of patients, from the file's rows to those in each analysis."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..intake.described import column_words
from ..intake.outcome import filter_words, identifying_filters
from ..intake.selection import split_condition
from ..survival.groups import patient_codes
from .patients import Patients

_NAMED = re.compile(r"'(.+)'")


def flow_table(patients: Patients, first: Ints, names: Sequence[str]) -> pd.DataFrame:
    """A row for each `step`: file, excluded (by reason), analysed, and group.

    `first` holds each patient's first row. `complete` counts those with every one of `names`, and
    `events` those who ever had the event, in the group in which they started.
    """
    table, sample, left_out = patients.table, patients.sample, patients.left_out
    lines = len(table.frame.index.union(pd.Index(left_out["line"])))
    excluded = Counter[str]()
    for why, n in left_out["reason"].value_counts().items():
        excluded[_reason(patients, why)] += n
    if repeats := lines - len(left_out) - len(first):
        excluded["further rows of the same patients"] = repeats
    rows = [{"step": "file", "label": "", "n": lines}]
    rows += [{"step": "excluded", "label": why, "n": n} for why, n in excluded.items()]
    codes, is_first = patients.groups.codes, np.isin(np.arange(len(patients.frame)), first)
    complete = is_first & patients.frame[list(names)].notna().all(axis=1).to_numpy()
    had = is_first.copy()
    if sample:
        patient = patient_codes(sample)
        had &= np.isin(patient, patient[sample.data.event])
    members = [("analysed", "", codes >= 0)]
    if patients.groups.column:
        for code, name in enumerate(patients.groups.names):
            members.append(("group", patients.heading(name), codes == code))
    for step, label, within in members:
        events = int(had[within].sum()) if sample else np.nan
        counts = {"n": int(is_first[within].sum()), "complete": int(complete[within].sum())}
        rows.append({"step": step, "label": label, "events": events, **counts})
    return pd.DataFrame(rows, columns=["step", "label", "n", "events", "complete"])


def _reason(patients: Patients, reason: str) -> str:
    """The ledger's reason in the study's words, with the filter that was not met."""
    table, settings = patients.table, patients.settings
    found = _NAMED.search(reason)
    if not found or (name := found[1]) not in table.frame:
        return reason
    rules = [rule for rule in settings.where if split_condition(table, rule)[0] == name]
    if reason.startswith("the filter") and not identifying_filters(table, rules, settings.id):
        return f"did not meet {' and '.join(filter_words(table, rule) for rule in rules)}"
    return reason.replace(found[0], column_words(table, name))
