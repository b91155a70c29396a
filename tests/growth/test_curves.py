import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from centilia.analysis.errors import InputError
from centilia.analysis.growth.api import growth_chart
from centilia.analysis.growth.fitting.chart import CENTILES, Chart, Children, Recipe
from centilia.analysis.growth.references.standards import standard

HEIGHT = {"age": "age_years", "height": "height_cm", "sex": "sex"}
FIVE = (3, 10, 50, 90, 97)


def grid(result):
    return result.curves.pivot(index="percentile", columns="x", values="y").to_numpy()


def test_held_out_loss_is_within_one_percent_of_quantreg(nhanes):
    # R: rq(log(weight_kg) ~ ns(sqrt(age_years), 4), tau = c(.03, .1, .5, .9, .97)), its best df.
    boys = nhanes[nhanes["sex"] == "male"]
    fit, rest, ages = boys[::2], boys[1::2], np.arange(2.5, 20)
    curves = grid(growth_chart(fit, x="age_years", y="weight_kg", percentiles=FIVE, at=tuple(ages)))
    misses = rest["weight_kg"].to_numpy() - curves[:, np.searchsorted(ages, rest["age_years"])]
    assert np.mean(misses * (np.array(FIVE)[:, None] / 100 - (misses < 0))) < 1.01 * 2.264


def test_the_cdc_table_is_recovered_through_infancy_and_the_spurt(boys):
    at = np.array([0.1, 0.25, 0.5, 1, 3, 8, 12, 13, 14, 15, 17])
    children = pd.concat([boys(4_000, 0, 20), boys(2_000, 0, 1.5, seed=1)])
    found = grid(growth_chart(children, **HEIGHT, percentiles=FIVE, at=tuple(at)))
    truth = [standard("cdc").value("height", "male", at, ndtri(p / 100)) for p in FIVE]
    assert np.abs(found / truth - 1).max() < 0.012


def test_a_skew_that_changes_with_age_is_followed():
    generator = np.random.default_rng(0)
    age = generator.uniform(1, 9, 8_000)

    def size(age, z):
        return 50 + 5 * age + 3 * z + 0.12 * (age - 5) * z**2

    visits = pd.DataFrame({"u": age, "v": size(age, generator.normal(size=len(age)).clip(-3, 3))})
    found = grid(growth_chart(visits, x="u", y="v", percentiles=FIVE, at=(2, 8)))
    truth = size(np.array([2, 8]), ndtri(np.array(FIVE) / 100)[:, None])
    assert np.abs(found - truth).max() < 0.6


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(10, 300), st.sampled_from([None, 2, 30]), st.booleans())
def test_curves_never_cross(seed, count, df, rounded):
    generator = np.random.default_rng(seed)
    x, y = (
        generator.uniform(2, 6, count),
        np.exp(3 + 0.2 * generator.standard_t(2, count).clip(-9, 9)),
    )
    x, y = (x.round(), np.ceil(y / 4)) if rounded else (x, y)
    cohort = Children.check("weight", x, y, np.arange(count))
    curves = Chart(cohort, Recipe(df=df)).curves(
        np.unique(cohort.x), CENTILES[cohort.shows(CENTILES)]
    )
    assert np.isfinite(curves).all()
    assert (np.diff(curves, axis=0) >= 0).all()


def test_a_curve_does_not_depend_on_which_others_are_asked_for(boys):
    children = boys(300)
    alone, among = (
        grid(growth_chart(children, **HEIGHT, percentiles=p)) for p in (15, (5, 15, 80))
    )
    assert alone[0] == pytest.approx(among[1])


def test_a_child_who_is_measured_often_weighs_no_more(boys):
    children = boys(400).assign(child=range(400))
    small = children[children["height_cm"] < 62 + 6 * children["age_years"]]
    often = pd.concat([children, *[small] * 8])
    once, many = (grid(growth_chart(v, **HEIGHT, id="child", df=5)) for v in (children, often))
    assert len(small) > 20
    assert many == pytest.approx(once, rel=1e-3)


@pytest.mark.parametrize("method", ["auto", "wright", "kernel"])
@pytest.mark.parametrize("ids", ["child", None])
def test_the_order_of_rows_does_not_matter(clinic, clinic_columns, method, ids):
    columns = {**clinic_columns, "id": ids, "method": method, "percentiles": (10, 50)}
    first, second = (
        growth_chart(rows, **columns).curves
        for rows in (clinic, clinic.sample(frac=1, random_state=1))
    )
    pd.testing.assert_frame_equal(first, second)


