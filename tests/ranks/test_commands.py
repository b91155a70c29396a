"""What a user reads: sentences, warnings and refusals."""

import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.examples.catalogue import find_example
from centilia.analysis.intake.reader import table_from_frame
from centilia.analysis.ranks.api import censored_association, censored_slope
from centilia.analysis.ranks.commands import ANALYSES, ASSOCIATION, SCREEN, SLOPE, TREND
from centilia.analysis.wording import p_phrase
from centilia.service.report import Card
from support.literal_ranks import simple_matrix

ROLES = {"time": "days", "event": "dead", "covariate": "x"}


def run(analysis, cells, **options):
    table = table_from_frame(pd.DataFrame(cells))
    return analysis.run(table, analysis.settings.parse({**ROLES, **options}))


def on_example(analysis, name, **options):
    example = find_example(name)
    values = {**example.roles, **example.presets.get("association", {}), **options}
    return analysis.run(table_from_frame(example.load()), analysis.settings.pick(values))


def cohort(n=40, **changes):
    generator = np.random.default_rng(0)
    x = np.arange(n, dtype=float)
    days = np.ceil(1_000 * 0.93**x * generator.lognormal(0, 0.3, n))
    return {"days": days, "dead": (np.arange(n) % 5 > 0).astype(int), "x": x, **changes}


