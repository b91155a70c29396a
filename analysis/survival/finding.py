"""The sentence under survival curves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import journal
from ..wording import count_of, format_number, list_of, p_phrase
from .curve_tables import Fitted
from .group_ratios import MOST_GROUPS, GroupRatios
from .groups import GroupedSample
from .sentences import change, level_text, name_of_test, time_text

_MOST_NAMED = 4


@dataclass(frozen=True)
class Finding:
    cohort: GroupedSample
    fitted: list[Fitted]
    tables: Mapping[str, pd.DataFrame]
    ratios: GroupRatios

    def __call__(self) -> str:
        sample, settings = self.cohort.sample, self.cohort.settings
        curves, quotes_times = self._curves()
        parts = [curves, self._verdict(), self._ratio()]
        if settings.landmark is not None:
            patients, when = count_of(sample.patients, "patient"), self._when(settings.landmark)
            # With an entry column, some of them come in only after the landmark.
            there = "beyond" if settings.entry else "at"
            still = "" if settings.entry else f"still {sample.outcome.free} and "
            parts.insert(0, f"These are the {patients} {still}followed {there} {when}.")
        if quotes_times and not sample.spoken_unit and len(settings.time) == 1:
            parts.append(f"Times are in the unit of '{settings.time[0]}'.")
        return " ".join(filter(None, parts))

    def _curves(self) -> tuple[str, bool]:
        """Medians where all are firm, or else shares. Pooled curves say nothing of strata."""
        cohort, summary = self.cohort, self.tables["summary"]
        sample, settings, outcome = cohort.sample, cohort.settings, cohort.sample.outcome
        stratified = cohort.strata is not None and len(cohort.groups) > 1
        events = count_of(sample.data.events, "event") + f" ({outcome.event})" * bool(
            outcome.of_event
        )
        counts = f"{count_of(sample.patients, 'patient')} had {events}."
        if cohort.panels.column or stratified or len(summary) > _MOST_NAMED:
            return counts, False
        if settings.competing or settings.adjust:
            return (shares := self._shares()) or counts, bool(shares)
        if summary["median"].isna().all():
            where = " in any group" * (len(summary) > 1)
            shares = self._shares()
            return f"Median {outcome.time} was not reached{where}. {shares}".strip(), bool(shares)
        if not all(each.has_firm_median() for each in self.fitted) and (shares := self._shares()):
            return shares, True
        unit, median = sample.spoken_unit, f"Median {outcome.time} was"
        if len(summary) > 1:
            pairs = zip(summary["median"], summary["group"], strict=True)
            each = [f"{time_text(m, unit)} for {cohort.groups.describe(g)}" for m, g in pairs]
            return f"{median} {list_of(each)}.", True
        row = summary.iloc[0]
        if not sample.intervals:
            counts = f"Of {count_of(row['n'], 'patient')}, {row['events']:,} {outcome.had}."
        limits = " to ".join(time_text(row[name], None) for name in ("lower", "upper"))
        level = level_text(settings.level)
        return f"{counts} {median} {time_text(row['median'], unit)} ({level} CI {limits}).", True

    def _shares(self) -> str:
        """At the last chosen time at which enough of every group are followed."""
        cohort, settings, outcome = self.cohort, self.cohort.settings, self.cohort.sample.outcome
        table = self.tables["adjusted" if settings.adjust else "survival"]
        column = "incidence" if settings.competing else "survival"
        known = table.groupby("time")[column].agg(lambda values: values.notna().all())
        if not (times := list(known.index[known])):
            return ""
        firm = [time for time in times if all(each.is_firm_at(time) for each in self.fitted)]
        time = max(firm) if firm else min(times)
        rows = table[table["time"] == time]
        if len(rows) == 1:
            row = rows.iloc[0]
            limits = journal.span(row["lower"], row["upper"], journal.percent)
            shares = journal.percent(row[column])
            if row["lower"] < row["upper"]:
                shares += f" ({level_text(settings.level)} CI {limits})"
        else:
            pairs = zip(rows[column], rows["group"], strict=True)
            shares = list_of(
                [f"{journal.percent(s)} for {cohort.groups.describe(g)}" for s, g in pairs]
            )
        years, rest = divmod(time, 365)
        whole_years = cohort.sample.spoken_unit == "days" and years > 1 and not rest
        when = self._when(time) + f" ({years:g} years)" * bool(whole_years)
        when += "" if firm else ", when a curve rests on few patients"
        if settings.competing:
            return (
                f"By {when}, the share who {outcome.had} was {shares}, "
                "allowing for competing causes."
            )
        adjusted = list_of([cohort.sample.words(name) for name in settings.adjust])
        return (
            f"At {when}, the share {outcome.free} was {shares}"
            f"{f', adjusted for {adjusted}' if adjusted else ''}."
        )

    def _when(self, time: float) -> str:
        unit = self.cohort.sample.spoken_unit
        return time_text(time, unit) if unit else f"time {format_number(time, 6)}"

    def _test(self) -> tuple[float, str]:
        """The p-value that decides, and the words that quote it."""
        settings, tests = self.cohort.settings, self.tables["tests"].set_index("test")
        if settings.adjust:
            test = self.tables.get("adjusted_test")
            p = np.nan if test is None else test["p_value"].iloc[0]
            return p, f"adjusted Wald test, {p_phrase(p)}"
        row = tests.loc[settings.test]
        kind = "cause-specific " if settings.competing else ""
        quoted = f"{kind}{name_of_test(settings)} test, {p_phrase(row['p_value'])}"
        if "p_permutation" in row:
            quoted += f"; by permutation, {p_phrase(row['p_permutation'])}"
        if "gray" in tests.index and np.isfinite(p := tests.loc["gray", "p_value"]):
            return p, f"Gray's test of the incidence, {p_phrase(p)}; {quoted}"
        return row.get("p_permutation", row["p_value"]), quoted

    def _is_clear(self) -> bool:
        return bool(self._test()[0] < 1 - self.cohort.settings.level - 1e-12)

    def _verdict(self) -> str:
        cohort, count = self.cohort, len(self.cohort.groups)
        if count < 2:
            return ""
        p, quoted = self._test()
        if np.isnan(p) and cohort.settings.adjust:
            many = count > MOST_GROUPS
            why = f"for over {MOST_GROUPS} groups" if many else "where a hazard ratio is not finite"
            return f"No adjusted test is given {why}."
        if np.isnan(p):
            return "There are too few events to compare the groups."
        groups = "groups" if count == 2 else f"{count} groups of {cohort.groups.words}"
        names = filter(None, [*cohort.settings.strata, cohort.panels.column])
        strata = list_of([cohort.sample.words(name) for name in names])
        start = f"Allowing for {strata}, the {groups}" if strata else f"The {groups}"
        if self._is_clear():
            return f"{start} differ by more than chance would explain ({quoted})."
        return f"{start} differ by no more than chance could explain ({quoted})."

    def _ratio(self) -> str:
        cohort, table = self.cohort, self.tables.get("hazard_ratios")
        if table is None or table["hazard_ratio"].isna().any():
            return ""
        names = [cohort.groups.describe(name) for name in table["group"]]
        if len(table) > 2:
            unsaid = cohort.strata is not None or len(table) > _MOST_NAMED
            ratios = table["hazard_ratio"].to_numpy()
            ends = f"highest for {names[ratios.argmax()]} and lowest for {names[ratios.argmin()]}"
            return f"The estimated risk is {ends}." if unsaid and self._is_clear() else ""
        row = table.iloc[1]
        limits = (
            f"{level_text(cohort.settings.level)} CI {journal.span(row['lower'], row['upper'])}"
        )
        said = (
            f"The {self.ratios.kind} for {names[1]} against {names[0]} is "
            f"{journal.ratio(row['hazard_ratio'])} ({limits})"
        )
        if self.ratios.drift < 0.05:
            return f"{said}, but it changes over time ({p_phrase(self.ratios.drift)})."
        plain = self._is_clear() and not (
            cohort.settings.competing or row["lower"] < 1 < row["upper"]
        )
        return (
            f"{said}: the risk at any moment is {change(row['hazard_ratio'])[0]}."
            if plain
            else f"{said}."
        )
