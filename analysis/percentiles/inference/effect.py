"""`centilia effect`: the tests as tidy tables, with what must be known to read them."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ...errors import InputError
from ...result import Result
from ...wording import count_of, format_number, list_of, ordinal
from ..fits import METHOD_NAMES
from ..prepared import Prepared
from ..straight_line import line_caveat, line_p_value
from ..support import followed_span, least_at_risk
from .answers import answer, obstacle, question, rejects, with_its_groups
from .comparison import Outcome
from .layout import curve_table, refuse_adjustment, rounding_notes, with_hv
from .likelihood_tables import group_likelihoods, model_likelihoods
from .nested_tests import PlannedTest, plan_test, wright_band
from .settings import GROUP_TESTS, NESTED_TESTS, EffectSettings, Test

# The resampled curves are for the picture, which has no room for them beside more groups.
_MOST_GROUPS_WITH_DRAWS = 3


def effect_of(prepared: Prepared, settings: EffectSettings) -> Result:
    refuse_adjustment(settings)
    settings = with_hv(settings, prepared).model_copy(update={"test": _tests(prepared, settings)})
    plans = {test: plan_test(test, prepared, settings) for test in settings.test}
    outcomes: dict[Test, Outcome] = {}
    faults: dict[Test, InputError] = {}
    for test, planned in plans.items():
        try:
            outcomes[test] = planned.run(settings, question(test, prepared.labels))
        except InputError as fault:
            faults[test] = with_its_groups(fault, planned, prepared)
    if not outcomes:
        raise next(iter(faults.values()))

    tests = pd.DataFrame(
        _test_row(planned, outcomes.get(test) or faults[test], prepared, settings)
        for test, planned in plans.items()
    )
    tables = {
        "likelihood": model_likelihoods(prepared, settings),
        "tests": tests,
        "percentile_tests": _percentile_tests(outcomes, settings),
    }
    if len(prepared.groups) > 1:
        tables["group_likelihoods"] = group_likelihoods(prepared, settings)
    if "sph" in outcomes:
        lower, upper = wright_band(plans["sph"].design, settings)
        sph = outcomes["sph"].null_likelihood
        row = {"lower": lower, "upper": upper, "sph": sph, "inside": lower <= sph <= upper}
        tables["sph_band"] = pd.DataFrame([row])
    tables |= _pictures(plans, outcomes, prepared, settings)
    ran = [plans[test] for test in outcomes]
    withheld = [f"'{t}'" for t in tests["test"][tests["combined_p_value"].isna()] if t in outcomes]
    notes = (*prepared.notes, *_notes(ran, outcomes, prepared, settings))
    if withheld:
        notes += (
            f"As there is no answer for {list_of(withheld, 'or')}, do not rely on the other "
            "p-values or the picture for that.",
        )
    return Result(
        settings,
        tables,
        " ".join(tests["question"] + " " + tests["answer"]),
        notes=notes,
        warnings=prepared.warnings,
        labels={**prepared.labels, **_for_the_picture(prepared)},
    )


def _for_the_picture(prepared: Prepared) -> dict[str, str]:
    """Whether the values are whole numbers, and the last time with enough patients followed."""
    cohort = prepared.cohort
    end = followed_span(cohort.time, None, least_at_risk(len(cohort)))[1]
    return {"whole": "" if (cohort.values % 1).any() else "yes", "followed_until": str(end)}


def _tests(prepared: Prepared, settings: EffectSettings) -> tuple[Test, ...]:
    grouped = len(prepared.groups) > 1
    if not grouped and set(settings.test) & set(GROUP_TESTS):
        raise InputError(
            "The tests 'groups' and 'parallel' need two or more groups.",
            "Choose a column that divides the patients in use.",
            setting="group",
        )
    wanted = settings.test or (*NESTED_TESTS, *(GROUP_TESTS if grouped else ()))
    return tuple(test for test in (*NESTED_TESTS, *GROUP_TESTS) if test in wanted)


def _test_row(
    planned: PlannedTest, found: Outcome | InputError, prepared: Prepared, settings: EffectSettings
) -> dict[str, object]:
    row = {"test": planned.test, "question": question(planned.test, prepared.labels)}
    if isinstance(found, InputError):
        numbers, p, reason = (np.nan, np.nan, np.nan), np.nan, f"{found.problem} {found.remedy}"
    else:
        # Under shuffling the plain curve's likelihood never changes, so Wright leaves it out.
        statistic = found.richer_likelihood - found.null_likelihood * (planned.test != "no-effect")
        numbers = (statistic, found.p_value, found.redrawn)
        reason = obstacle(planned, found, settings, prepared)
        p = np.nan if reason else found.combined_p_value
    words = f"This cannot be tested. {reason}"
    if not reason:
        words = answer(planned.test, p, settings, prepared.labels)
        if planned.test == "no-effect" and not rejects(p, settings):
            strata = prepared.group if planned.design.groups > 1 else None
            words = f"{words} {line_caveat(line_p_value(prepared.cohort, strata=strata))}".strip()
    return {
        **row,
        **dict(zip(("statistic", "p_value", "redrawn"), numbers, strict=True)),
        "answer": words,
        "model": planned.comparison.richer.form,
        "combined_p_value": p,
    }


def _percentile_tests(outcomes: Mapping[Test, Outcome], settings: EffectSettings) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {
                "test": test,
                "percentile": settings.percentiles,
                "p_value": found.percentile_p_values,
                "family_p_value": found.family_p_values,
            }
        )
        for test, found in outcomes.items()
    ]
    return pd.concat(frames, ignore_index=True)


def _pictures(
    plans: Mapping[Test, PlannedTest],
    outcomes: Mapping[Test, Outcome],
    prepared: Prepared,
    settings: EffectSettings,
) -> dict[str, pd.DataFrame]:
    envelopes, draws = [], []
    for test, found in outcomes.items():
        design = plans[test].design
        groups = prepared.groups if design.groups > 1 else (None,)
        limits = {"expected": found.expected, "lower": found.lower, "upper": found.upper}
        frame = curve_table(
            design, groups, settings, prepared.scale, observed=found.observed, **limits
        )
        side = np.select([found.outside < 0, found.outside > 0], ["below", "above"], "")
        envelopes.append(frame.assign(test=test, outside=np.moveaxis(side, -1, 1).ravel()))
        if design.groups <= _MOST_GROUPS_WITH_DRAWS:
            draws += [
                curve_table(design, groups, settings, prepared.scale, time=curves).assign(
                    test=test, draw=draw
                )
                for draw, curves in enumerate(found.chance, 1)
            ]
    envelope = _test_first(pd.concat(envelopes, ignore_index=True))
    tables = {"stretches": _stretches(envelope), "envelopes": envelope}
    if draws:
        tables["chance"] = _test_first(pd.concat(draws, ignore_index=True))
    return tables


def _stretches(envelope: pd.DataFrame) -> pd.DataFrame:
    """The runs of the covariate on which a curve lies outside its envelope."""
    keys = ["test", "group", "percentile", "outside"]
    marks = envelope[keys].astype(str)
    run = (marks != marks.shift()).any(axis=1).cumsum()
    outside = envelope[envelope["outside"] != ""]
    ends = {"start": ("covariate", "min"), "end": ("covariate", "max")}
    runs = outside.groupby(run).agg(**{key: (key, "first") for key in keys}, **ends)
    return runs.reset_index(drop=True)


def _test_first(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[["test", *frame.columns.drop("test")]]


def _notes(
    plans: list[PlannedTest],
    outcomes: Mapping[Test, Outcome],
    prepared: Prepared,
    settings: EffectSettings,
) -> Iterator[str]:
    name, group = prepared.labels["name"], prepared.labels["group"]
    yield (
        f"Each test took {settings.resamples:,} resamples, so no p-value is below "
        f"{format_number(1 / (settings.resamples + 1), 2)}. They hold for h1 = {settings.h1:g}, "
        f"hv = {settings.hv:g} and span {settings.span:g} if these were not chosen for the result."
    )
    yield (
        "A test that finds nothing has not shown that nothing is there. Each answer rests on one "
        "test, which combines the likelihood, the percentiles' curves and the plainest trends. "
        "Its p-value, the combined one, is the one to report."
    )
    if any(planned.comparison.uneven for planned in plans):
        yield (
            f"How long patients were followed depends on {name}. The resamples keep that, as each "
            "patient is followed for as long as a like one."
        )
    for planned in plans:
        found, blocks = outcomes[planned.test], planned.comparison.blocks
        if found.redrawn:
            count = count_of(found.redrawn, "resample")
            yield (
                f"For the test '{planned.test}', {count} could not be fitted and were drawn again."
            )
        if planned.test in GROUP_TESTS:
            form = METHOD_NAMES[planned.comparison.richer.form]
            yield f"The test '{planned.test}' compares {form} curves."
        if planned.test == "groups" and planned.comparison.scheme == "model":
            source = "Cox model" if planned.comparison.null.form == "ph" else "spline"
            yield (
                "Some groups were followed for longer than others, so their labels were not "
                f"shuffled. Times were drawn from one {source} for all groups instead."
            )
        if blocks is not None and blocks.any():
            yield (
                f"The groups differ in {name}, so their labels were shuffled only among patients "
                f"of like {name}. Where the groups do not overlap, they cannot be compared."
            )
    if any(planned.test in NESTED_TESTS for planned in plans) and len(prepared.groups) > 1:
        how = {
            "same": f"pool the groups of {group}",
            "parallel": f"are made within the groups of {group}, with parallel Cox models",
            "different": f"are made within the groups of {group}",
        }
        yield f"The questions about {name} and the Cox models {how[settings.structure]}."
    if "sph" in outcomes:
        yield (
            "Wright's informal range for the smooth likelihood sits high, as a patient who is "
            "drawn twice is easy to fit. Go by the p-value."
        )
    blank = np.isnan([found.percentile_p_values for found in outcomes.values()]).any(axis=0)
    if blank.any():
        which = list_of([ordinal(p) for p in np.array(settings.percentiles)[blank]])
        yield f"A percentile that the simpler model never reaches has no test: here, the {which}."
    yield from rounding_notes(prepared)