class TestSentences:
    def test_the_slope_of_age(self):
        result = on_example(SLOPE, "stanford_1980")
        assert result.sentence == (
            "Each 1-year increase in age is associated with 5.9% shorter overall survival "
            "(95% CI 1.9% to 9.9%)."
        )
        assert "'age' is taken to be in years." in result.notes
        assert "Cycles among 2 slopes" in result.slopes.set_index("method")["remark"]["miller"]

    def test_a_step_of_ten_compounds(self):
        sentence = on_example(SLOPE, "stanford_1980", per=10).sentence
        assert sentence.startswith("Each 10-year increase in age is associated with 45% shorter")
        assert sentence.endswith("(95% CI 18% to 65%).")

    def test_an_interval_across_zero_says_so(self):
        assert on_example(SLOPE, "stanford_1980", covariate="mismatch_score").sentence == (
            "Each 1-unit increase in mismatch_score is associated with 0.45% shorter overall "
            "survival (95% CI 53% shorter to 105% longer), but the data also fit no association "
            "at all."
        )

    def test_two_open_limits(self):
        result = on_example(SLOPE, "five_points")
        assert "0.25 units higher y (the data are too few to set either limit" in result.sentence
        assert list(result.slopes.loc[0, ["lower", "upper"]]) == [-np.inf, np.inf]

    def test_a_group_without_events_gives_a_bound_and_no_estimate(self):
        days, dead = [*range(1, 11), *[40] * 10], [1] * 10 + [0] * 10
        result = run(SLOPE, {"days": days, "dead": dead, "x": ["a"] * 10 + ["b"] * 10})
        slope, lower, upper = result.slopes.loc[0, ["slope", "lower", "upper"]]
        assert np.isnan(slope)
        # With four of group a still surely the shorter, z is 2.11; with three it is 1.73.
        assert (lower, upper) == (pytest.approx(np.log10(40 / 4)), np.inf)
        assert "no estimate" in result.sentence
        assert "at least 900% longer, with no limit to how much longer" in result.sentence

    def test_the_shift_between_left_censored_groups(self):
        result = on_example(SLOPE, "groundwater_copper")
        assert result.sentence.startswith("Copper is 50% higher with zone = basin trough than")
        wells = result.points
        signs = np.sign(wells["covariate"].to_numpy()[:, None] - wells["covariate"].to_numpy())
        for ratio, side in ((1.49, 1), (1.51, -1)):
            residuals = (wells["time"] / ratio ** wells["covariate"]).to_numpy()
            scores = simple_matrix(-residuals, wells["event"].to_numpy())
            assert np.sign(-np.sum(signs * scores)) == side

    @pytest.mark.parametrize(
        ("level", "words"), [(0.95, "CI just over 0% to"), (0.999, "CI no change")]
    )
    def test_a_limit_at_zero_agrees_with_the_test(self, level, words):
        # So many times are tied that S(b) jumps right across the edge of its band at 0.
        days = [1] * 20 + [2] * 20 + [1] * 10 + [2] * 20 + [4] * 10
        cells = {"days": days, "dead": 1, "x": [0] * 40 + [1] * 40}
        assert 0.001 < run(ASSOCIATION, cells).tests["p_value"][0] < 0.05
        result = run(SLOPE, cells, level=level)
        assert result.slopes["lower"][0] == 0
        assert words in result.sentence

    def test_two_coded_groups_are_read_out_for_their_whole_gap(self):
        cells = {"days": [10, 20, 30, 40, 20, 40, 60, 80], "dead": 1, "x": [10] * 4 + [20] * 4}
        result = run(SLOPE, cells)
        assert result.sentence.startswith("Survival is 100% longer with x = 20 than with x = 10")
        assert result.slopes["slope"][0] == pytest.approx(np.log10(2) / 10)

    def test_a_date_is_read_out_by_the_year_and_calls_for_the_conditional_test(self):
        slope = on_example(SLOPE, "stanford_1973", covariate="accepted")
        assert slope.sentence.startswith(
            "Each 1-year increase in the date accepted is associated with 37% longer"
        )
        by_day = on_example(SLOPE, "stanford_1973", covariate="acceptance_day")
        assert slope.slopes["slope"][0] == pytest.approx(365.2425 * by_day.slopes["slope"][0])
        test = on_example(ASSOCIATION, "stanford_1973", covariate="accepted")
        assert "later patients are followed for less time" in test.warnings[0]

    def test_a_time_of_zero_on_the_log_scale(self):
        result = on_example(SLOPE, "stanford_1973")
        assert any("0 is taken as 0.5" in note for note in result.notes)

    def test_the_direction_of_a_trend(self):
        assert run(ASSOCIATION, cohort()).sentence.startswith("Survival tends to be shorter with")
        assert run(SCREEN, cohort()).sentence == "Shorter survival is associated with higher x."
        assert " falls with x: " in run(TREND, cohort(dead=1)).sentence

    def test_a_skewed_measurement_is_read_out_over_a_step_that_the_patients_span(self):
        x = np.geomspace(1, 2_500, 41)
        cells = {"days": 100 * 10 ** (x / 500), "dead": 1, "x": x}
        result = run(SLOPE, cells)
        assert result.sentence.startswith("Each 100-unit increase in x is associated with 58% l")
        assert any("'x' is skewed: its median is 50 " in each for each in result.warnings)
        assert not any("skewed" in each for each in run(SLOPE, cohort()).warnings)

        saved = Card(view="slope", dataset=None, values={"per": None}, title="")
        result = run(SLOPE, cells, **saved.values)
        assert result.slopes["change"][0] == pytest.approx(9_900)
        assert "1,000-unit increase in x is associated with 100-fold longer" in result.sentence

    @pytest.mark.parametrize(
        ("time", "horizon", "words"),
        [("days", 365, "1 year"), ("days", 90, "90 days"), ("futime", 300, "futime = 300")],
    )
    def test_a_share_names_its_time_and_its_groups(self, time, horizon, words):
        cells = cohort(dead=1, age=np.arange(30, 70))
        cells[time] = cells["days"]
        sentence = run(TREND, cells, time=time, covariate="age", horizon=horizon).sentence
        assert f"beyond {words} falls with age: it is " in sentence
        assert "% for age 30 to 39 years and " in sentence

    def test_a_finding_from_some_of_the_groups_says_so(self):
        # The youngest and the oldest, who differ most, are left out.
        sentence = on_example(TREND, "stanford_causes").sentence
        assert sentence.startswith("In the 2 of 4 groups that can be tested, the share free of")
        assert run(TREND, cohort(dead=1)).sentence.startswith("The share")

    def test_end_groups_that_go_against_the_trend_are_not_quoted_alone(self):
        days = [9] * 3 + [1] * 40 + [9] * 42 + [1]
        cells = {"days": days, "dead": 1, "x": [1] * 3 + [2] * 40 + [3] * 40 + [4] * 3}
        sentence = run(TREND, cells, horizon=5).sentence
        assert (
            "rises with x: it is 100% for x = 1 (3 of 3), 0% for x = 2, 100% for x = 3 and"
            in sentence
        )


