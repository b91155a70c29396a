import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.growth.api import growth_bands, growth_difference
from centilia.analysis.growth.fitting.chart import Children
from centilia.analysis.growth.fitting.comparison import p_values
from centilia.analysis.growth.references.standards import standard
from centilia.analysis.resampling import running_with

HEIGHT = {"age": "age_years", "height": "height_cm", "sex": "sex"}
QUICK = {"percentiles": 50, "resamples": 39}


def width(bands):
    return (bands["upper"] - bands["lower"]).mean()


def test_bands_cover_the_table_that_the_children_came_from(boys):
    at, hits = np.arange(4.0, 19), []
    truth = standard("cdc").value("height", "male", at, 0)
    for seed in range(20):
        bands = growth_bands(boys(300, seed=seed), **HEIGHT, **QUICK, at=tuple(at)).bands
        hits.append((bands["lower"] <= truth) & (truth <= bands["upper"]))
    assert 0.9 < np.mean(hits) < 0.995


def test_children_are_resampled_and_not_visits(boys):
    children = boys(150).assign(child=range(150))
    often = pd.concat([children] * 9)
    once, by_child, by_visit = (
        width(growth_bands(visits, **HEIGHT, **QUICK, id=ids, df=5).bands)
        for visits, ids in ((children, "child"), (often, "child"), (often, None))
    )
    assert by_child == pytest.approx(once, rel=0.02)
    assert by_visit < 0.9 * once


@pytest.mark.parametrize("method", ["auto", "wright", "kernel"])
def test_the_range_is_of_fifty_resamples_and_holds_the_limits(boys, method):
    given = {**HEIGHT, "percentiles": 50, "method": method}
    extremes = growth_bands(boys(120), **given, band="range")
    inner = growth_bands(boys(120), **given, resamples=50, level=0.8).bands
    assert extremes.settings.resamples == 50
    assert (extremes.bands["lower"] < inner["lower"]).all()
    assert (extremes.bands["upper"] > inner["upper"]).all()
    assert inner["y"].between(inner["lower"], inner["upper"]).all()


def test_the_bands_do_not_depend_on_how_the_work_is_shared(boys):
    def backwards(task, payload, chunks, label):
        return [chunk.run(task, payload) for chunk in chunks[::-1]][::-1]

    given = {**HEIGHT, "percentiles": 50, "resamples": 120}
    with running_with(backwards):
        shared = growth_bands(boys(60), **given).bands
    assert shared.equals(growth_bands(boys(60), **given).bands)
    assert not shared.equals(growth_bands(boys(60), **given, seed=1).bands)


def test_too_few_resamples_for_the_level_are_refused(boys):
    with pytest.raises(InputError, match="199 or more"):
        growth_bands(boys(60), **HEIGHT, resamples=100, level=0.99)


def test_boys_pass_girls_in_their_teens(nhanes):
    result = growth_difference(nhanes, **HEIGHT, **QUICK, at=(5, 18))
    young, grown = result.difference.to_dict("records")
    adults = nhanes[nhanes["age_years"] > 17].groupby("sex")["height_cm"].median()
    assert abs(young["difference"]) < 2
    assert grown["lower"] < adults["male"] - adults["female"] < grown["upper"]
    assert "the median height of boys is" in result.sentence
    assert result.tests["p_value"].item() == 1 / 40


def test_groups_from_one_population_do_not_differ(boys):
    children = boys(400).assign(arm=["a", "b"] * 200)
    result = growth_difference(children, **HEIGHT, **QUICK, group="arm")
    assert "no more than chance could explain" in result.sentence


def test_a_child_in_both_groups_is_drawn_for_both(boys):
    first = boys(150).assign(child=range(150), tape="old")
    both = pd.concat([first, first.assign(tape="new", height_cm=1.01 * first["height_cm"])])
    given = {**HEIGHT, **QUICK, "group": "tape", "groups": "new,old", "at": 10}
    paired = growth_difference(both, **given, id="child").difference
    assert paired["difference"].item() == pytest.approx(1.39, abs=0.05)
    assert width(paired) < 0.05 * width(growth_difference(both, **given).difference)


def test_groups_that_cannot_be_compared_are_explained(boys):
    children = boys(300)
    with pytest.raises(InputError, match="not both boys and girls"):
        growth_difference(children, **HEIGHT)
    with pytest.raises(InputError, match="do not overlap in age"):
        growth_difference(children.assign(old=children["age_years"] > 9), **HEIGHT, group="old")
    with pytest.raises(InputError, match="Two groups are needed"):
        growth_difference(children.assign(arm=list("abc") * 100), **HEIGHT, group="arm")


