"""eGFR, the course, declines, slopes, injuries and slips, against values found another way."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, t

from centilia.analysis import classify_grafts, graft_endpoints
from centilia.analysis.errors import AmbiguityError
from centilia.analysis.grafts.equations import bedside_schwartz, ckd_epi, stage_of
from centilia.components.grafts import views
from centilia.components.grafts.browsing import Browse
from centilia.components.grafts.words import graft_sentence

MONTHLY = np.arange(30, 1111, 30)
ROLES = {"id": "id", "time": "day", "creatinine": "cr", "unit": "umol/l"}


def one(day, cr, settings=None, **columns):
    frame = pd.DataFrame({"id": "A", "day": day, "cr": cr, **columns})
    return classify_grafts(frame, **ROLES, **(settings or {}))


def then(*later, level=100.0):
    """A flat graft, and then these days and values."""
    days, values = zip(*later, strict=True)
    return np.r_[MONTHLY, days], np.r_[np.full(len(MONTHLY), level), values]


# The vignette "Getting started with egfr" of the R package egfr: egfr_ckdepi_cr_2021().
@pytest.mark.parametrize(
    ("mg_dl", "age", "female", "published"),
    [(1.0, 50, 1, 68.6335), (0.8, 40, 1, 95.46369), (1.2, 65, 0, 67.11141), (1.5, 72, 1, 36.79633)],
)
def test_ckd_epi_gives_the_published_values(mg_dl, age, female, published):
    assert ckd_epi(88.4 * mg_dl, age, female) == pytest.approx(published, abs=5e-5)


def test_the_equations_below_the_knot_and_for_children():
    assert ckd_epi(88.4 * 0.5, 90, 0) == pytest.approx(142 * (0.5 / 0.9) ** -0.302 * 0.9938**90)
    assert ckd_epi(44.2, 90, 1) == pytest.approx(1.012 * 142 * (0.5 / 0.7) ** -0.241 * 0.9938**90)
    # The help of the R package cliot, revised_schwartz_gfr(), first example.
    assert bedside_schwartz(88.4 * 0.5, 120) == pytest.approx(99.1, abs=0.05)
    assert stage_of(np.array([14.4, 14.6, 44, 59.6, 90, np.nan])) == [
        *("G5", "G4", "G3b", "G2", "G1", None)
    ]


@pytest.mark.parametrize("given", ["at the transplant", "at each result", "by birth", "in months"])
def test_age_moves_on_with_the_results(given):
    transplant, years = pd.Timestamp("2010-01-20"), MONTHLY / 365.25
    name, age = {
        "at the transplant": ("age", 50),
        "at each result": ("age", 50 + years),
        "by birth": ("born", transplant - pd.Timedelta(days=18262.5)),
        "in months": ("age_months", 600),
    }[given]
    settings = {"age": name, "sex": "sex", "from_": "tx"}
    result = one(MONTHLY, 88.4, settings, sex="F", tx=transplant, **{name: age})
    np.testing.assert_allclose(result.results["egfr"], 68.6335 * 0.9938**years, rtol=2e-5)


def test_a_code_for_sex_is_asked_about(labs):
    labs = labs.assign(age=50, sex=1 + labs["id"].eq("B"))
    with pytest.raises(AmbiguityError, match="which value means male"):
        classify_grafts(labs, **ROLES, age="age", sex="sex")
    results = classify_grafts(labs, **ROLES, age="age", sex="sex", male="2").results
    assert results["egfr"][0] == pytest.approx(68.6335 * (100 / 88.4) ** -1.2, rel=1e-5)


def test_a_toddler_with_an_adults_creatinine_has_poor_function():
    result = one(MONTHLY, 180, {"age": "age", "height": "height_m"}, age=2, height_m=0.9)
    graft = result.grafts.iloc[0]
    assert (graft["class"], graft["stage"], graft["flag"]) == ("stable_good", "G4", "low eGFR")
    assert graft["egfr"] == pytest.approx(0.413 * 90 * 88.4 / 180)
    assert "is a child" in result.warnings[0]
    assert "stays the same" in result.warnings[1]


def test_the_change_of_equation_at_18_hides_no_decline():
    cr = np.where(MONTHLY > 800, 145, 100)
    settings = {"age": "age", "sex": "sex", "height": "height"}
    graft = one(MONTHLY, cr, settings, age=16, sex="M", height=165).grafts.iloc[0]
    assert graft["egfr"] > graft["baseline_egfr"]
    assert (graft["course"], graft["decline_30_day"]) == ("declining", 810)
    assert graft["change"] == pytest.approx(100 * (1.45**-1.2 - 1), abs=0.5)
    said = graft_sentence(one(MONTHLY, cr, settings, age=16, sex="M", height=165), Browse())
    assert "36% under its baseline once the change of equation is allowed for." in said


@pytest.mark.parametrize(("last", "flag", "words"), [(110, "", "11%"), (180, "fallen", "51%")])
def test_a_graft_with_no_baseline_is_set_against_its_first_results(last, flag, words):
    graft = one(MONTHLY + 400, np.where(MONTHLY > 500, last, 100)).grafts.iloc[0]
    assert (graft["course"], graft["flag"]) == ("too_early", flag)
    assert graft["caution"] == f"With no baseline, function is {words} under its first results."


def test_the_laboratorys_egfr_is_carried_over_its_gaps_by_creatinine():
    day, cr = then((1140, 200))
    egfr = one(day, cr, {"egfr": "egfr"}, egfr=np.r_[np.nan, [55] * 36, np.nan]).results["egfr"]
    np.testing.assert_allclose(egfr, np.r_[np.nan, [55] * 36, 55 * 2**-1.2])


@pytest.mark.parametrize(
    ("trace", "course", "flag"),
    [
        (then((1140, 149)), "stable", ""),
        (then((1140, 150)), "acute", ""),
        (then((1171, 210)), "stable", "doubled"),
        (then((1200, 134), (1300, 134)), "stable", ""),
        (then((1200, 135), (1300, 135)), "declining", ""),
        ((MONTHLY[:12], 100), "too_early", ""),
        ((MONTHLY + 400, 100), "too_early", ""),
        ((MONTHLY + 400, 100 + MONTHLY / 20), "too_early", "fallen"),
        (([100, 130, 160], [100, 100, 160]), "acute", ""),
        (then((1200, 250), (1230, 250), (1400, 99), (1500, 99)), "stable", "recovered"),
    ],
)
def test_the_course_is_the_first_that_holds(trace, course, flag):
    assert one(*trace).grafts.loc[0, ["course", "flag"]].tolist() == [course, flag]


def test_a_decline_is_dated_by_its_first_result_that_is_confirmed():
    blip = [(1140, 220), (1150, 220), (1180, 100)]
    trace = then(*blip, (1200, 140), (1228, 160), (1255, 210), (1260, 210), (1282, 210))
    graft = one(*trace, {"from_": "tx"}, tx=pd.Timestamp("2020-01-20")).grafts.iloc[0]
    assert graft[["decline_30_day", "decline_40_day"]].tolist() == [1200, 1228]
    assert np.isnan(graft["decline_57_day"])
    assert graft["decline_30_date"] == pd.Timestamp("2023-05-04")


@pytest.mark.parametrize("lead", ["course", "class"])
@pytest.mark.parametrize(
    ("cr", "loss", "word"),
    [(100 * 2.2 ** (MONTHLY / 1110), np.nan, "declining"), (100, 1300, "lost")],
)
def test_stable_never_stands_alone_on_a_graft_that_is_failing(cr, loss, word, lead):
    result = one(MONTHLY, cr, {"loss": "loss_day", "run": 99, "final_run": 99}, loss_day=loss)
    assert result.grafts["class"][0].startswith("stable")
    assert " Yet " in result.grafts["reason"][0]
    assert word in views.COHORT.draw(result, Browse(lead=lead)).data[-1].text[0]
    assert views.ONE_GRAFT.sentence(result, Browse()).lower().startswith(word)
    assert "1 of her stable grafts is lost or failing" in result.sentence


def test_the_wall_can_open_on_the_grafts_that_need_attention():
    traces = {
        "a good": then((1140, 100)),
        "b lost": then((1140, 900)),
        "c poor": then((1140, 300), level=300),
        "d declining": then((1200, 140), (1300, 140)),
        "e acute": then((1140, 160)),
    }
    labs = pd.concat(pd.DataFrame({"id": n, "day": d, "cr": c}) for n, (d, c) in traces.items())
    result = classify_grafts(labs.assign(failed=labs["id"] == "b lost"), **ROLES, lost="failed")
    ids = views.COHORT.draw(result, Browse(order="attention")).data[0].customdata
    assert [name[0] for name in ids] == list("edcab")


def test_the_slope_is_least_squares_and_an_admission_counts_once():
    day = np.arange(105, 1100, 30)
    egfr = 60 - 4 * day / 365 + 2 * (-1.0) ** np.arange(len(day))
    line = linregress(day / 365, egfr)
    reach = t.ppf(0.975, len(day) - 2) * line.stderr
    labs = pd.DataFrame({"id": "A", "day": np.r_[5, day], "egfr": np.r_[12, egfr]})
    stay = [labs.iloc[[9]].assign(day=day[8] + shift) for shift in (-3, -2, -1, 1, 2, 3)]
    result = classify_grafts(pd.concat([labs, *stay]), id="id", time="day", egfr="egfr")
    found = result.grafts.loc[0, ["slope", "slope_lower", "slope_upper"]].tolist()
    assert found == pytest.approx([line.slope, line.slope - reach, line.slope + reach])
    recent = day >= day[-1] - 730
    assert result.grafts["recent_slope"][0] == pytest.approx(
        linregress(day[recent] / 365, egfr[recent]).slope
    )


@pytest.mark.parametrize(("until", "least"), [(2000, 0.93), (450, 0.89)])
def test_the_slopes_limits_allow_for_results_that_wander(until, least):
    rng, day = np.random.default_rng(1), np.arange(105, until, 30)
    noise = rng.normal(0, 2, (500, len(day)))
    for at in range(1, len(day)):
        noise[:, at] += 0.6 * noise[:, at - 1]
    labs = pd.DataFrame({"id": np.repeat(range(500), len(day)), "day": np.tile(day, 500)})
    labs["egfr"] = (60 - 2 * day / 365 + noise).ravel()
    grafts = classify_grafts(labs, id="id", time="day", egfr="egfr").grafts
    assert least < ((grafts["slope_lower"] < -2) & (grafts["slope_upper"] > -2)).mean() < 0.99


@pytest.mark.parametrize(
    ("later", "episodes"),
    [
        ([(1112, 126)], []),
        ([(1113, 127)], []),
        ([(1112, 127), (1120, 101)], [[1112, 1, 100, 127, 1120]]),
        ([(1117, 150), (1118, 210), (1125, 140), (1130, 110)], [[1117, 2, 100, 210, 1130]]),
        ([(1140, 300), (1170, 100), (1300, 100), (1301, 130)], [[1140, 3], [1301, 1]]),
        ([(1111, 130), (1113, 100), (1115, 130), (1130, 100)], [[1111, 1, 100, 130, 1130]]),
        ([(1300, 340), (1302, 370)], [[1302, 3]]),
    ],
)
def test_injuries_follow_kdigo(later, episodes):
    found = one(*then(*later)).injuries[["day", "stage", "before", "peak", "recovered_day"]]
    assert len(found) == len(episodes)
    assert [row[: len(own)] for row, own in zip(found.values.tolist(), episodes, strict=True)] == (
        episodes
    )


def test_rises_between_the_first_dialyses_are_no_injuries():
    assert one([0, 1, 2, 3, 4, 9, 20], [800, 500, 700, 450, 650, 200, 120]).injuries.empty


@pytest.mark.parametrize("place", [0, 20, 35, 36])
@pytest.mark.parametrize("factor", [0.1, 10])
def test_one_slip_changes_neither_the_course_nor_the_watch_score(place, factor):
    cr = 110 + 4 * np.sin(MONTHLY)
    slipped = cr * np.where(np.arange(len(cr)) == place, factor, 1)
    clean, result = one(MONTHLY, cr).grafts.iloc[0], one(MONTHLY, slipped)
    graft = result.grafts.iloc[0]
    if (place, factor) == (36, 10):
        assert graft["course"] == "acute"
    else:
        assert graft["watch"] == pytest.approx(clean["watch"], abs=2)
        assert (graft["course"], len(result.injuries)) == ("stable", 0)
        assert (graft["flag"] == "slip") == (place == 36)


def test_a_trace_in_egfr_lies_over_the_stages_with_its_marks():
    trace = then((1112, 210), (1130, 100), (1200, 140), (1230, 140), (1260, 140))
    result = one(*trace, {"age": "age", "sex": "sex"}, age=50, sex="F")
    figure = views.ONE_GRAFT.draw(result, Browse(trace="egfr"))
    drawn = {each.name: each for each in figure.data if each.yaxis in (None, "y")}
    np.testing.assert_array_equal(drawn["Results"].y, result.results["egfr"])
    assert (list(drawn["Acute injury"].x), list(drawn["Acute injury"].text)) == ([1112], ["2"])
    assert list(drawn["Decline"].x) == [1200]
    assert [s.y0 for s in figure.layout.shapes if s.type == "rect"] == [0, 15, 30, 45, 60]


def test_an_acute_graft_shows_the_egfr_of_its_last_result():
    labs = pd.DataFrame({"id": "A", "day": MONTHLY, "egfr": np.r_[[80] * 36, 30]})
    graft = classify_grafts(labs, id="id", time="day", egfr="egfr").grafts.iloc[0]
    assert (graft["course"], graft["egfr"]) == ("acute", 80)
    assert graft["caution"].endswith("The last result gives an eGFR of 30.")


@pytest.mark.parametrize(
    ("trace", "course", "flag", "last"),
    [
        (then((1200, 190)), "stable", "last worse", 190),
        (([30, 180, 365], [100, 100, 190]), "stable", "last worse", 190),
        (then(*((1140 + n, 240) for n in range(7)), (1190, 100)), "declining", "last better", 100),
        (
            ([0, 1, 2, 3, 5, 9, 40], [900, 700, 520, 400, 260, 170, 100]),
            "too_early",
            "last better",
            100,
        ),
    ],
)
def test_a_last_result_far_from_the_median_is_shown_beside_it(trace, course, flag, last):
    graft = one(*trace, {"age": "age", "sex": "sex"}, age=50, sex="M").grafts.iloc[0]
    egfr = 142 * (last / 88.4 / 0.9) ** -1.2 * 0.9938 ** (50 + trace[0][-1] / 365.25)
    assert (graft["course"], graft["flag"]) == (course, flag)
    assert graft["caution"] == f"The last result gives an eGFR of {egfr:.0f}."


@pytest.mark.parametrize(("landmark", "level"), [(1, 100), (3, 120)])
def test_a_visit_at_12_months_is_on_the_anniversary_and_the_first_weeks_are_no_part_of_it(
    landmark, level
):
    visits = {"cr_0d": 800, "cr_1m": 150, "cr_12m": 100, "cr_24m": 110, "cr_3y": 120, "cr_4y": 125}
    wide = pd.DataFrame({"id": ["A"], **visits})
    row = graft_endpoints(wide, id="id", visits=list(visits), landmark=landmark).rows.iloc[0]
    assert row[["creatinine", "years_to_decline_30"]].tolist() == [level, 4 - landmark]
    graft = classify_grafts(wide, id="id", visits=list(visits)[:3]).grafts.iloc[0]
    assert (graft["course"], graft["change"]) == ("stable", 0)


@pytest.mark.parametrize(
    ("age", "given", "idle"),
    [
        (50, {"age": "age", "height": "height"}, "height"),
        (8, {"age": "age", "sex": "sex"}, "sex"),
        (50, {"sex": "sex"}, "sex"),
        (50, {"time_unit": "weeks"}, "time_unit"),
        (50, {"time_unit": "weeks", "loss": "ended"}, "time_unit"),
        (50, {"time_unit": "days", "loss": "survival"}, None),
        (16, {"age": "age", "sex": "sex", "height": "height"}, None),
    ],
)
def test_an_option_is_idle_where_it_changes_nothing(age, given, idle):
    taken = pd.Timestamp("2015-01-20") + pd.to_timedelta(MONTHLY, "D")
    labs = pd.DataFrame({"id": "A", "day": taken, "cr": 100, "age": age, "sex": "F", "height": 150})
    labs = labs.assign(ended=taken[-1], survival=1200)
    result = classify_grafts(labs, **ROLES, **given)
    named = [each.split("'")[1] for each in result.warnings if "has no effect" in each]
    assert named == ([idle] if idle else [])
    if idle:
        without = classify_grafts(labs, **ROLES, **{**given, idle: None})
        assert without.notes == result.notes
        pd.testing.assert_frame_equal(without.grafts, result.grafts)