class TestHindsight:
    @pytest.fixture
    def cells(self):
        cells = cohort(60, dead=(np.arange(60) % 3 > 0).astype(int))
        dead, days, every = cells["dead"] == 1, cells["days"], np.arange(60)
        start = pd.Timestamp("2020-01-01") + pd.to_timedelta(every * 37 % 300, "D")
        return cells | {
            "start": start,
            "er_status": every % 2,
            "prior_relapse": every // 2 % 2,
            # All who have it die, as can be so of a true predictor.
            "coma": (dead & (every % 2 == 0)).astype(int),
            "centre": every % 7,
            "recur_days": days // 2,
            "recurred": every // 3 % 2,
            "zdt": start + pd.to_timedelta(days, "D"),
            "dstat": (dead & (every < 30)).astype(int),
            "source": np.where(dead, "AE", "SL"),
            "seq": np.where(dead, every % 4, np.nan),
            "other": np.where(dead, days, days + 50),
            "los": every % 11,
        }

    def test_the_screen_leaves_out_what_is_not_known_at_the_start(self, cells):
        result = run(SCREEN, cells, permutations=0)
        tested = ["x", "start", "er_status", "prior_relapse", "coma"]
        assert list(result.summary["covariate"]) == tested
        assert "'centre', 'recur_days', 'recurred', 'zdt'" in result.notes[0]

    @pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.name)
    def test_one_that_is_asked_for_is_tested_with_a_warning(self, analysis, cells):
        setting = "covariates" if analysis is SCREEN else "covariate"
        for name, warned in (("recur_days", True), ("coma", False)):
            warnings = run(analysis, cells, **{setting: name}).warnings
            assert any("the outcome in another form" in each for each in warnings) == warned

    @pytest.mark.parametrize("name", ["wait_days", "transplanted"])
    def test_a_wait_is_hindsight_only_if_it_is_part_of_the_follow_up(self, name):
        def warned(example, covariate):
            warnings = on_example(SLOPE, example, covariate=covariate).warnings
            return any("known only after follow-up starts" in each for each in warnings)

        # One is followed from acceptance, and the other from the transplant.
        assert warned("stanford_1974", name)
        assert not warned("stanford_1973", "wait_days")

    @pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.name)
    def test_a_treatment_that_had_to_be_waited_for(self, analysis):
        # Named as in R's `jasa`.
        stanford = find_example("stanford_1974").load()
        days = pd.to_datetime(stanford["last_seen"]) - pd.to_datetime(stanford["accepted"])
        cells = stanford[["dead", "prior_surgery"]].assign(days=days.dt.days)
        cells["wait.time"] = stanford["wait_days"]
        cells["transplant"] = stanford["wait_days"].notna().astype(int)
        setting = "covariates" if analysis is SCREEN else "covariate"
        for name in ("transplant", "wait.time", "prior_surgery"):
            warnings = run(analysis, cells, **{setting: name}).warnings
            assert any("Immortal-time" in each for each in warnings) == (name != "prior_surgery")
        if analysis is SCREEN:
            (both,) = (each for each in run(SCREEN, cells).warnings if "Immortal-time" in each)
            assert "'wait.time' and 'transplant' seem to be" in both
            assert "Use 'wait.time' as the switch" in both


@pytest.mark.parametrize(
    ("analysis", "cells", "options", "idle"),
    [
        (SLOPE, cohort(), {}, {"seed"}),
        (SLOPE, cohort(), {"per": 2}, {"seed", "auto_per"}),
        (SLOPE, cohort(10, x=[0, 1] * 5), {}, {"per", "auto_per", "covariate_unit"}),
        (SLOPE, cohort(x=pd.date_range("2020", periods=40)), {}, {"seed", "covariate_unit"}),
        (SCREEN, cohort(), {}, {"covariate"}),
        (SCREEN, cohort(dead=1), {"permutations": 0}, {"covariate", "fill_ins", "tail", "seed"}),
        (ASSOCIATION, cohort(6), {}, {"permutations"}),
        (TREND, cohort(), {}, set()),
        (TREND, cohort(x=[0, 1] * 20), {}, {"bins"}),
    ],
)
def test_options_with_no_effect(analysis, cells, options, idle):
    found = dict(analysis.idle(run(analysis, cells, **options)))
    units = {"time_unit", "show_unit"} if analysis is SCREEN else set()
    assert set(found) == idle | units | {"covariate_event_value", "covariate_censoring"}


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.name)
class TestEveryCommand:
    @pytest.mark.parametrize(
        ("cells", "options", "words"),
        [
            (cohort(dead=0), {}, "None of the 40 rows in use has an event"),
            (cohort(x=3), {}, "same for all 40 patients|No column can be tested"),
            (cohort(days=5, dead=1), {"covariates": "x"}, "same time|tied|in every group"),
            ({"days": [1, 2], "dead": 1, "x": [1, 2]}, {}, "a trend needs three"),
            (cohort(start=0), {"entry": "start"}, "cannot allow for late entry"),
        ],
    )
    def test_refuses_clearly(self, analysis, cells, options, words):
        own = {k: v for k, v in options.items() if k in analysis.settings.names()}
        with pytest.raises(InputError, match=words):
            run(analysis, cells, **own)

    def test_its_settings_as_used_reproduce_it(self, analysis):
        table = table_from_frame(pd.DataFrame(cohort()))
        first = analysis.run(table, analysis.settings.parse(ROLES))
        again = analysis.run(
            table_from_frame(table.frame), analysis.settings.parse(first.settings.to_json())
        )
        assert all(frame.equals(again.tables[name]) for name, frame in first.tables.items())
        assert analysis.methods(first).endswith(".")