def test_an_offered_pair_of_groups_can_be_chosen(boys):
    children = boys(150).assign(tape=['12" tape', "board, wall", "rod"] * 50)
    with pytest.raises(InputError) as asked:
        growth_difference(children, **HEIGHT, group="tape")
    pair = next(iter(asked.value.choices))
    result = growth_difference(children, **HEIGHT, **QUICK, group="tape", groups=pair)
    assert result.settings.groups == ('12" tape', "board, wall")


def test_boys_against_girls_counts_both_whichever_sex_was_charted_before(boys):
    children = boys(200).assign(sex=["M", "F"] * 100)
    result = growth_difference(children, **HEIGHT, **QUICK, sexes="male")
    assert result.labels["scope"].endswith(f"{200 - len(result.left_out)} visits")
    assert "'sexes' has no effect" in " ".join(result.warnings)


def test_a_small_cohorts_band_allows_for_the_corner_that_its_curve_cuts(boys):
    at, hits = np.array([14.0, 17.5]), []
    truth = standard("cdc").value("height", "male", at, 0)
    for seed in range(20):
        bands = growth_bands(boys(150, 0, 18, seed), **HEIGHT, **QUICK, at=tuple(at)).bands
        hits.append((bands["lower"] <= truth) & (truth <= bands["upper"]))
    assert np.mean(hits) > 0.8


@pytest.mark.parametrize("sizes", [((60, 1), (60, 1)), ((40, 1), (120, 4))])
def test_small_groups_of_one_population_seldom_differ_at_any_percentile(sizes):
    generator, percentiles = np.random.default_rng(0), np.array([3.0, 10, 50, 90, 97])

    def cohort(count, visits):
        child = np.repeat(np.arange(count), visits)
        age, z = generator.uniform(2, 12, len(child)), generator.normal(size=count)[child]
        return Children.check("height", age, standard("cdc").value("height", "male", age, z), child)

    found = []
    for _ in range(50):
        first, second = pair = [cohort(*size) for size in sizes]
        children = [np.arange(first.children), first.children + np.arange(second.children)]
        found.append(p_values(pair, children, percentiles, 39, generator))
    assert 0.01 < np.mean(np.array(found) <= 0.05) < 0.09


def test_the_first_edition_keeps_its_bands_and_test_with_a_warning(boys):
    children = boys(120).assign(arm=["a", "b"] * 60)
    result = growth_difference(children, **HEIGHT, **QUICK, group="arm", at=10, edition=1)
    # From release 89e7af8.
    found = [*result.difference[["lower", "upper"]].iloc[0], result.tests["p_value"].item()]
    assert found == pytest.approx([-13.609, -1.954, 0.05], abs=1e-3)
    assert "Edition 1's p-values are too small" in " ".join(result.warnings)


def followed(months, generator, shift=0.0, count=40):
    """Boys who each keep near a z-score of their own, seen on one schedule."""
    child = np.repeat(np.arange(count), len(months))
    age = np.abs(np.tile(months, count) / 12 + generator.normal(0, 0.01, len(child)))
    z = shift + 0.9 * generator.normal(size=count)[child] + 0.4 * generator.normal(size=len(child))
    height = standard("who").value("height", "male", age, z)
    return pd.DataFrame({"sex": "M", "child": child, "age_years": age, "height_cm": height})


def test_groups_with_their_own_schedules_of_visits_can_be_told_apart():
    generator = np.random.default_rng(0)
    short = followed([0, 1, 2, 3, 4, 6, 9, 12, 18, 24], generator, shift=-1.5)
    usual = followed(np.arange(0, 25, 3), generator)
    both = pd.concat([short.assign(arm="a"), usual.assign(arm="b", child=usual["child"] + 40)])
    result = growth_difference(both, **HEIGHT, **QUICK, id="child", group="arm")
    assert result.tests["p_value"].item() == 1 / 40
    assert "in both groups" not in " ".join(result.warnings)


def test_children_who_change_group_leave_the_outer_percentiles_untested():
    visits = followed(np.arange(0, 25, 3), np.random.default_rng(0))
    visits["treated"] = visits["age_years"] > 0.3 + visits["child"] / 30
    given = {**HEIGHT, "percentiles": (10, 25, 75, 90), "resamples": 39, "id": "child"}
    result = growth_difference(visits, **given, group="treated")
    assert "40 boys are in both groups" in " ".join(result.warnings)
    assert result.tests["p_value"].isna().tolist() == [True, False, False, False, True]
    twice = pd.concat([visits.assign(tape="old"), visits[1:].assign(tape="new")])
    result = growth_difference(twice, **given, group="tape")
    assert "in both groups" not in " ".join(result.warnings)
    assert result.tests["p_value"].notna().all()
