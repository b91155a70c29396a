"""A table's fitted model, which its hazard ratios and its checks share."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from ...arrays import Bools, Ints
from ...errors import InputError
from ...estimators.cox_fit import CoxFit, fit_cox, inverse
from ...intake.columns import find_column, kind_of, quoted
from ...intake.names import name_key
from ...intake.sample import Sample
from ...intake.selection import derive
from ...result import Result
from ...settings import Idle, only
from ...table import Memo, Table
from ...wording import count_of, list_of
from ..groups import patient_codes, repeated_events
from ..lateness import lateness_warnings, timings
from ..sentences import level_text, value_texts
from ..site_codes import site_code_warnings
from .design import Design, build_design, used_columns
from .settings import ModelSettings, RatioSettings
from .terms import Term, Units, at_most_two_values

NO_FINE_GRAY = "Fine and Gray's model is not fitted with strata, late entry or a switch."

_EVENTS_A_TERM, _FEWEST_A_TERM = 10, 5
_FEW_CLUSTERS = 30
_FEW_IN_REFERENCE = 5
# The others then explain 95% of a factor's variance.
_MOST_INFLATION = 20


@dataclass(frozen=True, eq=False)
class Model:
    design: Design
    fit: CoxFit
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def labels(self, level: float) -> dict[str, str]:
        sample, settings = self.design.sample, self.design.settings
        every = [each for term in self.design.terms for each in (term, *term.parts)]
        levels = Counter(c for c, _ in dict.fromkeys((t.column, t.level) for t in every if t.level))
        scope = sample.scope
        if settings.cause:
            causes = list_of(settings.cause_value, "or")
            scope += f" where {sample.words(settings.cause)} is {causes}"
        others = filter(None, (*settings.strata, settings.cluster, settings.cause))
        return {
            "scope": scope,
            **{f"named:{column}": sample.words(column) for column in others},
            "censoring": ", others censored" * bool(settings.competing or settings.cause),
            "time": sample.clock_label,
            "curve": sample.outcome.curve,
            "of_event": sample.outcome.of_event,
            **{f"words:{term.column}": term.words(sample) for term in every},
            **{f"line:{t.column}": t.column for t in every if t.is_number and not t.knots},
            **{f"groups:{column}": column for column, others in levels.items() if others > 1},
            **{f"axis:{term.column}": sample.title(term.column) for term in every if term.knots},
            **{f"term:{term.name}": term_label(sample, term) for term in self.design.terms},
            "unit": sample.unit or "",
            "level": level_text(level),
            "ratio": "Subdistribution hazard ratio" if self.design.fine_gray else "Hazard ratio",
            "switch": sample.label(settings.switch) if settings.switch else "",
        }


def term_label(sample: Sample, term: Term) -> str:
    if term.parts:
        return " × ".join(term_label(sample, part) for part in term.parts)
    own = term.name.startswith(term.column) and not term.is_switch
    return sample.label(term.column) + term.name.removeprefix(term.column) if own else term.name


def fitted_model(table: Table, settings: ModelSettings) -> Model:
    own = {name: getattr(settings, name) for name in ModelSettings.model_fields}
    # A design is large, so only the last two are kept.
    kept = table.memo("cox models", lambda: Memo(2))
    return kept(
        tuple(own.values()),
        lambda: _model(build_design(table, ModelSettings.model_construct(**own))),
    )


def of_incidence(model: Model) -> Model:
    """The same terms in Fine and Gray's model."""
    design, settings = replace(model.design, fine_gray=True), model.design.settings
    if not (settings.competing or settings.cause):
        problem = "Fine and Gray's model needs a competing cause."
        raise InputError(problem, "Name one, or choose the Cox model.", setting="competing")
    if design.competing is None:
        raise InputError(NO_FINE_GRAY, "Take that out, or choose the Cox model.", setting="model")
    return _model(design)


