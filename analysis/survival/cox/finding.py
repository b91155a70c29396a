"""The sentence under a model's hazard ratios. Each factor is judged by its own test."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ... import journal
from ...increments import increase, spoken_unit, usual_step
from ...intake.columns import kind_of
from ...intake.sample import Sample
from ...wording import count_of, group_words, level_words, list_of, p_phrase
from ..sentences import change, level_text
from .contrasts import ratio_columns
from .design import Design
from .estimates import effect_test, overall_tests
from .model import Model
from .ratio_rows import Row, ratio_rows
from .terms import Units

_QUOTED = 3
_FEWEST_CLUSTERS = 10
# Where the usual step is this wide, a ratio for one unit is too near 1 to read.
_WIDE_STEP = 100


@dataclass(frozen=True)
class _Ratio:
    row: Row
    hazard_ratio: float
    lower: float
    upper: float
    p_value: float


@dataclass(frozen=True)
class _Effect:
    """A factor's finite ratios. `blank` names what has none.

    Unless it is `tested` as a whole, its p-value is that of its best ratio, corrected.
    """

    words: str
    ratios: Sequence[_Ratio]
    p_value: float
    blank: Sequence[str]
    tested: bool

    @property
    def whole(self) -> bool:
        return not self.blank

    @property
    def where(self) -> str:
        """', at sex = F', if others modify it."""
        return next((f", at {each.row.held}" for each in self.ratios if each.row.held), "")

    @property
    def is_product(self) -> bool:
        return any(each.row.term.parts or each.row.term.shift for each in self.ratios)


def finding(model: Model, factor_tests: pd.DataFrame, units: Units, level: float) -> str:
    design, alpha = model.design, 1 - level
    tests = dict(zip(factor_tests["factor"], factor_tests["p_value"], strict=True))
    sample, effects = design.sample, list(_effects(model, tests, units, level))
    if not any(effect.ratios for effect in effects):
        return "No hazard ratio can be estimated."
    if design.clusters is not None and (count := design.clusters.max() + 1) < _FEWEST_CLUSTERS:
        return (
            f"With only {count} clusters the errors cannot be trusted, so no verdict is given. "
            f"Use '{design.settings.cluster}' as strata, or as a factor."
        )
    competing = design.settings.competing or design.settings.cause
    risk = (
        "cumulative incidence" if design.fine_gray else "cause-specific " * bool(competing) + "risk"
    )
    risk = f"the {risk} of {sample.outcome.event}"
    plain = [effect for effect in effects if not effect.is_product]
    clear = sorted((e for e in plain if e.p_value < alpha), key=lambda effect: effect.p_value)
    blank = [name for effect in effects for name in effect.blank]
    parts = []
    if clear:
        start = f"other factors being equal, {risk}" if len(effects) > 1 else risk
        start += "" if design.fine_gray else " at any moment"
        quoted = [
            f"{e.words} ({_details(model, e, level, len(clear) == 1)})" for e in clear[:_QUOTED]
        ]
        parts.append(f"{start[0].upper()}{start[1:]} is associated with {list_of(quoted)}.")
        if rest := [effect.words for effect in clear[_QUOTED:]]:
            parts.append(f"It is also associated with {list_of(rest, most=8)}.")
    elif len(plain) == 1 and not blank:
        details = _unclear(model, plain[0], level)
        parts.append(
            f"There is no clear association between {plain[0].words} and {risk}{plain[0].where} "
            f"({details})."
        )
    elif plain and not blank:
        together = overall_tests(design, model.fit)["p_value"].iloc[0]
        parts.append(
            f"No factor is clearly associated with {risk} once the others are allowed for."
        )
        if held := [f"for {e.words}{e.where.removeprefix(',')}" for e in plain if e.where]:
            parts.append(f"That is only {list_of(held, most=4)}.")
        if together < alpha and len(plain) == len(effects):
            parts.append(f"Together they are ({p_phrase(together)}), so they may overlap.")
    parts += [_interaction(design, e, alpha) for e in effects if e.is_product and e.whole]
    if blank:
        parts.append(
            f"A hazard ratio for {list_of(blank, most=4)} cannot be estimated, "
            "and may be far from 1."
        )
        single = any(ratio.p_value < alpha for effect in plain for ratio in effect.ratios)
        start = "Allowing for the number of groups compared, no" if single else "No"
        # A product's own sentence may have said otherwise.
        alone = not clear and not any(effect.p_value < alpha for effect in effects)
        parts += [f"{start} other is clearly different from 1."] * alone
    if design.missing:
        lost = count_of(design.missing, "row is", "rows are")
        parts.append(f"{lost} left out for missing values, and {len(sample.data):,} remain.")
    return " ".join(parts)


def _effects(
    model: Model, tests: Mapping[str, float], units: Units, level: float
) -> Iterator[_Effect]:
    design = model.design
    rows = [_spanned(model, row, units) for row in ratio_rows(design, units)]
    found = ratio_columns(model.fit, np.array([row.weights for row in rows]), level)
    ratios = [_Ratio(row, **{k: v[j] for k, v in found.items()}) for j, row in enumerate(rows)]
    for effect in design.effects():
        own = [ratio for ratio in ratios if ratio.row.term.effect == effect]
        known = sorted((r for r in own if np.isfinite(r.p_value)), key=lambda r: r.p_value)
        term, p = own[0].row.term, effect_test(model, effect)[2]
        p = tests.get(effect, p) if known else p
        if not (tested := bool(np.isfinite(p))) and known:
            # With no test of the whole factor, its best ratio has to pass Bonferroni's bound.
            p = known[0].p_value * len(own)
        words = term.words(design.sample) + " after the switch" * term.after
        words = f"'{words}'" if term.is_switch else words
        lost = [r.row.term.level for r in own if not np.isfinite(r.p_value)]
        blank = dict.fromkeys(
            group_words(words, each) if each and known else words for each in lost
        )
        yield _Effect(words, known, p, list(blank), tested)


def _spanned(model: Model, row: Row, units: Units) -> Row:
    """A step wider than the patients' whole range is narrowed to one that they span.

    If the user chose none, one that is tiny beside their spread is widened.
    """
    if not row.term.is_number or row.sides:
        return row
    values = model.design.sample.frame[row.term.column].dropna().to_numpy()
    step = usual_step(values)
    if row.unit <= np.ptp(values) and (step < _WIDE_STEP or row.term.column in units):
        return row
    return replace(row, weights=row.weights * step / row.unit, unit=step)


def _details(model: Model, effect: _Effect, level: float, alone: bool) -> str:
    first, sample = effect.ratios[0], model.design.sample
    hazard = "a subdistribution hazard " * model.design.fine_gray
    if _is_single(effect) or not effect.tested:
        figures = _figures(first, level) if alone else p_phrase(first.p_value)
        return f"{hazard}{_change(sample, first)}; {figures}"
    p = f"{p_phrase(effect.p_value)} for the whole {'curve' if first.row.term.knots else 'factor'}"
    if clear := [ratio for ratio in effect.ratios[:2] if ratio.p_value < 1 - level]:
        return f"{hazard}{', and '.join(_change(sample, ratio) for ratio in clear)}; {p}"
    if first.row.term.knots or not effect.whole:
        return p + effect.where
    ranked = sorted(
        [(1.0, first.row.sides[1]), *((r.hazard_ratio, r.row.sides[0]) for r in effect.ratios)]
    )
    highest, lowest = (_side(sample, first.row, ranked[end][1]) for end in (-1, 0))
    return f"highest for {highest} and lowest for {lowest}{effect.where}; {p}"


def _unclear(model: Model, effect: _Effect, level: float) -> str:
    if not _is_single(effect):
        return p_phrase(effect.p_value)
    ratio = effect.ratios[0]
    versus = " against ".join(_compared(model.design.sample, ratio.row))
    return f"{'subdistribution ' * model.design.fine_gray}{_figures(ratio, level, f' {versus}')}"


def _is_single(effect: _Effect) -> bool:
    return effect.whole and len(effect.ratios) == 1 and not effect.ratios[0].row.term.knots


def _interaction(design: Design, effect: _Effect, alpha: float) -> str:
    term = effect.ratios[0].row.term
    if design.lacking(term):
        return (
            f"The product {effect.words} has {p_phrase(effect.p_value)}, which without both its "
            "factors is no test of interaction."
        )
    verb = "differs" if effect.p_value < alpha else "does not clearly differ"
    first, *second = (part.words(design.sample) for part in term.parts or [term])
    how = f"by {second[0]}" if second else "before and after the switch"
    return f"The association with {first} {verb} {how} (interaction, {p_phrase(effect.p_value)})."


def _change(sample: Sample, ratio: _Ratio) -> str:
    size, joiner = change(ratio.hazard_ratio)
    held = f", at {ratio.row.held}" * bool(ratio.row.held)
    first, *second = _compared(sample, ratio.row)
    preposition = "" if ratio.row.term.is_switch else f"{first.partition(' ')[0]} "
    return f"{size} {first}" + "".join(f" {joiner} {preposition}{each}" for each in second) + held


def _compared(sample: Sample, row: Row) -> tuple[str, ...]:
    """'for each 10-year increase', or 'for male' and 'female'."""
    if row.term.is_switch:
        return "after it", "before"
    if row.term.knots:
        unit = spoken_unit(sample, row.term.column)
        dated = kind_of(sample.table, row.term.column) == "date"
        return f"at {row.sides[0]}", row.sides[1] + f" {unit}" * bool(unit and not dated)
    if row.sides:
        return f"for {_side(sample, row, row.sides[0])}", _side(sample, row, row.sides[1])
    return (f"for each {increase(row.unit, spoken_unit(sample, row.term.column))}",)


def _side(sample: Sample, row: Row, level: str) -> str:
    """A code or a "yes" says nothing without its column."""
    telling = sum(map(str.isalpha, level)) > 2 and level.lower() not in ("yes", "true", "false")
    return level_words(level) if telling else group_words(row.term.words(sample), level)


def _figures(ratio: _Ratio, level: float, compared: str = "") -> str:
    limits = journal.span(ratio.lower, ratio.upper)
    return (
        f"hazard ratio {journal.ratio(ratio.hazard_ratio)}{compared}, {level_text(level)} CI "
        f"{limits}, {p_phrase(ratio.p_value)}"
    )
