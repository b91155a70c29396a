from centilia.analysis.intake.reader import table_from_frame
from centilia.components.page import Context
from centilia.pages.percentiles import PAGE

ROLES = {"time": ["days"], "event": "dead", "id": "patient"}


def opening(frame, **values):
    return PAGE.defaults(Context(table_from_frame(frame), ROLES | values))


def test_without_a_chosen_measurement_it_takes_the_first_that_varies(stanford):
    stanford.insert(0, "sex", stanford["patient"] % 2)
    values = opening(stanford)
    assert (values["covariate"], values["h1"], values["focus"]) == ("age", 4.8, 44)
    assert values["percentiles"] == [10, 25, 50]


def test_groups_open_on_one_curve_each_by_a_method_that_can_draw_it(stanford):
    frame = stanford.assign(arm=stanford["patient"] % 2)
    apart = opening(frame, group="arm")
    assert (apart["method"], apart["percentiles"]) == (["smooth"], [50])
    assert opening(frame, group="arm", structure="parallel")["method"] == ["ph", "sph"]
    assert opening(frame, adjust=["arm"])["method"] == ["ph", "sph"]


def test_the_measurement_can_be_changed_when_the_data_give_no_curves(stanford):
    context = Context(table_from_frame(stanford.assign(age=50)), ROLES | {"covariate": "age"})
    assert PAGE.defaults(context)["covariate"] == "age"
    assert "'data-setting': 'covariate'" in str(PAGE.controls(context)[0].to_plotly_json())