def refit(design: Design, terms: Bools, rows: Bools | None = None) -> CoxFit:
    """The model with only these terms, on all the episodes or some."""
    data, x, strata = design.episodes.data, design.x[:, terms], design.strata
    clusters = design.clusters
    if rows is not None:
        clusters = None if clusters is None else clusters[rows]
        data, x, strata = data.take(rows), x[rows], None if strata is None else strata[rows]
    return fit_cox(
        data,
        x,
        strata=strata,
        ties=design.settings.ties,
        names=[term.name for term, used in zip(design.terms, terms, strict=True) if used],
        clusters=clusters,
        competing=design.competing if design.fine_gray else None,
    )


def units_of(table: Table, settings: RatioSettings) -> Units:
    units = {}
    for text in settings.per:
        name, _, amount = text.rpartition("=")
        try:
            size = float(amount)
        except ValueError:
            size = np.nan
        if not name or not 0 < size < np.inf:
            problem = f"'{text}' does not give a column and a positive number of its units."
            raise InputError(problem, "Write it as in age=10.", setting="per")
        units[find_column(derive(table, settings), name.strip(), "per")] = size
    return units


def idle_items(result: Result) -> Idle:
    """The columns in a list of options that the model does not take in that way."""
    settings, labels = result.settings, result.labels
    assert isinstance(settings, RatioSettings)
    for column in settings.categorical:
        yield from only(
            f"words:{column}" in labels, "to the model's factors", f"categorical={column}"
        )
    for name, columns in (("spline", settings.spline), ("interactions", settings.interactions)):
        for item in columns:
            used = {item, "*".join(item.split("*")[::-1])} & set(settings.covariates)
            yield from only(used, "to factors that apply throughout", f"{name}={item}")
    several = any(key.startswith("groups:") for key in labels)
    yield from only(several, "to a factor with three or more groups", "reference_patients")
    lines = {name_key(key[5:]) for key in labels if key.startswith("line:")}
    for column in (text.rpartition("=")[0].strip() for text in settings.per):
        straight = "to a measurement that enters as a straight line"
        yield from only(name_key(column) in lines, straight, f"per={column}")


def identities(sample: Sample, rows: Ints) -> dict[str, Any]:
    """The columns that say whose these rows are."""
    return {"line": sample.lines[rows], **({} if sample.ids is None else {"id": sample.ids[rows]})}


def _model(design: Design) -> Model:
    table, fit = design.sample.table, refit(design, design.having())
    notes = (*design.sample.notes, *_notes(table, design))
    # Clusters are the remedy for a patient's two eyes, where choosing the id would be refused.
    met = f"'{design.settings.cluster}' repeats in"
    of_rows = [warning for warning in design.sample.warnings if not warning.startswith(met)]
    notes += ("Each row counts as a patient.",) * (len(of_rows) < len(design.sample.warnings))
    columns = [*used_columns(table, design.settings), *design.settings.strata]
    late = lateness_warnings(design.sample, timings(table, design.sample, design.settings, columns))
    warnings = (*of_rows, *late, *_doubts(design, fit))
    return Model(design, fit, notes, warnings)


def _notes(table: Table, design: Design) -> Iterator[str]:
    settings, sample = design.settings, design.sample
    ties = "Breslow" if design.fine_gray else settings.ties.title()
    yield (
        f"The model uses {count_of(sample.patients, 'patient')} with "
        f"{count_of(sample.data.events, 'event')}, and {ties}'s rule for ties."
    )
    if design.clusters is not None:
        clusters = count_of(len(np.unique(design.clusters)), "cluster")
        yield f"Errors, limits and p-values allow for {clusters} of '{settings.cluster}'."
    for term in design.terms:
        if term.knots and not term.bend:
            knots = list_of(value_texts(*term.knots, digits=4))
            yield f"'{term.column}' enters as a restricted cubic spline, with knots at {knots}."
    if settings.switch:
        yield (
            "A switch at the time of someone else's event comes after that event. A patient whose "
            "own event is at the time of their switch counts as switched."
        )
        if not settings.time and kind_of(table, settings.switch) != "date":
            yield f"'{settings.switch}' is read as days since the start of follow-up."
    for term in {term.effect: term for term in design.terms if term.reference}.values():
        first = sample.frame[term.column].cat.categories[0]
        if any(other.effect == term.effect and other.level == first for other in design.terms):
            yield (
                f"In '{term.column}', '{first}' has too few patients or events to be the "
                f"reference, so the groups are compared with '{term.reference}'."
            )
    numbers = [term.column for term in design.terms if term.is_number]
    if dated := [name for name in numbers if kind_of(table, name) == "date"]:
        yield f"The dates in {quoted(dict.fromkeys(dated))} are taken as calendar years."


