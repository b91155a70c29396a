"""pandas' types mean what they say, in a data frame and in the array forms."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from lifelines import CoxPHFitter
from pandas.testing import assert_frame_equal

from centilia import analysis
from centilia.analysis import InputError, cox_model, percentile_curves, survival_curves
from support.cases import AGE, LUNG

ON_ARRAYS = {
    "percentile_curves": ("curves", {}),
    "effect_tests": ("tests", {"resamples": 19, "test": "no-effect"}),
    "percentile_bands": ("bands", {"resamples": 19}),
    "suggest_bandwidth": ("criterion", {}),
    "likelihood_table": ("likelihood", {}),
    "censored_association": ("tests", {"permutations": 0}),
    "censored_slope": ("slopes", {}),
}
each_form = pytest.mark.parametrize("name", ON_ARRAYS)


@pytest.fixture
def lung():
    return analysis.read_data("example:lung").dropna(subset="ecog").query("ecog < 3").head(120)


def table(name, *given, **more):
    which, settings = ON_ARRAYS[name]
    return getattr(analysis, name)(*given, **settings, **more).tables[which]


def curves(*given, **more):
    return table("percentile_curves", *given, **more)


@each_form
def test_arrays_give_the_tables_of_a_data_frame(lung, name):
    function, settings = getattr(analysis, name), ON_ARRAYS[name][1]
    frame = pd.DataFrame({role: lung[column] for role, column in AGE.items()})
    whole = function(frame, **{role: role for role in AGE}, **settings)
    for result in (
        function(lung["days"], lung["dead"], lung["age"], **settings),
        function(**{role: lung[column] for role, column in AGE.items()}, **settings),
    ):
        assert (result.sentence, list(result.tables)) == (whole.sentence, list(whole.tables))
        for key, wanted in whole.tables.items():
            own = (
                each.drop(columns="line", errors="ignore") for each in (result.tables[key], wanted)
            )
            assert_frame_equal(*own)


@each_form
def test_a_reordered_series_is_paired_by_its_labels(lung, name):
    time, event, age = lung["days"], lung["dead"], lung["age"]
    found = table(name, time, event[::-1], age.sort_values())
    assert_frame_equal(found, table(name, time, event, age))


def test_so_are_groups_and_further_covariates(lung):
    columns, other = (lung["days"], lung["dead"], lung["age"]), lung.sort_values("days")
    found = curves(*columns, method="ph", group=other["sex"], adjust=other[["ecog"]])
    assert_frame_equal(found, curves(lung, **AGE, method="ph", group="sex", adjust="ecog"))


def test_series_that_cannot_be_matched_are_refused(lung):
    time, event, age = lung["days"], lung["dead"], lung["age"]
    with pytest.raises(InputError, match="an array could follow either"):
        curves(time, event.to_numpy(), age[::-1])
    with pytest.raises(InputError, match="cannot be matched"):
        curves(time[1:], event[1:], age[:-1])
    twice = lung.set_axis(np.arange(len(lung)) // 2)
    with pytest.raises(InputError, match="cannot be matched"):
        curves(twice["days"], twice["dead"], twice["age"][::-1])


def test_a_series_without_labels_goes_by_position_with_a_warning(lung):
    result = percentile_curves(lung["days"], lung["dead"], lung["age"].reset_index(drop=True))
    assert "paired by position" in result.warnings[0]
    assert_frame_equal(result.curves, curves(lung, **AGE))


@pytest.mark.parametrize("labels", [lambda n: np.arange(n) // 2, lambda n: [["a"] * n, [0] * n]])
def test_repeated_index_labels_are_different_patients(lung, labels):
    twice = lung.set_axis(labels(len(lung)))
    assert_frame_equal(curves(twice, **AGE), curves(lung, **AGE))
    assert_frame_equal(curves(twice["days"], twice["dead"], twice["age"]), curves(lung, **AGE))


@pytest.mark.parametrize(
    "dtype", ["m8[ns]", "m8[s]", object, "category", pd.ArrowDtype(pa.duration("us"))]
)
def test_a_timedelta_is_in_days(lung, dtype):
    spans = pd.to_timedelta(lung["days"], unit="D").astype(dtype)
    for result in (
        percentile_curves(spans, lung["dead"], lung["age"]),
        percentile_curves(lung.assign(days=spans), **AGE),
    ):
        assert_frame_equal(result.curves, curves(lung, **AGE))
        assert result.labels["unit"] == "days"


def test_a_timedelta_cannot_be_given_another_unit(lung):
    spans = lung.assign(days=pd.to_timedelta(lung["days"], unit="D"), start=pd.Timedelta(days=1))
    with pytest.raises(InputError, match="read in days, not in years"):
        survival_curves(spans, **LUNG, time_unit="years")
    in_years = survival_curves(spans, **LUNG, show_unit="years").summary["median"]
    assert in_years[0] == pytest.approx(survival_curves(lung, **LUNG).summary["median"][0] / 365.25)
    mixed = survival_curves(spans.assign(days=lung["days"]), **LUNG, entry="start")
    assert "count as days too" in mixed.warnings[0]


def test_a_childs_age_may_be_a_timedelta():
    visits = analysis.read_data("example:nhanes_children").head(50)
    roles = {"sex": "sex", "height": "height_cm"}
    spans = visits.assign(age=pd.to_timedelta(visits["age_years"] * 365.25, unit="D"))
    z = analysis.zscores(visits, age="age_years", **roles).scores["z"]
    np.testing.assert_allclose(analysis.zscores(spans, age="age", **roles).scores["z"], z)


def test_a_timedelta_outranks_the_unit_in_its_name():
    days = np.arange(40) * 30
    labs = pd.DataFrame({"id": 1, "months": pd.to_timedelta(days, unit="D"), "cr": 100 + days / 9})
    result = analysis.classify_grafts(labs, id="id", time="months", creatinine="cr")
    assert result.grafts["last_day"].tolist() == [1170]


GAPS = {
    "NaT": lambda days, gap: pd.to_timedelta(days, unit="D").mask(gap),
    "NumPy's NaT": lambda days, gap: pd.to_timedelta(days, unit="D").mask(gap).to_numpy(),
    "mask": lambda days, gap: np.ma.array(days.to_numpy(), mask=gap),
    "mask on integers": lambda days, gap: np.ma.array(days.to_numpy(int), mask=gap),
    "Int64": lambda days, gap: days.astype("Int64").mask(gap),
    "Float64": lambda days, gap: days.astype("Float64").mask(gap),
    "Arrow": lambda days, gap: days.astype("int64[pyarrow]").mask(gap),
    "objects": lambda days, gap: days.astype(object).mask(gap, pd.NA),
    "sparse": lambda days, gap: days.mask(gap).astype("Sparse[float]"),
    "category": lambda days, gap: days.mask(gap).astype("category"),
}


@pytest.mark.parametrize("kind", GAPS)
def test_a_gap_is_refused_in_an_array_and_left_out_of_a_frame(lung, kind):
    gap = np.arange(len(lung)) == 3
    days = GAPS[kind](lung["days"], gap)
    for name in ("percentile_curves", "censored_slope"):
        with pytest.raises(
            InputError, match="time is missing in 1 of the rows, first at position 3"
        ):
            table(name, days, lung["dead"], lung["age"])
    result = survival_curves(lung.assign(days=days), **LUNG)
    assert result.left_out["line"].tolist() == [5]
    assert_frame_equal(result.curve, survival_curves(lung[~gap], **LUNG).curve)


def test_a_masked_label_or_adjuster_is_missing(lung):
    columns = lung["days"], lung["dead"], lung["age"]
    gap = np.arange(len(lung)) == 3
    with pytest.raises(InputError, match="group is missing"):
        curves(*columns, group=np.ma.array(lung["sex"].to_numpy(str), mask=gap))
    with pytest.raises(InputError, match="is missing"):
        curves(*columns, method="ph", adjust=np.ma.array(lung[["ecog"]].to_numpy(), mask=gap))


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_nullable_types_are_numbers_words_and_events(lung, backend):
    typed = lung.astype({"sex": str, "dead": bool}).convert_dtypes(dtype_backend=backend)
    model = {**LUNG, "covariates": "age,sex,weight_loss"}
    assert_frame_equal(
        cox_model(typed, **model).coefficients, cox_model(lung, **model).coefficients
    )
    found = curves(typed["days"], typed["dead"], typed["age"], group=typed["sex"])
    assert_frame_equal(found, curves(lung, **AGE, group="sex"))


@pytest.mark.parametrize("held", [float, int, "Int64", "digits"])
def test_a_numeric_categorical_is_a_factor(lung, held):
    codes = lung["ecog"].astype(int).astype(str if held == "digits" else held)
    found = cox_model(lung.assign(ecog=codes.astype("category")), **LUNG, covariates="ecog")
    dummies = lung[["days", "dead"]].assign(one=lung["ecog"] == 1, two=lung["ecog"] == 2)
    assert found.coefficients["term"].tolist() == ["ecog=1", "ecog=2"]
    wanted = CoxPHFitter().fit(dummies, "days", "dead").params_
    np.testing.assert_allclose(found.coefficients["coef"], wanted, atol=1e-4)


def test_an_ordered_categorical_starts_with_its_reference(lung):
    lung["ecog"] = pd.Categorical(lung["ecog"], [2, 1, 0, 7], ordered=True)
    terms = cox_model(lung, **LUNG, covariates="ecog").coefficients["term"]
    assert terms.tolist() == ["ecog=1", "ecog=0"]


def test_a_numeric_categorical_still_filters_and_has_a_trend(lung):
    typed = lung.astype({"ecog": "category", "dead": "category"})
    for more in ({}, {"where": "ecog>0"}):
        found, wanted = (survival_curves(d, **LUNG, group="ecog", **more) for d in (typed, lung))
        assert list(found.tables) == list(wanted.tables)
        for name in {"summary", "tests", "trend"} & set(wanted.tables):
            assert_frame_equal(found.tables[name], wanted.tables[name])


def test_a_categorical_as_the_measurement_gets_a_warning(lung):
    lung["ecog"] = lung["ecog"].astype("category")
    for result in (
        analysis.censored_slope(lung, **LUNG, covariate="ecog"),
        analysis.censored_slope(lung["days"], lung["dead"], lung["ecog"]),
    ):
        assert "is a Categorical" in result.warnings[0]
    columns = lung["days"], lung["dead"], lung["age"]
    adjusted = percentile_curves(*columns, method="ph", adjust=lung[["ecog"]])
    assert len(adjusted.hazard_ratios) == 3


def test_further_covariates_keep_their_names(lung):
    further = pd.DataFrame({"Score": lung["ecog"], "time": lung["karnofsky"].fillna(50)})
    result = percentile_curves(lung["days"], lung["dead"], lung["age"], method="ph", adjust=further)
    assert result.hazard_ratios["term"].tolist() == ["covariate", "Score", "time"]


@pytest.mark.parametrize("zone", ["Europe/London", "Asia/Tokyo"])
@pytest.mark.parametrize("dtype", [None, object, "arrow"])
def test_time_between_zones_is_the_time_that_passed(zone, dtype):
    start = pd.Series(pd.Timestamp("2021-03-27 09:00", tz="Europe/London"), range(3))
    end = (start + pd.to_timedelta([6, 36, 60], unit="h")).dt.tz_convert(zone)
    if dtype:
        end = end.astype(pd.ArrowDtype(pa.timestamp("ns", zone)) if dtype == "arrow" else dtype)
    data = pd.DataFrame({"start": start, "end": end, "dead": 1})
    curve = survival_curves(data, from_="start", to="end", event="dead").curve
    assert curve.query("events > 0")["time"].tolist() == [0.25, 1.5, 2.5]


def test_calendar_dates_in_one_zone_are_whole_days_apart():
    days = pd.to_datetime(["2021-03-01", "2021-04-01"]).tz_localize("Europe/London")
    data = pd.DataFrame({"start": days[0], "end": days[[1, 1]], "dead": 1})
    assert survival_curves(data, from_="start", to="end", event="dead").summary["median"][0] == 31


def test_dates_are_calendar_years_as_a_covariate_and_no_times(lung):
    lung["seen"] = pd.Timestamp("1990-01-01", tz="UTC") + pd.to_timedelta(lung["age"] * 99, "D")
    found = curves(lung["days"], lung["dead"], lung["seen"])
    assert_frame_equal(found, curves(lung, **LUNG, covariate="seen"))
    assert found["covariate"].between(1990, 2020).all()
    with pytest.raises(InputError, match="time holds dates"):
        curves(lung["seen"], lung["dead"], lung["age"])


def test_the_callers_frame_is_left_alone(lung):
    before = lung.copy()
    result = percentile_curves(lung, **AGE, derive="old=cut(age,60)")
    assert_frame_equal(lung, before)
    lung.loc[:, ["days", "age"]] = 1.0
    assert result.patients["time"].tolist() == before["days"].tolist()


def test_too_few_or_too_many_arrays():
    for arrays in ([[1, 2]] * 2, [[1, 2]] * 4):
        with pytest.raises(TypeError, match="the three arrays"):
            percentile_curves(*arrays)


@pytest.mark.parametrize("held", [float, int, Decimal])
def test_numbers_held_as_objects_are_adjusted_for_as_numbers(lung, held):
    columns = lung["days"], lung["dead"], lung["age"]
    objects = pd.DataFrame(
        {"ecog": [held(each) for each in lung["ecog"]]}, lung.index, dtype=object
    )
    found = percentile_curves(*columns, method="ph", adjust=objects).hazard_ratios
    wanted = CoxPHFitter().fit(lung[["days", "dead", "age", "ecog"]], "days", "dead").params_
    np.testing.assert_allclose(found["coef"], wanted, atol=1e-4)


@pytest.fixture
def ward(tmp_path):
    deaths = ["#VALUE!", "unknown", *(f"2020-02-{day:02}" for day in range(1, 9))]
    rows = [f"2020-01-01,{died},2020-03-01,{at or '<1'},{at + 5}" for at, died in enumerate(deaths)]
    (tmp_path / "ward.csv").write_text("\n".join(["in,died,seen,psa,days", *rows]))
    return analysis.read_data(tmp_path / "ward.csv").assign(dead=1)


WARD = {"from_": "in", "to": "died", "last_seen": "seen"}


def test_a_death_that_read_data_could_not_read_is_no_survival(ward):
    def left_out(data, **settings):
        rows = analysis.check_data(data, **settings).left_out
        return list(zip(rows["line"], rows["value"], strict=True))

    assert left_out(ward, **WARD) == [(2, "#VALUE!")]
    assert left_out(ward.iloc[[5, 0, 1, 0]], **WARD) == [(3, "#VALUE!"), (5, "#VALUE!")]
    assert left_out(ward.iloc[1:], **WARD) == []
    assert left_out(ward.fillna({"died": pd.Timestamp("2020-02-20")}), **WARD) == []
    assert left_out(ward, where="psa>=1") == [(2, "")]
    assert left_out(ward.assign(psa=ward["psa"] * 2), where="psa>=2") == []


def test_what_read_data_could_not_read_is_warned_of_in_the_result(ward):
    warned = " ".join(survival_curves(ward.reset_index(drop=True), **WARD).warnings)
    assert "'died' has 1 cell that read_data could not read" in warned
    assert "'unknown' counts as censored" in warned
    assert "psa" not in warned
    for result in (
        analysis.censored_slope(ward, **LUNG, covariate="psa"),
        analysis.censored_slope(ward["days"], ward["dead"], ward["psa"]),
    ):
        assert sum("'psa' gives only a limit" in each for each in result.warnings) == 1


def test_read_data_sorts_labelled_groups_and_keeps_the_kinds_that_were_chosen(tmp_path):
    grades = ["Well", "Fair", "Poor"]
    cells = {"days": range(1, 7), "grade": pd.Categorical(grades * 2, grades), "dead": 1}
    path = tmp_path / "graded.dta"
    pd.DataFrame(cells).assign(site=["EU", "NA"] * 3, born_wt=3400).to_stata(path)
    data = analysis.read_data(path, column_kind=["site=text", "born_wt=number"])
    assert data["grade"].dtype == pd.CategoricalDtype(sorted(grades), ordered=False)
    for group, order in (("grade", sorted(grades)), ("site", ["EU", "NA"])):
        assert survival_curves(data, **LUNG, group=group).summary["group"].tolist() == order
    assert analysis.check_data(data).columns["kind"].iloc[-1] == "number"


def test_read_data_keeps_the_order_of_groups_in_prism(tmp_path):
    rows = [f"{day},{day % 2},\n{day},,1" for day in range(1, 6)]
    (tmp_path / "mice.csv").write_text("\n".join(["Days,Vehicle,Drug", *rows]))
    data = analysis.read_data(tmp_path / "mice.csv", layout="groups")
    found = survival_curves(data, time="Days", event="Event", group="Group").summary
    assert found["group"].tolist() == ["Vehicle", "Drug"]


@pytest.mark.parametrize("ordered", [False, True])
def test_a_trend_over_a_categorical_with_no_order_is_warned_of(ordered):
    risks = pd.Categorical(["low", "medium", "high"] * 10, ["low", "medium", "high"], ordered)
    data = pd.DataFrame({"days": range(1, 31), "dead": 1, "risk": risks})
    warned = " ".join(analysis.trend_test(data, **LUNG, covariate="risk").warnings)
    assert ("takes high, low and medium to run from low to high" in warned) != ordered


def test_a_switch_made_from_an_unreadable_date_is_not_taken_as_none():
    days = ["2016?", "", "2016?", *(f"2016-01-{day:02}" for day in range(2, 9)), "", ""]
    data = pd.DataFrame({"listed": "2016-01-01", "tx": days, "days": range(21, 33), "dead": 1})
    data.loc[1, "listed"] = "soon"
    result = analysis.cox_model(data, **LUNG, derive="wait=days(listed,tx)", switch="wait")
    assert result.left_out["line"].tolist() == [2, 4]


def test_read_data_does_not_let_the_tests_of_a_long_export_mix(tmp_path):
    rows = [f"{n},{n},1,{test}" for n in range(1, 9) for test in ("Urea,7,mmol/L", "CRP,30,mg/L")]
    (tmp_path / "labs.csv").write_text("\n".join(["patient,days,dead,test,result,unit", *rows]))
    with pytest.raises(InputError, match="mixes the results of several tests"):
        analysis.cox_model(analysis.read_data(tmp_path / "labs.csv"), **LUNG, covariates="result")


@pytest.mark.parametrize("groups", [["placebo", "10 mg", "20 mg"], ["none", "1", "2", "3+"]])
def test_a_categorical_of_words_and_numbers_is_groups(tmp_path, groups):
    arms = pd.Categorical(groups * 8, groups, ordered=True)
    data = pd.DataFrame({"days": range(1, len(arms) + 1), "dead": 1, "arm": arms})
    data.to_parquet(tmp_path / "arms.parquet")
    for frame in (data, analysis.read_data(tmp_path / "arms.parquet")):
        result = analysis.cox_model(frame, **LUNG, covariates="arm")
        assert len(result.coefficients) == len(groups) - 1
        assert f"{len(arms)} patients" in result.labels["scope"]


def test_parquets_categories_of_numbers_and_gaps_are_numbers(tmp_path):
    doses = pd.Categorical(["10 mg", "20 mg", "unknown", "40 mg"])
    pd.DataFrame({"dose": doses}).to_parquet(tmp_path / "doses.parquet")
    found = analysis.read_data(tmp_path / "doses.parquet")["dose"]
    np.testing.assert_array_equal(found, [10, 20, np.nan, 40])