def test_two_in_2001_permutations_are_not_quoted_to_seven_places():
    assert [p_phrase(n / 2_001) for n in (1, 2, 3)] == ["p = 0.00050", "p < 0.001", "p = 0.0015"]


def test_three_patients():
    test = censored_association([1, 2, 4], None, [1, 2, 3])
    assert list(test.tests.loc[0, ["s", "r", "p_permutation"]]) == pytest.approx([6, 1, 1 / 3])
    assert "p = 0.33" in test.sentence
    slope = censored_slope([1, 2, 4], None, [1, 2, 3], scale="linear")
    assert list(slope.slopes.loc[0, ["slope", "lower", "upper"]]) == [1.5, -np.inf, np.inf]


def test_a_censored_covariate_is_tested_but_has_no_slope():
    cells = cohort(seen=["yes", "no", "yes", "yes"] * 10)
    wanted = simple_matrix(cells["x"], np.arange(40) % 4 != 1) * simple_matrix(
        cells["days"], cells["dead"] == 1
    )
    assert run(ASSOCIATION, cells, covariate_event="seen").tests["s"][0] == wanted.sum()
    assert run(SCREEN, cells, covariate_event="seen").tests["s"][0] == wanted.sum()
    for analysis in (SLOPE, TREND):
        with pytest.raises(InputError, match="some are censored"):
            run(analysis, cells, covariate_event="seen")


def test_three_labels_have_no_order_but_in_the_trend_of_shares():
    cells = cohort(39, x=np.repeat(["I", "II", "III"], 13), dead=1)
    with pytest.raises(InputError, match="labels have no order"):
        run(ASSOCIATION, cells)
    assert "The groups are taken in the order I, II and III." in run(TREND, cells).notes
    assert "to run from low to high" in run(TREND, cells).warnings[0]
    assert not run(TREND, cells, levels="x=I,II,III").warnings


def test_the_screen_goes_on_past_a_column_that_it_cannot_test():
    result = run(SCREEN, cohort(flat=1), covariates="flat,x")
    assert list(result.summary["covariate"]) == ["x"]
    assert "'flat' is not tested" in result.warnings[0]


def test_the_screen_says_which_groups_it_passes_over():
    result = run(SCREEN, cohort(stage=np.repeat(["I", "II", "III", "IV"], 10)))
    assert any("which leaves out 'stage'" in note for note in result.notes)


def test_the_screen_quotes_no_patient_whose_rows_disagree():
    cells = pd.DataFrame(cohort(who=[f"Smith{n}" for n in range(40)]))
    result = run(SCREEN, pd.concat([cells.assign(hb=1), cells.assign(hb=2)]), id="who")
    assert result.warnings[0] == "'hb' is not tested. Rows of one patient disagree on it."


@pytest.mark.parametrize(
    ("analysis", "setting"),
    [(SLOPE, "adjust"), (SCREEN, "covariates"), (ASSOCIATION, "covariate"), (TREND, "covariate")],
)
def test_a_centres_number_is_not_taken_as_a_measurement_in_silence(analysis, setting):
    cells = cohort(centre=np.arange(40) % 7, nodes=np.arange(40) % 7)
    for name in ("centre", "nodes"):
        warnings = run(analysis, cells, **{setting: name}).warnings
        assert any("only codes" in each for each in warnings) == (name == "centre")


@pytest.mark.parametrize("analysis", [ASSOCIATION, SCREEN])
@pytest.mark.parametrize("effect", [0, 0.5])
def test_a_trend_that_the_fill_in_misses_is_pointed_out(analysis, effect):
    generator = np.random.default_rng(0)
    x = generator.normal(size=1_500)
    life = generator.exponential(20 * np.exp(-effect * x))
    end = generator.exponential(np.exp(-0.3 * x))
    result = run(analysis, {"days": np.minimum(life, end), "dead": life < end, "x": x})
    assert "clear" in result.sentence
    assert any("can miss a real trend" in each for each in result.warnings) == bool(effect)