def test_a_few_wild_values_that_are_kept_hardly_move_the_curves(boys):
    clean = boys(1_000)
    spoilt = clean.copy()
    spoilt.loc[:2, "height_cm"] *= [100, 0.01, 10]
    first, second = (grid(growth_chart(visits, **HEIGHT)) for visits in (clean, spoilt))
    assert second == pytest.approx(first, rel=0.01)


@pytest.mark.parametrize(
    ("size", "in_r"),
    [
        (
            "height_cm",
            [[89.893, 147.075, 165.850], [95.422, 157.699, 176.282], [101.186, 168.400, 187.821]],
        ),
        (
            "weight_kg",
            [[12.663, 37.660, 56.477], [14.841, 50.160, 74.940], [18.248, 76.637, 112.688]],
        ),
    ],
)
def test_wrights_recipe_agrees_with_an_iterated_smooth_spline(nhanes, size, in_r):
    # x <- sqrt(age_years); y <- height_cm or log(weight_kg); r <- resid(lm(y ~ x)); w <- 1
    # 200 times: s <- smooth.spline(x, r, w, df = 5, all.knots = TRUE); e <- r - predict(s, x)$y
    #            w <- ifelse(e > 0, p, 1 - p) / pmax(abs(e), 0.01 * mean(abs(r)))
    wanted = {"percentiles": (10, 50, 90), "at": (3, 13, 18), "where": "sex=male"}
    result = growth_chart(nhanes, x="age_years", y=size, method="wright", **wanted)
    assert grid(result) == pytest.approx(np.array(in_r), rel=0.003)


def test_wrights_recipe_takes_one_visit_a_child_by_the_seed(clinic, clinic_columns):
    columns = {**clinic_columns, "method": "wright", "percentiles": 50, "sexes": "male"}
    first, again, other = (growth_chart(clinic, **columns, seed=seed) for seed in (1, 1, 2))
    assert first.curves.equals(again.curves)
    assert not first.curves.equals(other.curves)
    assert "(one random visit each) have 5 degrees of freedom" in " ".join(first.notes)


def test_the_kernel_estimator_agrees_with_its_formula(boys):
    children = boys(300).sort_values("age_years")
    t, y = np.sqrt(children["age_years"].to_numpy()), children["height_cm"].to_numpy()
    line = np.polynomial.Polynomial.fit(t, y, 1)
    order = np.argsort(y - line(t))
    weight = np.exp(-0.5 * ((t[order] - 3) / (np.ptp(t) / 4 / np.sqrt(2 * np.pi))) ** 2)
    reached = np.cumsum(weight[::-1])[::-1] >= 0.5
    share = np.r_[0, np.cumsum(weight)[reached]] / weight.sum()
    mass = np.diff(ndtr((share - 0.25) / 0.075))
    expected = line(3) + mass @ (y - line(t))[order][reached] / mass.sum()
    result = growth_chart(children, **HEIGHT, method="kernel", percentiles=25, at=9)
    assert grid(result).item() == pytest.approx(expected, rel=1e-4)


def test_smoothness_and_df_set_the_degrees_of_freedom(boys):
    children = boys(500)
    assert "have 8 degrees" in growth_chart(children, **HEIGHT, df=8).notes[-1]
    assert "have 4 degrees" in growth_chart(children, **HEIGHT, df=8, smoothness=1.5).notes[-1]


def test_the_fit_check_passes_the_default_and_catches_too_smooth_a_curve(boys):
    children = boys(3_000, 0, 20)
    good, bad = (growth_chart(children, **HEIGHT, df=df).fit_check for df in (None, 2))
    assert good["fits"].mean() > 0.9
    assert bad["fits"].mean() < 0.7
    assert good[good["percentile"] == 50]["children"].sum() == 3_000
    # R: qbinom(c(.025, .975), 500, .5)
    assert good[good["percentile"] == 50].iloc[0][["lower", "upper"]].tolist() == [45.6, 54.4]


def test_the_sentence_places_the_median_child_on_the_reference(boys):
    children = boys(20_000, 4, 12, shift=ndtri(0.04))
    result = growth_chart(children, **HEIGHT, reference="cdc")
    assert result.sentence == "The median boy of 8 is at the 4th CDC percentile for height."


