"""From the user's columns to a model's rows and terms."""

import math
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...censored import Censored
from ...errors import InputError
from ...intake.causes import any_cause, censor_competing, matching_labels
from ...intake.columns import find_column, kind_of
from ...intake.left_out import Ledger, describe
from ...intake.sample import Sample, build_sample
from ...intake.selection import derive
from ...table import Table
from ...wording import count_of
from ..groups import patient_codes, strata_codes
from .settings import ModelSettings
from .switch import Episodes, split_at_switch
from .switch_times import switch_times
from .terms import Term, build_terms, columns_of

MAX_TERMS = 250
# A design matrix of this many numbers takes 200 MB.
_MAX_CELLS = 25_000_000


@dataclass(frozen=True, eq=False)
class Design:
    """A model ready to fit. `x` and `strata` have a row for each of the `episodes`.

    Attributes:
        settings: with each column under its own name.
        sample: the rows in use, whose `frame` holds every column of the model.
        missing: how many rows the model's own columns cost.
        competing: the rows that end in a competing cause, if Fine and Gray's model can be fitted.
        fine_gray: it is that model.
    """

    settings: ModelSettings
    sample: Sample
    episodes: Episodes
    terms: tuple[Term, ...]
    x: Floats
    strata: Ints | None
    clusters: Ints | None = None
    missing: int = 0
    competing: Bools | None = None
    fine_gray: bool = False

    def within(self, terms: Bools) -> "Design":
        return replace(self, terms=tuple(compress(self.terms, terms)), x=self.x[:, terms])

    def having(self, **wanted: object) -> Bools:
        """The terms whose attributes have these values."""
        found = [all(getattr(t, k) == v for k, v in wanted.items()) for t in self.terms]
        return np.array(found, dtype=bool)

    def lacking(self, term: Term) -> set[str]:
        """The factors of a product that the model does not hold by themselves."""
        held = {*self.settings.covariates, *self.settings.strata}
        return {part.column for part in term.parts} - held

    def effects(self) -> dict[str, Bools]:
        return {term.effect: self.having(effect=term.effect) for term in self.terms}


def build_design(table: Table, asked: ModelSettings) -> Design:
    whole = derive(table, asked)
    settings = _with_own_names(whole, asked)
    sample, competing = censor_competing(whole, _sample(whole, settings), settings)
    sample, others = _with_cause(whole, sample, settings)
    episodes = Episodes.unsplit(sample.data)
    if settings.switch:
        sample, episodes = _with_switch(whole, sample, settings)
    sample.data.require_events()
    _refuse_too_many(sample, settings, len(episodes.row))
    terms = list(build_terms(sample, settings, episodes))
    # Each term's values lie together, as most of what follows goes term by term.
    x = np.array([values for _, values in terms]).reshape(len(terms), len(episodes.row)).T
    strata = strata_codes(sample.frame, settings.strata)
    strata = None if strata is None else strata[episodes.row]
    has_causes = settings.competing or settings.cause
    plain = not (settings.switch or settings.strata or settings.entry)
    return Design(
        settings,
        sample,
        episodes,
        tuple(term for term, _ in terms),
        x,
        strata,
        clusters=_clusters(sample, settings, len(terms), episodes),
        missing=_missing(whole, sample, settings),
        competing=competing | others if has_causes and plain else None,
    )


def used_columns(table: Table, settings: ModelSettings) -> list[str]:
    """Those of the factors that apply throughout, products taken apart."""
    return list(dict.fromkeys(c for name in settings.covariates for c in columns_of(table, name)))


def _missing(table: Table, sample: Sample, settings: ModelSettings) -> int:
    if sample.left_out.empty:
        return 0
    return len(build_sample(table, any_cause(table, settings)).data) - len(sample.data)


def _clusters(
    sample: Sample, settings: ModelSettings, terms: int, episodes: Episodes
) -> Ints | None:
    if not settings.cluster:
        return None
    codes: Ints = pd.factorize(sample.frame[settings.cluster])[0]
    if (count := int(codes.max()) + 1) <= terms:
        raise InputError(
            f"'{settings.cluster}' makes {count_of(count, 'cluster')}, too few for the errors of "
            f"{count_of(terms, 'term')}.",
            "Use it as strata, or as a factor.",
            setting="cluster",
        )
    return codes[episodes.row]


def _with_own_names(table: Table, asked: ModelSettings) -> ModelSettings:
    own: dict[str, object] = {
        name: tuple(dict.fromkeys(find_column(table, each, name) for each in getattr(asked, name)))
        for name in ("categorical", "spline", "strata", "after")
    }
    chosen = [columns_of(table, name) for name in asked.covariates]
    products = [columns_of(table, name, "interactions") for name in asked.interactions]
    chosen += [pair for pair in products if all((column,) in chosen for column in pair)]
    own["covariates"] = tuple(map("*".join, {frozenset(c): c for c in chosen}.values()))
    own["interactions"] = tuple(map("*".join, products))
    for name in ("switch", "cause", "cluster"):
        own[name] = getattr(asked, name) and find_column(table, getattr(asked, name), name)
    settings = asked.model_copy(update=own)
    if settings.after and not settings.switch:
        problem = "Some factors are to apply after a switch, but no switch is chosen."
        raise InputError(problem, "Choose the column with its date or time.", setting="switch")
    throughout = used_columns(table, settings)
    if settings.switch in (*throughout, *settings.strata):
        raise InputError(
            f"'{settings.switch}' is the switch, which is not known when follow-up starts.",
            "Take it out of the factors and strata that apply throughout. To let its effect "
            "depend on a factor, name that one as applying after the switch.",
            setting="covariates" if settings.switch in throughout else "strata",
        )
    if both := [name for name in settings.covariates if name in settings.strata]:
        problem = f"'{both[0]}' is both a factor and a stratum, so it has no effect to estimate."
        raise InputError(problem, "Take it out of one of them.", setting="strata")
    if bool(settings.cause) != bool(settings.cause_value):
        raise InputError(
            "A cause-specific endpoint needs both a column of causes and the causes that count.",
            "Choose both, or neither.",
            setting="cause_value" if settings.cause else "cause",
        )
    return settings