@pytest.mark.parametrize("analysis", [ASSOCIATION, SCREEN, SLOPE])
@pytest.mark.parametrize("carriers", [2, 60])
def test_a_finding_from_a_handful_of_patients_is_called_rough(analysis, carriers):
    place = np.arange(200)
    result = run(analysis, {"days": place + 1, "dead": place < 20, "x": (place < carriers) * 1})
    assert any("one or two events" in each for each in result.warnings) == (carriers == 2)


@pytest.mark.parametrize(("other", "horizon"), [("died", 300), ("died", 1), ("alive", 300)])
def test_shares_say_that_a_competing_cause_overstates_the_risk(other, horizon):
    cells = cohort(dead=["alive", *["relapse"] * 18, other] * 2)
    cells["days"][0] = horizon
    cells["days"][1] = 1
    result = run(TREND, cells, event_value="relapse", horizon=horizon)
    warned = any("overstate the risk" in each for each in result.warnings)
    assert warned == ((other, horizon) == ("died", 300))


def test_calendar_years_are_written_as_years():
    result = run(TREND, cohort(dead=1, year=np.arange(1981, 2021)), covariate="year")
    assert "% for year 1981 to 1990 and " in result.sentence


def test_shares_above_a_value_with_detection_limits():
    # Below 2 is known to be under 3; below 5 could be on either side.
    days = [2, 1, 4, 3, 1, 5, 4, 6, 7, 1, 8]
    dead = [0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1]
    cells = {"days": days, "dead": dead, "x": [0] * 5 + [1] * 6}
    groups = run(TREND, cells, censoring="left", horizon=3).groups
    assert groups[["beyond", "known", "unknown"]].to_numpy().tolist() == [[1, 5, 0], [4, 5, 1]]
    assert groups["kaplan_meier"][0] == pytest.approx(0.2)


def test_ties_that_leave_the_interval_no_width_are_flagged():
    result = censored_slope(np.arange(300) % 2 + 1, None, np.arange(300) % 7)
    assert "has no width" in result.warnings[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: censored_slope([1, 2, 3], [1, 2, 1], [1, 2, 3]), "neither 0 nor 1"),
        (lambda: censored_slope([1, 2, 3], None, [1, 2]), "2 values for 3"),
        (lambda: censored_slope([-1, 2, 3], None, [1, 2, 3], censoring="left"), "linear scale"),
        (lambda: censored_slope(range(20), None, range(20), interval="exact"), "up to 8"),
        (
            lambda: censored_association(range(9_000), None, range(9_000), permutations=99_999),
            "too long",
        ),
        (lambda: censored_association([1, 2, 9], [0, 0, 1], [1, 2, 3]), "No two patients"),
    ],
)
def test_bad_arrays_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("scales", [("log", "linear"), ("linear", "log")])
def test_the_rows_in_use_do_not_depend_on_the_scale_tried_before(scales):
    cells = cohort()
    cells["days"][1] = -5
    table = table_from_frame(pd.DataFrame(cells))
    for scale in scales:
        result = SLOPE.run(table, SLOPE.settings.parse({**ROLES, "scale": scale}))
        assert len(result.points) == {"log": 39, "linear": 40}[scale]
        assert ("negative in 1 row" in " ".join(result.warnings)) == (scale == "linear")
    assert len(ASSOCIATION.run(table, ASSOCIATION.settings.parse(ROLES)).points) == 39


@pytest.mark.parametrize(
    ("name", "options", "step"),
    [
        ("wait_days", {}, "1-day"),
        ("cigarettes_per_day", {}, "1-unit"),
        ("dose (mg/day)", {}, "1-unit"),
        ("creatinine_day_7", {}, "1-unit"),
        ("dose", {"covariate_unit": "mg/day", "per": 10}, "10 mg/day"),
    ],
)
def test_a_rate_or_a_moment_in_a_name_is_not_its_unit(name, options, step):
    result = run(SLOPE, cohort(**{name: np.arange(40)}), covariate=name, **options)
    assert result.sentence.startswith(f"Each {step} increase in {name} is")


def test_the_sign_of_a_left_censored_cox_coefficient_is_explained():
    result = run(SLOPE, cohort(), censoring="left")
    assert result.slopes["slope"][0] < 0
    assert result.cox["coef"][0] < 0
    assert any("a positive coefficient means higher values" in note for note in result.notes)


def test_the_screen_names_the_column_that_it_takes_as_censored():
    result = run(SCREEN, cohort(seen=["yes", "no", "yes", "yes"] * 10), covariate_event="seen")
    assert "'seen' says which values of 'x' are censored, and of no other." in result.notes