def test_ten_children_get_the_inner_curves_and_a_warning(boys):
    result = growth_chart(boys(10, 5, 8), **HEIGHT, at=7)
    low, tenth, *_, ninetieth, high = grid(result).ravel()
    assert np.isnan([low, high]).all()
    assert 110 < tenth < ninetieth < 135
    assert "With only 10 boys" in result.warnings[0]
    assert "3rd and 97th percentiles are blank" in result.warnings[1]


def test_a_sex_with_too_few_children_does_not_hold_up_the_other(boys):
    children = pd.concat([boys(200), boys(4).assign(sex="female")])
    result = growth_chart(children, **HEIGHT)
    assert set(result.curves["sex"]) == {"male"}
    assert "at least 10 girls, and there are 4" in result.warnings[0]
    with pytest.raises(InputError, match="No girls have"):
        growth_chart(boys(200), **HEIGHT, sexes="female")


@pytest.mark.parametrize("columns", [HEIGHT, {"x": "age_years", "y": "height_cm"}])
def test_children_of_one_age_have_no_curve(boys, columns):
    with pytest.raises(InputError, match=r"All 50 .* have the same age"):
        growth_chart(boys(50, 7, 7), **columns)


@pytest.mark.parametrize("method", ["auto", "wright", "kernel"])
def test_nothing_is_drawn_across_a_gap_or_beyond_the_data(boys, method):
    children = pd.concat([boys(200, 2, 6), boys(200, 11, 16, seed=1)])
    result = growth_chart(children, **HEIGHT, method=method, percentiles=50, at=(1, 4, 8, 13, 17))
    assert grid(result)[0] == pytest.approx(
        [np.nan, 102.5, np.nan, 156.4, np.nan], 0.02, nan_ok=True
    )
    assert "There are no boys between" in result.warnings[0]


def test_a_lone_mistyped_age_is_left_out(boys):
    children = boys(200, 2, 6)
    children.loc[0, "age_years"] = 44
    result = growth_chart(children, **HEIGHT)
    assert result.left_out["line"].tolist() == [2]
    assert result.lines["x"].max() < 6


@pytest.mark.parametrize("method", ["auto", "wright", "kernel"])
def test_two_ages_and_values_that_do_not_vary(method):
    visits = pd.DataFrame({"age_years": [4, 5] * 20, "height_cm": [100, 108] * 20, "sex": "M"})
    result = growth_chart(visits, **HEIGHT, method=method, percentiles=(10, 90), at=(4, 5))
    assert grid(result) == pytest.approx(np.array([[100, 108]] * 2), rel=1e-3)


def test_any_two_columns_come_back_in_their_own_units(boys):
    children = boys(300)
    other = pd.DataFrame({"t": 12 * children["age_years"], "size": children["height_cm"] / 2.54})
    plain = grid(growth_chart(other, x="t", y="size", at=(60, 120)))
    assert plain * 2.54 == pytest.approx(grid(growth_chart(children, **HEIGHT, at=(5, 10))), 1e-4)
    with pytest.raises(InputError, match="negative values"):
        growth_chart(other.assign(size=other["size"] - 50), x="t", y="size")


def test_the_command_charts_sexes_whose_codes_it_cannot_read(boys, command, refusal, tmp_path):
    boys(200).assign(sex=[1, 2] * 100).to_csv(tmp_path / "a.csv")
    words = ["growth", tmp_path / "a.csv", "--x", "age_years", "--y", "height_cm", "--sex", "sex"]
    curves = command(*words, "--percentiles", "50", "--at", "8")["tables"]["curves"]
    assert [(row["sex"], row["percentile"], row["x"]) for row in curves] == [
        ("1", 50, 8),
        ("2", 50, 8),
    ]
    assert "--male" in refusal(*words, "--reference", "cdc")


@pytest.mark.parametrize("method", ["auto", "wright"])
def test_many_visits_do_not_steady_a_method_that_takes_one_a_child(boys, method):
    visits = boys(600).assign(child=np.arange(600) % 60)
    result = growth_chart(visits, **HEIGHT, id="child", method=method)
    assert ("With only 60 boys" in " ".join(result.warnings)) == (method == "wright")
