import pandas as pd
import pytest


def notes_in_chart(user):
    return user.panel().locator(".annotation-text")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2


def test_it_opens_on_curves_with_the_numbers_at_risk_under_their_ticks(user):
    user.open("/survival")
    assert "426 days for sex = female" in user.sentence()
    medians = [row["Median, days (95% CI)"] for row in user.table("Medians")]
    assert [median.split()[0] for median in medians] == ["426", "270"]
    tick = user.panel().locator(".xtick text").get_by_text("200", exact=True)
    count = notes_in_chart(user).get_by_text("78", exact=True)
    assert centre(count) == pytest.approx(centre(tick), abs=2)

    user.choose("show", "Cumulative incidence")
    female = next(trace for trace in user.traces() if trace["name"] == "female")
    assert female["y"] == sorted(female["y"])
    user.tab("Tests").choose("test", "Peto")
    assert "Peto test, p = 0.00036" in user.sentence()
    assert len(user.table("Tests, side by side")) == 6


def test_a_measurement_gets_a_cut_point_slider_and_a_caution(user):
    user.open("/survival", example="lung").choose("group", "age")
    assert "for age < 63" in user.sentence()
    user.drag("cut", 0.8)
    assert f"for age ≥ {user.values()['cut']}" in user.sentence()
    assert user.values()["cut"] > 63
    assert "too small" in user.panel().inner_text()
    assert (
        user.page.get_by_role("link", name="percentile curves").get_attribute("href")
        == "/percentiles"
    )
    user.choose("group", "ecog")
    assert [row["ecog"] for row in user.table("Medians")] == ["0", "1", "2", "3"]


def test_grouping_by_the_transplant_warns_of_immortal_time(user):
    user.open("/survival", example="stanford_1974").choose("group", "transplanted")
    assert "Immortal-time bias" in user.panel().inner_text()


def test_a_users_own_file_opens_on_a_chart_on_both_pages(user, tmp_path):
    months = [2, 4, 5, 7, 9, 12, 15, 20, 6, 14, 22, 25, 30, 31, 33, 36]
    dead = [1, 1, 1, 1, 0, 1, 1, 0, 1, 0, 1, 0, 0, 0, 0, 0]
    file = tmp_path / "trial.csv"
    pd.DataFrame({"months": months, "dead": dead, "arm": ["A"] * 8 + ["B"] * 8}).to_csv(
        file, index=False
    )
    user.open("/").upload(file).go("Survival")
    assert "% for arm = B" in user.sentence()
    assert user.table("Medians")[1]["Median, months (95% CI)"].startswith("not reached")
    user.go("Cox")
    assert [row["Factor"] for row in user.table("Hazard ratios")] == ["arm", "A", "B"]


def test_distributions_are_fitted_over_the_curves_on_request(user):
    user.open("/survival")
    assert not user.page.locator('[data-setting="fit"]').is_visible()
    assert "Fitted distributions" not in user.panel().inner_text()
    user.choose("fit", "Weibull").choose("fit", "Log-normal")
    rows = user.table("Fitted distributions")
    assert [row["AIC"] for row in rows[:2]] == ["769.8", "782.7"]
    legend = user.panel().locator(".legendtext").all_text_contents()
    assert legend == ["female", "male", "Weibull fit", "Log-normal fit"]


def test_a_control_with_no_effect_is_disabled_until_it_has_one(user):
    user.open("/survival", example="lung").tab("Tests")
    trend = user.control("trend")
    assert trend.get_attribute("data-idle") == "Applies only to three or more groups."
    assert trend.locator("[inert]").count()
    user.choose("group", "ecog")
    assert user.control("trend").get_attribute("data-idle") is None
    assert not user.control("trend").locator("[inert]").count()


def test_a_measurement_is_not_cut_unless_that_is_asked_for(user):
    user.open("/survival", example="stanford_1980")
    assert not user.values().get("group")
    assert user.sentence().startswith("Of 184 patients, 113 ")


def test_a_tab_offers_no_control_that_it_ignores(user):
    user.open("/survival", example="lung").choose("adjust", "age").tab("Subgroups")
    assert user.page.get_by_text("This tab does not use the curves' adjustment.").is_visible()
    assert not user.page.locator('[data-setting="adjust"], [data-setting="landmark"]').count()
    assert "adjusted for age" in user.tab("Curves").sentence()
