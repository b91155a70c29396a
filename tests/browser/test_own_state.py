"""What belongs to a tab, a user, a link and a saved project, and what must not travel."""

import json
import zipfile

import pytest
from playwright.sync_api import expect

from support.server import Server


@pytest.fixture
def wards(tmp_path):
    """Two files, of 90 and of 60 patients."""
    paths = tmp_path / "north.csv", tmp_path / "south.csv"
    for path, count in zip(paths, (90, 60), strict=True):
        rows = [
            f"{30 + 7 * n % 400},{int(n % 3 > 0)},{45 + n % 21},{['Oak', 'Elm'][n % 2]}\n"
            for n in range(count)
        ]
        path.write_text("days,dead,age,clinic\n" + "".join(rows))
    return paths


def saved(user):
    with zipfile.ZipFile(user.download("Save these")) as archive:
        project = json.loads(archive.read("project.json"))
        tables = [name for name in archive.namelist() if name.endswith(".parquet")]
    assert len(tables) == len(project["datasets"])
    return project


def test_a_project_holds_the_datasets_in_use_unless_others_are_chosen(user, wards):
    north, south = wards
    user.open("/").upload(north).go("Survival").click("Add to report")
    user.go("Data").upload(south).go("Survival").set(where=["clinic=Elm"]).go("Report")
    project = saved(user.click("Save the project"))
    assert [each["name"] for each in project["datasets"]] == ["north.csv"]
    assert project["current"] == project["report"]["cards"][0]["dataset"]
    assert "Elm" not in json.dumps(project["settings"])

    user.click("Save the project").page.get_by_role("checkbox", name="south.csv").check()
    user.page.get_by_role("checkbox", name="north.csv").uncheck()
    expect(user.page.locator("dialog")).to_contain_text("1 card will be left out with it")
    project = saved(user)
    assert [each["name"] for each in project["datasets"]] == ["south.csv"]
    assert project["report"]["cards"] == []


def scope(user):
    return user.panel().locator(".scope").inner_text()


def test_each_tab_keeps_its_own_dataset(user, wards):
    north, south = wards
    first = user.open("/").upload(north).go("Survival").page
    user.page = user.context.new_page()
    assert "90 patients" in scope(user.open("/survival"))
    assert "60 patients" in scope(user.go("Data").upload(south).go("Survival"))
    user.page = first
    first.bring_to_front()
    assert "90 patients" in scope(user.settle())
    assert "90 patients" in scope(user.open("/percentiles"))


def test_tabs_on_one_dataset_keep_their_settings_and_tell_of_a_change(user, wards):
    def show_in(unit):
        user.page.get_by_text("In days", exact=True).click()
        user.page.get_by_role("button", name=unit).click()
        expect(user.page.locator(".source")).to_contain_text(f"In {unit}")
        return user.settle()

    first = user.open("/").upload(wards[0]).go("Survival").set(group="clinic").page
    second = user.page = user.context.new_page()
    user.open("/survival").set(group="age")
    user.page = first
    assert show_in("weeks").values()["group"] == "clinic"
    expect(first.locator(".toast")).to_have_count(0)
    user.page = second
    assert user.tab("Tests").values()["group"] == "age"
    expect(second.locator(".toast")).to_contain_text("changed in another tab")


def test_a_column_can_be_taken_out_of_a_control_that_does_not_apply(user):
    user.open("/survival", example="lung", group="sex", strata=["sex"]).set(group=None)
    user.control("strata").locator(".mantine-Pill-remove").click()
    expect(user.control("strata").locator("> [inert]")).not_to_have_count(0)
    assert not user.values()["strata"]


def link_of(user):
    box = user.click("Copy a link to these settings").page.get_by_label("Link", exact=True)
    link = box.input_value()
    user.click("Close")
    return link


def follow(user, link):
    user.page.goto("about:blank")
    user.page.goto(link)
    user.page.wait_for_function("() => !location.hash")
    return user.settle().page.locator("#page-notice").inner_text()


def test_a_link_carries_the_endpoint_and_the_filter_or_warns(user, new_user, wards):
    north, south = wards
    user.open("/").upload(north).name_endpoint("Graft loss").go("Survival")
    link = link_of(user.set(where=["clinic=Elm"], event_value=["0"]))
    seen = scope(user), user.sentence()
    assert "45 patients, 15 events" in seen[0]

    reader = new_user().open("/").upload(north)
    assert follow(reader, link).startswith("This page has the link's endpoint and filters")
    assert (scope(reader), reader.sentence()) == seen
    assert scope(reader.open("/survival")) == seen[0]
    assert "90 patients, 60 events" in scope(reader.click("Use my own"))

    assert "made on other data" in follow(reader.go("Data").upload(south), link)
    assert "30 patients" in scope(reader)
    assert "do not fit these data" in follow(new_user(), link)


def test_a_link_without_a_unit_opens_for_a_reader_who_has_one(user, new_user, wards):
    north = wards[0]
    north.write_text(north.read_text().replace("days", "time"))
    link = link_of(user.open("/").upload(north).go("Survival").set(landmark=100))
    reader = new_user().open("/").upload(north)
    reader.page.locator(".verdict").get_by_text("days", exact=True).click()
    reader.settle().go("Survival").page.get_by_text("In days", exact=True).click()
    reader.click("years")
    follow(reader, link)
    assert reader.sentence() == user.sentence()