def _sample(table: Table, settings: ModelSettings) -> Sample:
    """A row needs its after-covariates only if it switches, which is checked later."""
    throughout = used_columns(table, settings)
    columns = dict.fromkeys([*throughout, *settings.after])
    factors = [c for c in columns if c in settings.categorical or kind_of(table, c) == "text"]
    numbers = [c for c in columns if c not in factors]
    needed = {*throughout, *settings.strata}
    factors += [c for c in settings.strata if c not in columns]
    optional = [c for c in settings.after if c not in needed]
    codes = [c for c in [settings.cluster] if c and c not in (*numbers, *factors)]
    read = any_cause(table, settings)
    return build_sample(
        table, read, numbers=numbers, factors=factors, codes=codes, optional=optional
    )


def _with_cause(table: Table, sample: Sample, settings: ModelSettings) -> tuple[Sample, Bools]:
    """With the rows whose event is known to have another cause."""
    if not settings.cause:
        return sample, sample.data.event & False
    column, data = settings.cause, sample.data
    wanted = matching_labels(table, column, settings.cause_value, "cause_value")
    causes = build_sample(table, settings, codes=[column], optional=[column]).frame[column]
    causes = causes.loc[sample.frame.index]
    event = data.event & causes.isin(wanted).to_numpy()
    note = (
        f"Only events where '{column}' is {' or '.join(wanted)} count. "
        f"{count_of(data.events - int(event.sum()), 'other event is', 'other events are')} "
        "censored in the Cox model, so its hazard ratios are cause-specific."
    )
    warnings = sample.warnings
    if unknown := int((data.event & causes.isna().to_numpy()).sum()):
        events = count_of(unknown, "event has", "events have")
        warnings += (f"{events} no cause in '{column}', and are counted as censored.",)
    censored = Censored(data.time, event, data.entry)
    # Some of an endpoint's events do not go by its name.
    study = settings.study and settings.study.model_copy(update={"endpoints": ()})
    unnamed = settings.model_copy(update={"study": study})
    notes = (*sample.notes, note)
    others = data.event & ~event & causes.notna().to_numpy()
    return replace(sample, data=censored, notes=notes, warnings=warnings, settings=unnamed), others


def _with_switch(table: Table, sample: Sample, settings: ModelSettings) -> tuple[Sample, Episodes]:
    ledger = Ledger(table, sample.frame.index)
    times, warnings = switch_times(table, sample, settings, ledger)
    episodes = split_at_switch(sample.data, times)
    switches = np.bincount(episodes.row[episodes.switched], minlength=len(times)) > 0
    if not switches.any():
        problem = f"Nobody's '{settings.switch}' falls within their follow-up."
        raise InputError(problem, "Choose the column with its date or time.", setting="switch")
    patient = patient_codes(sample)
    for name in settings.after:
        lacking = np.isin(patient, patient[switches & sample.frame[name].isna().to_numpy()])
        ledger.require(name, sample.frame[name].mask(lacking), lacking)
    sample = replace(sample, warnings=(*sample.warnings, *warnings))
    if ledger.kept.all():
        return sample, episodes
    if not (ledger.kept & switches).any():
        problem = " ".join(["Nobody who switches can be used.", *describe(ledger.frame())])
        raise InputError(problem, "Choose other factors to apply after it.", setting="after")
    if (dropped := int((~ledger.kept).sum())) > 0.1 * len(ledger.kept):
        biased = (
            f"{count_of(dropped, 'row')} of patients who switch cannot be used. Leaving out "
            "only those who switch can bias the switch's effect."
        )
        sample = replace(sample, warnings=(*sample.warnings, biased))
    sample = sample.keeping(ledger)
    return sample, split_at_switch(sample.data, times[ledger.kept])


def _refuse_too_many(sample: Sample, settings: ModelSettings, rows: int) -> None:
    widths = {
        name: len(column.cat.categories) - 1 if column.dtype == "category" else 1
        for name, column in sample.frame.items()
    }
    sizes = [
        (math.prod(widths[column] for column in columns_of(sample.table, name)), name)
        for name in (*settings.covariates, *settings.after)
    ]
    most = min(MAX_TERMS, _MAX_CELLS // rows)
    if (count := sum(size for size, _ in sizes)) > most:
        size, name = max(sizes)
        why = f"'{name}' has {size + 1:,} categories, so the" if size > 1 else "The"
        raise InputError(
            f"{why} model would have {count:,} terms, and at most {most} can be fitted.",
            "Take some out, or use a column with many categories as strata.",
            setting="covariates",
        )
