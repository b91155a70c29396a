import numpy as np
import pandas as pd


def test_the_page_reads_out_the_slope_and_follows_its_controls(user):
    user.open("/association")
    assert "associated with 5.9% shorter overall survival (95% CI 1.9% to 9.9%)" in user.sentence()
    assert {"Rank slope", "95% interval of the slope"} <= {trace["name"] for trace in user.traces()}
    assert "Estimate −0.0263" in user.panel("slope-profile").inner_text()

    user.type("level", 0.5)
    assert "50% interval of the slope" in {trace["name"] for trace in user.traces()}
    user.choose("scale", "Linear")
    assert " days shorter" in user.sentence()
    user.choose("covariate", "mismatch_score")
    assert user.sentence().startswith("Each 1-unit increase in mismatch_score")

    user.tab("Other estimators")
    assert len(user.table("Change, per 1-unit increase in mismatch_score")) == 6

    user.choose("adjust", "age")
    assert "All but the rank slope are adjusted for age." in user.sentence()
    rows = user.table("Change, per 1-unit increase in mismatch_score")
    assert [row["Adjusted"].lower() for row in rows] == ["no", *["yes"] * 6, "no"]
    assert "This tab is not." in user.tab("Is it real?").page.inner_text("body")


def test_brown_hollander_and_korwars_tables_from_their_example(user):
    user.open("/association", example="stanford_1973").tab("Is it real?")
    simple = user.table("Kendall's test, two-sided")[0]
    assert (simple["Method"], simple["S"], simple["z"]) == ("Simple scores", "−484", "−2.056")

    user.choose("covariate", "accepted")
    assert "random fill-in" in user.sentence()
    assert "later patients are followed for less time" in user.panel().inner_text()

    user.tab("Share surviving")
    assert "22% for 1968 (2 of 9) and 46% for 1971" in user.sentence()
    assert user.table("Armitage's test")[0]["S"] == "50"

    user.tab("Many columns")
    assert [row["Column"] for row in user.table("Each column")] == [
        "sex",
        "age_at_transplant",
        "transplant_day",
        "wait_days",
    ]


def test_left_censored_wells(user):
    user.open("/association", example="groundwater_copper")
    assert user.sentence().startswith("Copper is 50% higher with zone = basin trough than")


def test_open_limits_and_a_refusal_in_place(user):
    user.open("/association", example="five_points")
    assert "too few to set either limit" in user.sentence()
    user.choose("covariate_event", "observed")
    assert "some are censored" in user.mistake()


def test_an_uploaded_file_with_a_censored_measurement(user, tmp_path):
    dose = np.arange(1.0, 31)
    cells = {
        "months": (600 / (9 + dose)).round(1),
        "dead": 1,
        "dose": dose,
        "measured": ["yes", "yes", "no"] * 10,
    }
    pd.DataFrame(cells).to_csv(tmp_path / "doses.csv", index=False)
    user.open("/").upload(tmp_path / "doses.csv").go("Association").tab("Is it real?")
    assert "shorter with higher dose (rank correlation r = −1.00" in user.sentence()
    user.choose("covariate_event", "measured")
    assert "Covariate censored" in {trace["name"] for trace in user.traces()}