def test_a_link_carries_a_bundled_reference_and_no_key(user, new_user):
    usual = user.open("/growth").sentence()
    link = link_of(user.set(reference="who"))
    assert user.sentence() != usual
    assert not follow(reader := new_user(), link)
    assert reader.sentence() == user.sentence()

    key = user.page.evaluate("centilia.ask('example', {name: 'lung'})")["key"]
    link = link_of(user.set(reference=key))
    assert key not in link
    assert "does not give the result" in follow(reader, link)


def test_a_reset_can_be_undone(user):
    sentence = user.open("/percentiles", example="stanford_1980", h1=3).sentence()
    user.click("Reset this page's settings").click("Reset this page's settings")
    assert user.values()["h1"] != 3
    assert (user.click("Undo").values()["h1"], user.sentence()) == (3, sentence)
    user.click("Reset this page's settings").set(h1=5)
    expect(user.page.get_by_role("button", name="Undo")).to_have_count(0)


def test_following_a_link_can_be_undone(user):
    sentence = user.open("/percentiles").set(h1=3, percentiles=[25]).sentence()
    assert user.open("/percentiles", example="stanford_1980", h1=9).values()["h1"] == 9
    assert (user.click("Undo").values()["h1"], user.sentence()) == (3, sentence)
    user.open("/percentiles", h1=3, percentiles=[25], span=0.5)
    expect(user.page.get_by_role("button", name="Undo")).to_have_count(0)


def test_two_who_sign_in_at_one_browser_keep_their_own_settings(new_user, tmp_path):
    proxy = {"CENTILIA_USER_HEADER": "X-User", "CENTILIA_TRUSTED_PROXIES": "127.0.0.1"}
    with Server(tmp_path, **proxy) as server:
        user = new_user(server.url)

        def signed_in(name):
            user.context.set_extra_http_headers({"X-User": name})
            return user.open("/percentiles")

        signed_in("ann").set(h1=4.321)
        assert signed_in("bob").values()["h1"] != 4.321
        user.go("Data").click("Delete my data")
        with user.page.expect_navigation():
            user.page.get_by_role("button", name="Delete everything").click()
        assert signed_in("ann").values()["h1"] == 4.321


def test_a_dropped_column_leaves_no_value_in_a_card_or_a_page(user, server, wards):
    user.open("/").upload(wards[0]).describe("clinic", levels={"Oak": "Oakham"}).go("Survival")
    sentence = user.set(group="age").click("Add to report").sentence()
    user.set(where=["clinic=Elm"]).click("Add to report")
    user.go("Percentiles").set(group="clinic")
    parts = user.page.evaluate(
        "centilia.ask('figure/parts', [...centilia.pagePanels.values()][0].shown)"
    )
    series = [{"of": each["of"], "dash": "dot"} for each in parts["series"]]
    assert "Oak" in str(series)
    user.set(group=None, figure_edits=[{"view": "percentiles", "series": series}]).go("Data")
    with user.page.expect_response("**/api/data"):
        user.page.evaluate(
            """() => document.querySelector("#data-page").appendChild(centilia.element("button",
              {"data-act": JSON.stringify({edit: "drop", form: {column: "clinic"}})})).click()"""
        )
    expect(user.page.locator(".toast")).to_contain_text("can no longer be drawn")
    kept = user.page.evaluate(
        "async () => JSON.stringify([localStorage, await centilia.ask('report/list')])"
    )
    assert "Elm" not in kept
    assert "Oak" not in kept
    assert user.go("Report").sentence() == sentence
    expect(user.page.locator("[data-card] .mistake")).to_contain_text("rested on 'clinic'")


def test_the_heading_and_the_controls_stay_in_view_on_a_tablet(new_user, tmp_path, wards):
    user = new_user(size=(820, 900)).open("/")
    user.page.locator("a.question").first.click()
    user.page.wait_for_function("() => location.pathname !== '/' && !location.hash")
    title = user.settle().page.locator(".page-title")
    assert title.evaluate("(node) => getComputedStyle(node).clipPath") == "none"

    name = "estimated_glomerular_filtration_rate_at_baseline_ml_per_min"
    (path := tmp_path / "long.csv").write_text(wards[0].read_text().replace("age", name))
    user.go("Data").upload(path).name_endpoint("Survival free of " + "rejection and " * 5 + "death")
    user.go("Percentiles").set(covariate=name, method=["smooth"])
    assert user.page.locator(".top").bounding_box()["height"] < 60
    assert user.page.locator(".page-head").bounding_box()["height"] < 100
    assert user.page.locator(".source p").bounding_box()["x"] > 0
    box, side = user.control("h1").locator("input").first, user.page.locator(".controls")
    right, edge = (each["x"] + each["width"] for each in (box.bounding_box(), side.bounding_box()))
    assert right < edge
    assert user.page.evaluate("document.documentElement.scrollWidth") <= 820
