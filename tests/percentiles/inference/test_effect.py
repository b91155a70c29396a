"""The nested tests, the tests of single percentiles and the tests between groups."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.percentiles.api import percentile_curves
from centilia.analysis.percentiles.inference.api import (
    effect_tests,
    likelihood_table,
    percentile_bands,
)
from centilia.analysis.percentiles.inference.paragraphs import bands_methods, effect_methods
from centilia.analysis.percentiles.shapes import SHAPES
from centilia.analysis.resampling import running_with
from centilia.service.threads import on_threads

FOLLOW_UP = ("--time", "days", "--event", "dead", "--covariate", "age")


def draw(shape, size=None, seed=0, censored=0.2):
    return SHAPES[shape].draw(np.random.default_rng(seed), size, censored)


def p_values(result):
    return result.tests.set_index("test")["p_value"]


def test_permutation_p_value_is_that_of_all_permutations():
    time, event, z = [1, 3, 4, 9, 20], [1, 1, 0, 1, 1], [0.0, 0.0, 2.0, 1.0, 2.0]
    options = {"h1": 0.8, "hv": 0.3}
    every = {
        order: likelihood_table(time, event, order, **options).likelihood["value"][0]
        for order in set(permutations(z))
    }
    exact = np.mean(np.array(list(every.values())) >= every[tuple(z)] - 1e-9)
    found = effect_tests(time, event, z, test="no-effect", resamples=4_999, **options)
    assert 0.05 < exact < 0.95
    assert p_values(found)["no-effect"] == pytest.approx(exact, abs=0.025)


def test_stanford(command):
    found = command("effect", "example:stanford_1980", *FOLLOW_UP, "--h1", 5, "--hv", 0.3)
    tests = {row["test"]: row for row in found["tables"]["tests"]}
    assert [row["statistic"] for row in tests.values()] == pytest.approx(
        [-196.1511, 12.1322, 7.7813], abs=1e-3
    )
    # Wright has 0.03 and 0.24 from 100 resamples.
    assert 0.004 < tests["no-effect"]["p_value"] < 0.035
    assert 0.03 < tests["ph"]["p_value"] < 0.35
    assert found["sentence"].startswith("Is survival associated with age at all? Yes")
    band = found["tables"]["sph_band"][0]
    assert band["lower"] < -196.15 < band["upper"]
    assert band["inside"] == (band["lower"] <= band["sph"] <= band["upper"])


def test_a_u_shape_matters_and_is_no_straight_line():
    result = effect_tests(*draw("quadratic"), test="no-effect,ph", resamples=99)
    assert p_values(result).tolist() == [0.01, 0.01]
    stretches = result.stretches.query("test == 'ph' and percentile == 50")
    assert stretches["outside"].tolist() == ["above", "below", "above"]
    assert stretches.iloc[1]["start"] < 3 < stretches.iloc[1]["end"]


def test_the_10th_percentile_finds_what_the_overall_statistic_misses():
    results = [effect_tests(*draw("non_ph", seed=s), test="ph", resamples=99) for s in range(12)]
    overall = np.array([p_values(result)["ph"] for result in results]) <= 0.05
    family = np.array([result.percentile_tests["family_p_value"] for result in results]) <= 0.05
    assert family[:, 0].sum() > overall.sum() > family[:, 2].sum()
    combined = np.array([result.tests["combined_p_value"][0] for result in results]) <= 0.05
    assert combined.sum() > overall.sum()
    assert ["? No: " in result.sentence for result in results] == combined.tolist()


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_the_picture_shows_the_drawn_curve_and_agrees_with_the_p_values(stanford, scale):
    columns, options = (stanford["days"], stanford["dead"], stanford["age"]), {"scale": scale}
    options |= {"h1": 5, "at": np.arange(15, 61, 5), "percentiles": [10, 25, 50]}
    result = effect_tests(*columns, resamples=199, **options)
    drawn = percentile_curves(*columns, method="smooth,ph,sph", **options).curves.groupby("method")
    for test, rows in result.envelopes.groupby("test"):
        np.testing.assert_allclose(rows["observed"], drawn.get_group("smooth")["time"])
        if test != "no-effect":
            np.testing.assert_allclose(rows["expected"], drawn.get_group(test)["time"], rtol=1e-6)
    rows = result.envelopes.fillna({"observed": np.inf}).dropna(subset="expected")
    leaves = (rows["observed"] < rows["lower"] * 0.999999) | (
        rows["observed"] > rows["upper"] * 1.000001
    )
    assert (leaves == (rows["outside"] != "")).all()
    marked = leaves.groupby([rows["test"], rows["percentile"]]).any()
    rejected = result.percentile_tests.set_index(["test", "percentile"])["p_value"] <= 0.05
    assert marked.to_dict() == rejected.to_dict()
    assert marked.any()


def test_three_groups_that_differ_but_are_parallel():
    time, event, z = draw("ph", 240)
    group = np.arange(240) % 3
    result = effect_tests(
        time / 2**group, event, z, group=group, test="groups,parallel", resamples=99
    )
    assert p_values(result)["groups"] == 0.01
    assert p_values(result)["parallel"] > 0.05
    assert set(result.envelopes["group"]) == {"0", "1", "2"}


@pytest.mark.parametrize("method", ["ph", "sph"])
def test_crossing_groups_are_not_parallel(method):
    time, event, z = draw("ph", 160)
    group = np.arange(160) % 2
    time = time * np.exp(4 * (z - 0.5) * np.where(group, 1, -1))
    options = {"test": "groups,parallel", "method": method, "resamples": 19}
    result = effect_tests(time, event, z, group=group, **options)
    assert p_values(result).tolist() == [0.05, 0.05]
    assert result.tests["model"].tolist() == [method, method]


@pytest.mark.parametrize(
    ("truth", "method", "words"),
    [
        ("bent", "ph", "seems to bend"),
        ("fading", "ph", "seems to "),
        ("fading", "sph", "seems to change over time"),
    ],
)
def test_the_measurements_own_misfit_does_not_pass_for_the_groups(truth, method, words):
    # The group has no effect at all, but goes with the measurement.
    generator, group = np.random.default_rng(0), np.arange(400) % 2
    z, draws = generator.normal(2 * group - 1), generator.exponential(size=400)
    early = np.exp(0.6 * z)
    fading = np.where(draws < 0.4 * early, draws / early, 0.4 + draws - 0.4 * early)
    time = fading if truth == "fading" else draws * np.exp(-np.abs(z))
    options = {"test": "parallel", "method": method, "resamples": 19}
    result = effect_tests(time, np.ones(400), z, group=group, **options)
    assert "parallel? This cannot be tested. " in result.sentence
    assert words in result.sentence
    assert np.isnan(result.tests["combined_p_value"][0])
    assert "no answer for 'parallel'" in result.notes[-1]


def test_like_groups_on_a_bent_curve_are_compared_by_sph_alone():
    sample = draw("quadratic", 100)
    options = {"group": np.arange(100) % 2, "test": "parallel", "resamples": 19}
    assert effect_tests(*sample, **options).sentence.endswith("SPH as the method, without PH.")
    assert "They may be" in effect_tests(*sample, **options, method="sph").sentence


def test_a_group_without_a_cox_fit_is_named():
    group = np.resize(["a", "b"], 100)
    group[0] = "c"
    result = effect_tests(*draw("ph", 100), group=group, test="groups,parallel", resamples=19)
    assert result.tests["combined_p_value"].isna().tolist() == [False, True]
    assert "no finite fit where group is c (1 patient). Filter out" in result.sentence


@pytest.mark.parametrize(
    ("structure", "how"),
    [("same", "pooled"), ("different", "fitted separately"), ("parallel", "fitted with prop")],
)
def test_the_methods_say_how_the_groups_were_fitted(structure, how):
    options = {"group": np.arange(60) % 2, "structure": structure, "method": "ph", "resamples": 19}
    tests = effect_methods(effect_tests(*draw("ph", 60), test="ph,groups", **options))
    assert "Equal curves were tested against separate Cox models" in tests
    for words in (tests, bands_methods(percentile_bands(*draw("ph", 60), **options))):
        assert f"The groups of group were {how}" in words


def test_a_curve_lies_above_or_below_the_band_and_not_the_dashed_line():
    # Much smoothing flattens a steep line, so that chance gives curves far from the model's own.
    generator = np.random.default_rng(0)
    z = generator.uniform(-2, 2, 600)
    time = generator.exponential(np.exp(z + 0.4 * z**2))
    rows = effect_tests(time, np.ones(600), z, test="ph", h1=2, resamples=39).envelopes.dropna(
        subset="observed"
    )
    above, below = (rows[rows["outside"] == side] for side in ("above", "below"))
    assert (above["observed"] < above["expected"]).any()
    assert (above["observed"] > above["upper"]).all()
    assert (below["observed"] < below["lower"]).all()


def test_groups_that_differ_only_in_the_covariate_are_not_called_different():
    time, event, z = draw("quadratic", 200, censored=0)
    older = np.random.default_rng(1).random(200) < z / 6
    result = effect_tests(time, event, z, group=older, test="groups", resamples=99)
    assert result.tests["combined_p_value"][0] > 0.05
    assert any("shuffled only among patients of like" in note for note in result.notes)
    apart = effect_tests(time, event, z, group=z > 4, test="groups", resamples=99)
    assert "cannot be tested. The groups hardly overlap" in apart.sentence


def test_groups_that_differ_only_in_the_covariates_spread_are_not_called_different():
    generator, group = np.random.default_rng(0), np.arange(300) % 2
    z = generator.normal(0, np.where(group, 1.6, 0.7))
    time = generator.exponential(np.exp(-np.abs(z)))
    result = effect_tests(time, np.ones(300), z, group=group, test="groups", resamples=199)
    assert result.tests["combined_p_value"][0] > 0.05
    assert any("shuffled only among patients of like" in note for note in result.notes)


def test_too_few_resamples_give_no_verdict():
    result = effect_tests(*draw("quadratic"), test="no-effect", resamples=19, level=0.99)
    assert result.sentence.endswith("19 resamples are too few.")


def test_a_closing_date_is_not_taken_for_an_effect_of_the_year():
    # A shuffle would give late entrants long follow-up, and so find their curves wanting.
    generator, found = np.random.default_rng(0), []
    for _ in range(30):
        year, time = generator.uniform(0, 10, 200), generator.exponential(8, 200)
        columns = np.minimum(time, 11 - year), time <= 11 - year, year
        result = effect_tests(*columns, test="no-effect", resamples=19)
        found.append(result.tests[["p_value", "combined_p_value"]].to_numpy()[0])
    assert np.mean(found, axis=0) == pytest.approx(0.525, abs=0.13)
    assert any("followed for as long as a like one" in note for note in result.notes)


def test_groups_with_unequal_follow_up_are_not_shuffled():
    time, _, z = draw("no_effect", 200, censored=0)
    group = np.arange(200) % 2
    leaving = 4 + z[::-1] + 4 * group
    columns = np.minimum(time, leaving), time <= leaving, z
    result = effect_tests(*columns, group=group, test="groups", resamples=19)
    assert any("labels were not shuffled" in note for note in result.notes)


def test_a_hazard_that_follows_the_log_of_a_marker_is_a_curved_cox_model():
    generator = np.random.default_rng(0)
    marker = generator.lognormal(size=1_000)
    time = generator.exponential(marker**-1.5)
    result = effect_tests(time, np.ones(1_000), marker, test="ph,sph", resamples=39)
    assert (result.tests["combined_p_value"] <= 0.05).tolist() == [True, False]


def test_a_weak_steady_trend_is_found():
    generator, found = np.random.default_rng(0), []
    for _ in range(20):
        z = generator.normal(size=150)
        time = generator.exponential(np.exp(0.3 * z))
        tests = effect_tests(time, np.ones(150), z, test="no-effect", resamples=59).tests
        found.append(tests[["p_value", "combined_p_value"]].to_numpy()[0] <= 0.05)
    alone, combined = np.sum(found, axis=0)
    assert combined >= max(15, alone + 3)


def test_every_test_answers_on_the_kidney_transplants(command):
    options = ("--group", "sex", "--resamples", 99)
    tables = command("effect", "example:kidney_transplants", *FOLLOW_UP, *options)["tables"]
    assert [row["test"] for row in tables["tests"]] == [
        "no-effect",
        "ph",
        "sph",
        "groups",
        "parallel",
    ]
    assert all(0 < row["p_value"] <= 1 for row in tables["tests"] + tables["percentile_tests"])
    assert tables["tests"][0]["p_value"] == 0.01


def test_resamples_without_events_are_drawn_again_and_counted():
    event = np.isin(np.arange(60), [10, 30])
    result = effect_tests(np.arange(1, 61), event, np.arange(60) * 7 % 60, test="ph", resamples=199)
    assert 15 < result.tests["redrawn"][0] < 80
    assert any("drawn again" in note for note in result.notes)
    assert "cannot be tested. There are so few events" in result.sentence
    assert np.isnan(result.tests["combined_p_value"][0])


def test_a_model_without_a_fit_leaves_the_other_tests():
    ordered = np.arange(1.0, 21)
    result = effect_tests(ordered, np.ones(20), ordered, resamples=99)
    assert p_values(result).isna().tolist() == [False, True, True]
    assert "no finite fit" in result.tests["answer"][1]
    with pytest.raises(InputError, match="no finite fit"):
        effect_tests(ordered, np.ones(20), ordered, test="ph")


def test_the_answer_depends_on_the_seed_alone():
    time, event, z = draw("ph", 60)
    columns = (np.ceil(time * 3), event, z.round(1), np.arange(60) % 2)

    def run(rows=slice(None), **options):
        *sample, group = (column[rows] for column in columns)
        return effect_tests(*sample, group=group, resamples=120, **options)

    first = run()
    with running_with(on_threads(3)):
        shuffled = run(np.random.default_rng(0).permutation(60))
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(shuffled.tables[name], table)
    assert p_values(run(test="sph"))["sph"] == p_values(first)["sph"]
    assert not p_values(run(seed=2)).equals(p_values(first))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--test", "groups"), "two or more groups"),
        (("--adjust", "sex"), "cannot be adjusted"),
        (("--entry", "age"), "late entry"),
        (("--resamples", 5), "greater than or equal to 19"),
        (("--resamples", 100_000, "--group", "sex", "--percentiles", "1,2,3,4"), "too many"),
    ],
)
def test_refusals(refusal, options, words):
    assert words in refusal("effect", "example:kidney_transplants", *FOLLOW_UP, *options)


def test_arrays_take_no_option_that_names_a_column():
    with pytest.raises(InputError, match="cannot take 'entry'"):
        effect_tests(*draw("ph"), entry="start")


def test_the_pooled_curve_under_each_group_is_the_pooled_smooth_curve():
    generator = np.random.default_rng(3)
    z, time = generator.uniform(0, 10, 400), generator.exponential(size=400)
    event, narrow = np.ones(400), {"h1": 0.5, "percentiles": [50]}
    found = effect_tests(
        time, event, z, group=np.arange(400) % 2, test="groups", resamples=19, **narrow
    )
    for _, rows in found.envelopes.groupby("group"):
        pooled = percentile_curves(time, event, z, at=rows["covariate"], **narrow).curves
        assert rows["expected"].to_numpy() == pytest.approx(pooled["time"].to_numpy())
