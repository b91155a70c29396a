"""Where a cohort's curves end, that they rise, their form as L, M and S, and the worm plot."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from centilia.analysis.growth.api import growth_bands, growth_chart, zscores
from centilia.analysis.growth.fitting.chart import Children
from centilia.service.report import Card

HEIGHT = {"age": "age_years", "height": "height_cm", "sex": "sex"}


def falls(result):
    return result.curves.groupby(["sex", "percentile"])["y"].diff().min() < -1e-9


def test_height_does_not_fall_unless_that_is_allowed(nhanes):
    settings = {**HEIGHT, "at": tuple(np.arange(2.5, 19.5, 0.1))}
    held, free = (growth_chart(nhanes, **settings, may_fall=allowed) for allowed in (False, True))
    assert falls(free)
    assert not falls(held)
    assert held.curves.groupby(["sex", "x"])["y"].diff().min() > 0
    young = held.curves["x"] < 12
    assert held.curves["y"][young].tolist() == pytest.approx(free.curves["y"][young].tolist())
    bands = growth_bands(nhanes, **HEIGHT, sexes="male", at=18, resamples=39).bands
    assert bands["y"].tolist() == pytest.approx(
        growth_chart(nhanes, **HEIGHT, sexes="male", at=18).curves["y"].tolist()
    )


def test_a_curve_stops_before_the_one_child_who_remains(boys):
    last = pd.DataFrame({"sex": ["male"], "age_years": 19.5, "height_cm": 160})
    children = pd.concat([boys(200, 12, 18), last], ignore_index=True)
    settings = {**HEIGHT, "percentiles": 50, "at": (17.9, 19)}
    result = growth_chart(children, **settings)
    assert result.curves["y"].isna().tolist() == [False, True]
    assert result.left_out["reason"].tolist() == ["too few boys are near in age"]
    assert growth_chart(children, **settings, edition=1).curves["y"].notna().all()


def test_a_saved_card_keeps_the_curves_of_the_first_release(nhanes):
    card = Card(view="growth-chart", dataset="key", values=HEIGHT, title="")
    curves = growth_chart(nhanes, **card.values, sexes="male", percentiles=97, at=(16, 19)).curves
    assert curves["y"].tolist() == pytest.approx([188.319, 187.137], abs=1e-3)


def test_a_large_cohort_follows_a_lower_tail_that_is_long_in_infancy_only():
    generator = np.random.default_rng(0)
    age = 18 * generator.random(3_500) ** 2
    height = np.exp(4 + 0.25 * np.sqrt(age) + generator.normal(0, 0.04, len(age)))
    fits = [
        Children.check("height", age, height, np.arange(len(age)), edition=e).chosen_fit
        for e in (1, 2)
    ]
    assert fits[0].df[2] < 2
    assert fits[1].df[2] == pytest.approx(3, abs=0.05)


def test_lms_is_as_near_the_curves_as_it_says_and_loads_as_a_reference(boys):
    children, roles = boys(800), {"age": "age_years", "weight": "weight_kg", "sex": "sex"}
    result = growth_chart(children, **roles)
    lms = result.lms
    curves = result.lines.pivot(index="x", columns="percentile", values="y")
    power, median, variation = (lms[[name]].to_numpy() for name in "LMS")
    again = median * (1 + power * variation * ndtri(curves.columns.to_numpy() / 100)) ** (1 / power)
    apart = np.abs(again - curves.to_numpy()).max(axis=1)
    assert lms["largest_difference"].tolist() == pytest.approx(apart.tolist())
    assert (apart / median[:, 0]).max() < 0.03
    assert result.labels["lms_difference"] == f"{apart.max():.2g} kg"
    z = zscores(children, **roles, reference=lms).scores["z"]
    assert [z.mean(), z.std()] == pytest.approx([0, 1], abs=0.08)


def test_worms_lie_flat_on_a_good_fit_and_stray_on_a_stiff_one(boys):
    def inside(**settings):
        worms = growth_chart(boys(1_500), **HEIGHT, **settings).worms.dropna()
        middle = worms[worms["z"] == 0]
        # The standard error of a normal median is √(π/2n).
        assert middle["limit"].tolist() == pytest.approx(
            (1.96 * np.sqrt(np.pi / 2 / middle["children"])).tolist(), rel=1e-3
        )
        return (worms["deviation"].abs() <= worms["limit"]).mean()

    assert inside() > 0.93
    assert inside(df=2) < 0.8


@pytest.mark.parametrize(
    "option",
    [
        {"seed": 3},
        {"correct_until": 1},
        {"head_unit": "in"},
        {"reference_chart": "a"},
        {"may_fall": True},
    ],
)
def test_an_idle_option_is_named_and_changes_nothing(boys, option):
    roles = {"age": "age_years", "weight": "weight_kg", "sex": "sex"}
    given = growth_chart(boys(200), **roles, **option)
    assert f"'{next(iter(option))}' has no effect" in " ".join(given.warnings)
    assert given.curves.equals(growth_chart(boys(200), **roles).curves)


def test_followed_children_are_checked_age_by_age(boys):
    visits = boys(800, 0, 6).assign(child=np.arange(800) % 100)
    stiff = growth_chart(visits, **HEIGHT, id="child", df=2).fit_check
    assert stiff["from"].nunique() == 6
    assert not stiff["fits"].all()


def test_the_first_edition_keeps_the_lying_table_of_weight_for_height():
    frame = pd.DataFrame({"sex": "M", "age_years": [2.5, 4.5], "height_cm": 90.5, "weight_kg": 13})
    first, second = (zscores(frame, **HEIGHT, weight="weight_kg", edition=e) for e in (1, 2))
    own = first.scores["measure"] == "weight_for_height"
    # From release 89e7af8.
    assert first.scores["z"][own].tolist() == pytest.approx(
        [-0.1572, np.nan], abs=1e-4, nan_ok=True
    )
    assert "lying infants" in first.warnings[0]
    assert second.scores["z"][own].notna().all()


@pytest.mark.parametrize("option", [{"bmi": "b"}, {"weight": "b"}, {"ages_are": "completed"}])
def test_any_two_columns_take_no_roles(boys, option):
    visits = boys(200).set_axis(["sex", "u", "v", "b"], axis=1)
    given = growth_chart(visits, x="u", y="v", **option)
    assert f"'{next(iter(option))}' has no effect" in " ".join(given.warnings)
    assert given.curves.equals(growth_chart(visits, x="u", y="v").curves)