def _in_one_cluster(design: Design) -> Iterator[str]:
    if design.clusters is None:
        return
    for terms in design.effects().values():
        x, term = design.x[:, terms], design.terms[int(terms.argmax())]
        if not term.parts and all(at_most_two_values(each) for each in x.T):
            marked = (x != x.min(axis=0)).T
            if any(np.ptp(design.clusters[side]) == 0 for side in (*marked, ~marked.any(axis=0))):
                yield term.column


def _overlapping(design: Design, fit: CoxFit) -> list[str]:
    """The factors of one term whose variance the other such factors inflate."""
    single = [int(terms.argmax()) for terms in design.effects().values() if terms.sum() == 1]
    places = [j for j in single if not (design.terms[j].parts or design.terms[j].after)]
    places = [j for j in places if np.isfinite(fit.coef[j]) and not design.terms[j].is_switch]
    information = fit.point.information[np.ix_(places, places)]
    inflated = np.diagonal(inverse(information)) * np.diagonal(information) > _MOST_INFLATION
    return [design.terms[j].column for j in compress(places, inflated)]


def _thin_references(design: Design) -> Iterator[str]:
    sample = design.sample
    for terms in design.effects().values():
        term = design.terms[int(terms.argmax())]
        if terms.sum() > 1 and term.reference and not term.parts:
            members = (sample.frame[term.column] == term.reference).to_numpy()
            if (count := len(np.unique(patient_codes(sample)[members]))) < _FEW_IN_REFERENCE:
                yield (
                    f"In '{term.column}', every group is compared with '{term.reference}', which "
                    f"has only {count_of(count, 'patient')}. Choose a larger reference group."
                )


def _doubts(design: Design, fit: CoxFit) -> Iterator[str]:
    if design.clusters is None:
        yield from repeated_events(design.sample, " Cluster the errors by the patient's id.")
    elif (count := len(np.unique(design.clusters))) < _FEW_CLUSTERS:
        yield f"With only {count} clusters, the limits are likely to be too narrow."
    if confined := list(_in_one_cluster(design)):
        yield (
            f"For {quoted(confined, most=6)}, one side of the comparison is a single cluster, so "
            "the limits are too narrow and the p-value too small."
        )
    if alone := sorted({column for term in design.terms for column in design.lacking(term)}):
        yield (
            f"A product is in the model without {quoted(alone)} alone, so it is no test of "
            "interaction. Add each of its two factors."
        )
    if not fit.finite:
        names = [name for name, coef in zip(fit.names, fit.coef, strict=True) if np.isinf(coef)]
        yield (
            f"There is no finite hazard ratio for {quoted(names, most=6)}: the events all fall on "
            "one side (separation), as when a group has none. Merge such a group with another, "
            "or take the factor out."
        )
    if overlapping := _overlapping(design, fit):
        yield (
            f"There is so much overlap in {quoted(overlapping, most=6)} (near collinearity) that "
            "a real association can be hidden or reversed. Take one out, unless they are parts of "
            "one curve."
        )
    yield from _thin_references(design)
    yield from site_code_warnings(
        design.sample.table, (t.column for t in design.terms if t.is_number)
    )
    events = design.sample.data.events
    if events < _EVENTS_A_TERM * len(fit.names):
        verdict = "are" if events < _FEWEST_A_TERM * len(fit.names) else "may be"
        yield (
            f"With only {count_of(events, 'event')} for {count_of(len(fit.names), 'term')}, the "
            f"estimates and their limits {verdict} unreliable. The usual rule is ten a term."
        )
