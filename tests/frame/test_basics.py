"""Settings, censored data, resampling and wording."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from centilia.analysis.censored import Censored
from centilia.analysis.errors import InputError
from centilia.analysis.intake.settings import FollowUpSettings
from centilia.analysis.resampling import resample, resampling_p_value, running_with
from centilia.analysis.wording import format_number, format_p, list_of, ordinal, p_phrase
from centilia.service.threads import on_threads


@pytest.mark.parametrize(
    ("p", "text"),
    [
        (0.0499, "0.0499"),
        (0.0501, "0.0501"),
        (0.05, "0.050"),
        (0.0312, "0.031"),
        (0.00999, "0.00999"),
        (0.5, "0.50"),
        (0.0, "< 0.0001"),
        (math.nan, ""),
    ],
)
def test_p_values_as_shown(p, text):
    assert format_p(p) == text


@given(st.floats(0.0001, 1) | st.floats(0.0495, 0.0505))
def test_a_shown_p_value_is_on_the_same_side_of_every_threshold(p):
    for threshold in (0.1, 0.05, 0.01, 0.001):
        assert np.sign(float(format_p(p)) - threshold) == np.sign(p - threshold)


def test_words_for_numbers():
    shown = [format_number(x) for x in (1627.4, 19.94, -0.026308, 100, 0, math.inf, 999.96)]
    assert shown == ["1,627", "19.9", "−0.0263", "100", "0", "∞", "1,000"]
    assert [ordinal(x) for x in (1, 3, 11, 22, 2.5)] == ["1st", "3rd", "11th", "22nd", "2.5th"]
    assert list_of(list("abcd"), most=2) == "a, b and 2 more"
    assert p_phrase(1e-9) == "p < 0.0001"


def test_times_that_differ_by_rounding_are_tied():
    data = Censored.check([0.1 + 0.2, 0.3, 0.3001], [1, 1, 0])
    assert data.time.tolist() == [0.3, 0.3, 0.3001]


@pytest.mark.parametrize(
    ("time", "event", "entry", "words"),
    [
        ([], [], None, "no patients"),
        ([1, -2], [1, 0], None, "negative in 1 of the rows, first at position 1"),
        ([1, None], [1, 0], None, "missing"),
        ([1, "x"], [1, 0], None, "text"),
        ([1, 2], [1, 2], None, "neither 0 nor 1"),
        ([1, 2], [1], None, "1 values for 2 patients"),
        ([1, 0.3], [1, 0], [0, 0.1 + 0.2], "entry is not before"),
    ],
)
def test_faulty_times_are_refused(time, event, entry, words):
    with pytest.raises(InputError, match=words):
        Censored.check(time, event, entry)


def test_a_list_is_split_at_commas_outside_quotes():
    settings = FollowUpSettings.parse({"time": 'a, "b, c"', "from": "x", "where": "a=1,5"})
    assert (settings.time, settings.from_, settings.where) == (("a", "b, c"), "x", ("a=1,5",))


def test_a_page_s_empty_and_foreign_values_are_passed_over():
    picked = FollowUpSettings.pick({"event": "", "time": [], "id": None, "tab": "x", "to": "b"})
    assert picked == FollowUpSettings(to="b")


def test_a_faulty_setting_is_named():
    with pytest.raises(InputError, match=r"'time unit' cannot be 'ages'\. It should be") as caught:
        FollowUpSettings.parse({"time_unit": "ages"})
    assert caught.value.setting == "time_unit"


def uniforms(payload, generator, count):
    return {"u": payload["scale"] * generator.random(count)}


def test_draws_depend_on_the_seed_and_stream_but_not_on_the_threads():
    def draws(**options):
        return resample(uniforms, {"scale": 2}, 123, label="", **options)["u"]

    alone = draws(seed=1)
    with running_with(on_threads(3)):
        assert (draws(seed=1) == alone).all()
    assert len({*alone, *draws(seed=2), *draws(seed=1, stream=1)}) == 3 * 123


def test_a_resampling_p_value_counts_ties_and_the_observation():
    assert resampling_p_value(0.1 + 0.2, [0.3, 0.2, 0.4]) == 3 / 4
    assert resampling_p_value(9, [1, 2, 3]) == 1 / 4
    assert math.isnan(resampling_p_value(math.nan, [1]))
