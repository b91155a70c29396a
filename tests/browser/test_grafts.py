import re

import pandas as pd
from playwright.sync_api import expect

from centilia.analysis.examples.grafts import simulate_unit


def count(user, name):
    return user.page.locator(f".graft-count.{name} strong")


def open_graft(user):
    return user.page.locator("#graft-stepper .patient-id")


def test_a_slider_shows_who_moved_and_a_tile_opens_its_graft(user):
    user.open("/grafts", order="id")
    expect(count(user, "all")).to_have_text("240")
    user.drag("run", 0.1)
    moved = [row["Graft"] for row in user.table("Who moved")]
    expect(count(user, "moved")).to_have_text(str(len(moved)))
    count(user, "moved").click()
    expect(user.page.locator("#graft-table .patient-id")).to_have_text(moved[:25])

    user.settle()
    wall = user.panel().locator(".nsewdrag").bounding_box()
    user.page.mouse.click(
        wall["x"] + 0.3 * wall["width"], wall["y"] + 0.1 * wall["height"], delay=150
    )
    expect(open_graft(user)).to_have_text(moved[1])
    assert re.search(r"Rising in \d+ consecutive windows from day", user.settle().sentence())
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        user.page.keyboard.press(key)
    expect(open_graft(user)).to_have_text(moved[3])


def test_a_decision_is_counted_kept_and_exported(user):
    user.open("/grafts").type("search", "g020")
    user.page.locator("#graft-table").get_by_role("button", name="G020").click()
    expect(open_graft(user)).to_have_text("G020")
    user.settle().page.get_by_placeholder("As the rule says").click()
    user.page.get_by_role("option", name="Stable, poor").click()
    user.page.get_by_label("Comment").fill("Levelled off, see biopsy")
    user.set(poor_level=210).click("Save")
    expect(user.panel().locator(".sentence")).to_contain_text("Stable, poor, as a clinician")
    expect(user.page.get_by_label("Comment")).to_have_value("Levelled off, see biopsy")

    user.page.evaluate("localStorage.removeItem('centilia-settings')")
    user.open("/grafts")
    expect(count(user, "overruled")).to_have_text("1")
    exported = pd.read_csv(user.download("Table: grafts (CSV)"), index_col="id").loc["G020"]
    assert exported[["class", "rule_class"]].tolist() == ["stable_poor", "pgd"]
    assert exported["comment"] == "Levelled off, see biopsy"

    user.set(graft="G020", tab="graft").click("Remove")
    expect(user.panel().locator(".sentence")).to_contain_text("Progressive dysfunction (PGD).")


def test_a_sparse_export_with_its_patients_is_confirmed_and_offered_a_window(user, tmp_path):
    results, patients = simulate_unit()
    results = results[results.groupby("graft").cumcount() % 5 == 0]
    results = results.assign(creatinine=(results["creatinine"] / 88.4).round(2))
    results.to_csv(tmp_path / "labs.csv", index=False)
    patients.to_csv(tmp_path / "patients.csv", index=False)
    user.open("/").upload(tmp_path / "labs.csv").go("Grafts")
    reading = user.page.locator("#graft-reading")
    expect(reading).to_contain_text("creatinine is 'creatinine' in mg/dL, dated by 'sample_date'")
    expect(user.panel()).to_contain_text("No transplant date is chosen")

    user.page.locator(".uploader input[type=file]").set_input_files(tmp_path / "patients.csv")
    expect(reading).to_contain_text("the transplant from 'transplant_date'")
    user.click("That is right")
    expect(reading).to_have_count(0)
    expect(user.panel().locator(".warning")).to_contain_text("too sparse for a 180-day window")
    user.page.locator("#graft-advice button").click()
    expect(user.panel().locator(".warning")).to_have_count(0)
    assert "aid to review" in user.tab("Watch list").sentence()

    before = user.tab("Endpoints").sentence()
    user.click("Cox model")
    expect(user.page).to_have_url(re.compile("/cox$"))
    expect(user.page.locator(".source")).to_contain_text("Endpoints from year 1: labs")
    assert user.settle().go("Grafts").settle().sentence() == before
    expect(user.page.locator(".source")).not_to_contain_text("Endpoints from")


def test_one_click_takes_the_onsets_to_each_of_the_three_pages(user):
    user.open("/grafts", tab="onset")
    onsets = sum(int(row["Onsets"]) for row in user.table("Year by year"))
    assert f"began in {onsets} of" in user.sentence()
    for button, route in [
        ("Cox model", "cox"),
        ("Survival curves", "survival"),
        ("Percentile curves", "percentiles"),
    ]:
        user.click(button)
        expect(user.page).to_have_url(re.compile(f"/{route}$"))
        expect(user.page.locator(".source")).to_contain_text("Onset: Simulated renal unit")
        expect(user.settle().panel()).to_have_attribute("data-state", "done")
        if route == "cox":
            expect(user.panel()).to_contain_text("yearly_blood_pressure")
        user.go("Grafts")
    assert "kappa" in user.tab("Reviewers").sentence()


def test_the_course_leads_to_a_risk_and_the_episodes_to_their_curves(user):
    user.open("/grafts")
    first = user.page.locator("#graft-table tbody tr").first
    expect(first).to_contain_text(re.compile("acute|declining"))
    highest = user.tab("Risk").table("Working grafts, most urgent first")[0]
    user.set(graft=highest["Graft"], tab="graft")
    expect(user.page.locator("#graft-chance")).to_contain_text(
        highest["Loss in 2 years (95% interval)"]
    )
    assert " eGFR is " in user.settle().sentence()
    user.tab("Endpoints").set(sent_endpoint="onset", sent_factor="episodes").click(
        "Survival curves"
    )
    expect(user.page).to_have_url(re.compile("/survival$"))
    expect(user.settle().panel()).to_contain_text("Wright's onset")


def test_an_endpoint_sent_with_the_defaults_is_drawn_on_the_other_pages(user):
    user.open("/grafts", tab="endpoints").click("Percentile curves")
    expect(user.page).to_have_url(re.compile("/percentiles$"))
    assert "eGFR at 1 year" in user.settle().sentence()
    assert "eGFR at 1 year" in user.go("Cox").sentence()
    user.go("Grafts").set(tab="endpoints", sent_factor="slope").click("Survival curves")
    expect(user.page).to_have_url(re.compile("/survival$"))
    assert "up to 1 year" in user.settle().sentence()
