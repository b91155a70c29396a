"""Columns that are decided during follow-up are warned of, whatever their role."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from centilia.analysis import cox_model, subgroup_effects, survival_curves
from centilia.analysis.intake.reader import table_from_frame
from centilia.components.page import Context
from centilia.pages import cox, survival

ROLES = [
    (survival_curves, {}, "group"),
    (survival_curves, {"group": "prior_surgery"}, "panels"),
    (survival_curves, {"group": "prior_surgery"}, "strata"),
    (survival_curves, {"group": "prior_surgery"}, "adjust"),
    (cox_model, {}, "covariates"),
    (cox_model, {"covariates": "prior_surgery"}, "strata"),
    (subgroup_effects, {"by": "prior_surgery"}, "group"),
    (subgroup_effects, {"group": "prior_surgery"}, "by"),
    (subgroup_effects, {"group": "prior_surgery", "by": "age_at_acceptance"}, "strata"),
]


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize(("analyse", "more", "role"), ROLES)
def test_a_transplant_and_another_endpoint_are_warned_of_in_each_role(heart, analyse, more, role):
    data = heart["data"]
    data["had_one"] = data["transplanted"].notna()
    data["relapsed"] = data["coin"] = data.index % 2
    waited, ended, sound = (
        said(analyse(**heart, **more, **{role: name})) for name in ("had_one", "relapsed", "coin")
    )
    assert "Immortal-time bias: 'had_one'" in waited
    assert "'relapsed' may be the outcome in another form" in ended
    assert "Immortal" not in sound
    assert "another form" not in sound


def test_a_factor_of_several_kinds_of_transplant_is_warned_of(heart):
    data = heart["data"]
    kinds = np.where(data.index % 2, "local", "distant")
    data["donor"] = np.where(data["transplanted"].isna(), "no donor", kinds)
    assert "Immortal-time bias: 'donor'" in said(cox_model(**heart, covariates="donor"))


def test_what_is_known_by_the_start_of_its_row_is_sound(late, small):
    late["data"]["relapsed"] = late["data"]["id"].duplicated() * 1
    assert "another form" not in said(cox_model(**late, covariates="relapsed"))
    random = np.random.default_rng(1)
    entry = random.uniform(50, 90, 200)
    ages = {"s": entry, "t": entry + random.exponential(5, 200), "onset_years": entry - 2}
    words = said(cox_model(**small(**ages, e=np.ones(200)), entry="s", covariates="onset_years"))
    assert "Immortal" not in words
    assert "another form" not in words


def test_a_wait_that_is_counted_from_a_late_entry_is_warned_of(small):
    random = np.random.default_rng(1)
    entry, time = random.uniform(50, 60, 80), random.exponential(5, 80)
    wait = np.where(time > 2, random.uniform(0, 2, 80), np.nan)
    study = small(s=entry, t=entry + time, e=np.ones(80), wait=wait, age=entry + wait)
    assert "nobody switches while followed" in said(cox_model(**study, entry="s", switch="wait"))
    assert "nobody switches" not in said(cox_model(**study, entry="s", switch="age"))


def test_a_patient_who_lacks_an_after_covariate_loses_all_their_rows(late):
    data = late["data"]
    last = data.groupby("id")["stop"].transform("max")
    data["wait"] = (last - 0.01).where(data["id"] % 2 == 1)
    data["dose"] = data["age"].where(data["id"] % 3 > 0)
    kept = data[data["wait"].isna() | data["dose"].notna()]
    whole, chosen = (
        cox_model(**late | {"data": each}, switch="wait", after="dose") for each in (data, kept)
    )
    assert len(whole.left_out) == len(data) - len(kept)
    assert_frame_equal(whole.states, chosen.states)


def test_no_page_opens_on_a_column_that_is_decided_later():
    row = np.arange(60)
    columns = {"new_tumor_event_after_treatment": row // 2 % 2, "sex": row // 4 % 2}
    table = table_from_frame(pd.DataFrame({"days": row + 1, "dead": row % 2, **columns}))
    context = Context(table, {"time": "days", "event": "dead"})
    assert survival.defaults(context)["group"] == "sex"
    assert cox.defaults(context)["covariates"] == ["sex"]
