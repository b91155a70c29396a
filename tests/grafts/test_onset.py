import numpy as np
import pandas as pd
import pytest

from centilia.analysis.catalogue import find_analysis
from centilia.analysis.errors import InputError
from centilia.analysis.examples.grafts import simulate_unit
from centilia.analysis.grafts.api import graft_onset
from centilia.analysis.grafts.wright.onset_rows import one_row_a_graft, onset_roles
from centilia.analysis.intake.reader import table_from_frame


def flat(last_days):
    days = {name: np.r_[0:last:30, last] for name, last in last_days.items()}
    return pd.concat(
        pd.DataFrame({"id": name, "day": day, "cr": 100}) for name, day in days.items()
    )


def test_the_yearly_table_matches_r(columns):
    # summary(survfit(Surv(t, e) ~ 1, conf.type = "log-log"), times = 365 * 1:3)
    onsets = dict(zip("abcde", (200, 365, 365.5, 700, 900), strict=True))
    labs = flat(
        dict.fromkeys(onsets, 1000) | {"f": 500, "g": 730, "h": 1000, "i": 1100, "j": 1200, "k": 90}
    )
    result = graft_onset(labs, **columns, overrule=[f"{n},pgd,{day}" for n, day in onsets.items()])
    assert result.years[["at_risk", "onsets"]].values.tolist() == [[10, 2], [8, 2], [4, 1], [2, 0]]
    expected = [
        [0.2, 0.054127354, 0.59130922],
        [0.41666667, 0.179260503, 0.77021348],
        [0.5625, 0.274351208, 0.88128478],
    ]
    np.testing.assert_allclose(
        result.years[["probability", "lower", "upper"]], [*expected, [np.nan] * 3], atol=1e-7
    )
    assert result.histogram["onsets"].tolist() == [0, 2, 1, 1, 1, 0, 0, 0]
    assert result.sentence.startswith("Progressive dysfunction began in 5 of 10 grafts.")


@pytest.fixture
def pressures():
    """Onset on day 1500, as in Wright's example. A reading is 100 plus its year."""
    labs = flat({"A": 1800, "B": 730})
    labs["bp"] = np.where(labs["day"] > 1500, 200, 100 + np.ceil(labs["day"] / 365).clip(lower=1))
    return labs


def test_wrights_start_stop_rows_use_no_reading_after_the_onset(pressures, columns):
    result = graft_onset(pressures, **columns, overrule="A,pgd,1500", measures="bp")
    assert result.rows.iloc[:, :6].values.tolist() == [
        ["A", 1, 0, 365, 0, 101],
        ["A", 2, 365, 730, 0, 102],
        ["A", 3, 730, 1095, 0, 103],
        ["A", 4, 1095, 1460, 0, 104],
        ["A", 5, 1460, 1500, 1, 105],
        ["B", 1, 0, 365, 0, 101],
        ["B", 2, 365, 730, 0, 102],
    ]
    joined = one_row_a_graft(result.rows, result.settings)
    assert joined.iloc[:, :4].values.tolist() == [["A", 1500, 1, 101], ["B", 730, 0, 101]]
    roles = onset_roles(joined, result.settings)
    assert (roles["covariate"], "entry" in roles) == ("first_year_bp", False)


def test_a_year_with_no_reading_keeps_the_last_mean_and_the_lag_shifts_by_one(pressures, columns):
    settings = {**columns, "overrule": "A,pgd,1465", "measures": "bp"}
    assert graft_onset(pressures, **settings).rows["yearly_bp"][4] == 104
    lagged = graft_onset(pressures, **settings, previous_year=True).rows["yearly_bp"]
    np.testing.assert_array_equal(lagged, [np.nan, 101, 102, 103, 104, np.nan, 101])


def test_episodes_switch_at_the_first_one_within_follow_up(labs, columns):
    patients = pd.DataFrame({"id": list("AABC"), "rejection_day": [700, 400, 100, 451]})
    labs["biopsy"] = np.where((labs["id"] == "B") & labs["day"].isin([900, 960]), "yes", "no")
    settings = {**columns, "episodes": "rejection_day,biopsy"}
    whole = graft_onset(labs, patients, **settings).rows
    np.testing.assert_array_equal(whole["days_to_rejection_day"], [400, 100, np.nan])
    np.testing.assert_array_equal(whole["days_to_biopsy"], [np.nan, 900, np.nan])
    second = graft_onset(labs, patients, **settings, year=2).rows
    expected = [[365, 0, 35, np.nan], [365, 0, 0, np.nan], [85, 1, np.nan, np.nan]]
    np.testing.assert_array_equal(second.iloc[:, 1:5], expected)


def test_an_episode_with_no_time_is_refused(labs, columns):
    with pytest.raises(InputError, match="but not when"):
        graft_onset(labs.assign(ever=(labs["id"] == "A") * 1), **columns, episodes="ever")
    counts = pd.DataFrame({"id": list("ABC"), "rejections": [0, 2, 1]})
    with pytest.raises(InputError, match="a code or a count"):
        graft_onset(labs, counts, **columns, episodes="rejections")
    with pytest.raises(InputError, match="earlier year"):
        graft_onset(labs, **columns, year=9)


def test_the_cox_model_finds_the_effects_that_were_simulated():

    columns = {"id": "graft", "creatinine": "creatinine", "to": "sample_date"}
    rule = {"from_": "transplant_date", "resist_spikes": True, "allow_plateau": True}
    effects = {"measures": "blood_pressure", "episodes": "rejection_date"}
    onset = graft_onset(*simulate_unit(4000, 4), **columns, **rule, **effects)
    cox = find_analysis("cox")
    settings = cox.settings.pick(onset_roles(onset.rows, onset.settings))
    fitted = cox.run(table_from_frame(onset.rows), settings).coefficients
    (pressure,), (rejection,) = (
        fitted.loc[fitted["term"].str.contains(words), "coef"] for words in ("pressure", "switch")
    )
    # The truths are 0.05 and 3. The rule's misclassifications draw both towards no effect.
    assert 0.03 < pressure < 0.055
    assert 1.8 < np.exp(rejection) < 3.5


def test_month_12_is_in_the_first_year():
    labs = pd.DataFrame({"id": "A", "month": range(1, 25), "cr": 100})
    labs["bp"] = np.where(labs["month"] > 12, 150, 120)
    result = graft_onset(labs, id="id", time="month", creatinine="cr", measures="bp")
    rows = result.rows[["year", "days_to_onset", "yearly_bp"]]
    assert rows.values.tolist() == [[1, 365.25, 120], [2, 730.5, 150]]
    assert result.years["year"].tolist() == [1, 2]


@pytest.mark.parametrize(("known", "factors"), [(["weight"], ["weight"]), ([], None)])
def test_what_follows_from_the_outcome_is_not_sent_as_the_factor(columns, known, factors):
    ends, rng = 400 + 30 * np.arange(30), np.random.default_rng(0)
    patients = pd.DataFrame({"id": range(30), "Current age": rng.integers(30, 80, 30)})
    patients = patients.assign(followup_days=ends + 9, died=np.arange(30) % 2)
    patients[known] = rng.integers(50, 99, (30, len(known)))
    result = graft_onset(flat(dict(enumerate(ends))), patients, **columns)
    assert onset_roles(result.rows, result.settings).get("covariates") == factors
