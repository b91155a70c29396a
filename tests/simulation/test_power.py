import numpy as np
import pytest
from scipy import stats

from centilia.analysis.errors import InputError
from centilia.analysis.resampling import running_with
from centilia.analysis.simulation.api import simulate_power
from centilia.analysis.simulation.efficiency import PRINTED
from centilia.analysis.simulation.large_samples import efficiencies, patients_needed
from centilia.analysis.simulation.monte_carlo import percent
from centilia.analysis.simulation.trials import ALTERNATIVES, PATTERN_TITLES, TESTS, Trial
from centilia.components.simulation.charts import PowerLook, draw_power

TIMES = np.linspace(0.05, 4, 30)


def test_the_alternatives_are_yun_and_parks():
    control, treated = (
        {name: law.survival(TIMES, ratio) for name, law in ALTERNATIVES.items()} for ratio in (1, 2)
    )
    assert control["lehmann"] == pytest.approx(2.0**-TIMES)
    assert control["scale"] == pytest.approx(2.0 ** -(TIMES**2))
    assert treated["lehmann"] == pytest.approx(control["lehmann"] ** 0.5)
    odds = [s["logistic"] / (1 - s["logistic"]) for s in (control, treated)]
    assert odds[1] == pytest.approx(3 * odds[0])
    assert treated["scale"] == pytest.approx(2.0 ** -((TIMES / 2) ** 2))
    assert treated["translation"] == pytest.approx(2.0 ** -(np.maximum(TIMES - 1, 0) ** 2))


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_drawn_times_follow_their_laws(name):
    trial, law = Trial(name, 1.6, 0.25, "uniform", np.inf), ALTERNATIVES[name]
    group = trial.groups(20_000)
    with_effect, without = trial.draw(group, np.random.default_rng(0))
    assert group.sum() == 5_000
    assert np.median(with_effect.time[group == 1]) == pytest.approx(1.6, rel=0.05)
    assert (
        stats.kstest(1 - law.survival(with_effect.time[group == 1], 1.6), "uniform").pvalue > 0.01
    )
    assert stats.kstest(1 - law.survival(without.time), "uniform").pvalue > 0.01


@pytest.mark.parametrize("pattern", PATTERN_TITLES)
@pytest.mark.parametrize("name", ALTERNATIVES)
@pytest.mark.parametrize("share", [0.05, 0.9])
def test_the_share_censored_is_as_asked(name, pattern, share):
    trial = Trial.censoring(share, name, 2, 0.3, pattern)
    data = trial.draw(trial.groups(40_000), np.random.default_rng(1))[0]
    assert 1 - data.event.mean() == pytest.approx(share, abs=0.006)


def test_large_sample_efficiencies_are_the_printed_ones_but_for_one(command):
    rows = command("efficiency", "--censored", 0)["tables"]["efficiency"]
    found = {r["alternative"]: [round(r[t]) for t in TESTS] for r in rows if r["patients"] == "inf"}
    wanted = {name: list(printed[np.inf]) for name, printed in PRINTED.items()}
    # Their probit weight tends to Gehan's, whose 100 stands beside the printed 75.
    wanted["translation"][3] = 100
    assert found == wanted


def test_efficiency_with_censoring_on_paper():
    # With half lost at a steady rate the share at risk is uniform over the deaths, as without.
    trial = Trial.censoring(0.5, "lehmann", 1, 0.5, "exponential")
    assert efficiencies(trial) == pytest.approx([100, 75, 800 / 9, 75], abs=0.01)
    # Stopped at the median, it is uniform on (1/2, 1): (3/4)² / (7/12).
    trial = Trial.censoring(0.5, "lehmann", 1, 0.5, "fixed")
    assert efficiencies(trial)[1] == pytest.approx(100 * 27 / 28, abs=0.01)


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_efficiencies_are_the_ratios_of_patients_needed_for_a_small_effect(name):
    needed = patients_needed(Trial.censoring(0.4, name, 1.004, 0.5, "uniform"), 0.05, 0.8)
    wanted = efficiencies(Trial.censoring(0.4, name, 1, 0.5, "uniform"))
    assert 100 * needed.min() / needed == pytest.approx(wanted, abs=1)


@pytest.fixture(scope="module")
def planned():
    return simulate_power(median_ratio=1.5, censored=40, repeats=600)


def test_the_patients_needed_agree_with_schoenfelds_formula(planned):
    events = 4 * (stats.norm.ppf(0.975) + stats.norm.ppf(0.8)) ** 2 / np.log(1.5) ** 2
    best = planned.needed.set_index("test").loc["logrank"]
    assert best["patients"] == pytest.approx(events / 0.6, abs=3 * best["patients_se"])
    assert best["patients_se"] < 0.04 * best["patients"]
    assert (
        f"log-rank test needs the fewest patients, about {best['patients']:.0f} in"
        in planned.sentence
    )


def test_every_test_keeps_its_size(planned):
    assert list(planned.power.groupby("test")["size"].mean()) == pytest.approx([5] * 4, abs=1)


def test_the_chart_has_each_test_with_its_monte_carlo_error(planned):
    for rate in ("power", "size"):
        trace = draw_power(planned, PowerLook(rate=rate)).data[1]
        rows = planned.power[planned.power["test"] == "gehan"]
        assert (trace.name, list(trace.y)) == ("Gehan", list(rows[rate]))
        assert list(trace.error_y.array) == list(2 * rows[f"{rate}_se"])


def test_gehans_test_wins_when_the_benefit_is_a_delay():
    options = {"median_ratio": 1.25, "patients": 100, "censored": 0, "repeats": 400}
    power = simulate_power(alternative="translation", **options).power.set_index("test")["power"]
    assert power["gehan"] > power["logrank"] + 8


def test_a_seed_gives_one_answer_however_the_work_is_spread():
    def backwards(task, payload, chunks, label):
        assert len(chunks) > 1
        return [chunk.run(task, payload) for chunk in chunks[::-1]][::-1]

    options = {"median_ratio": 1.05, "patients": 10_000, "repeats": 70}
    first = simulate_power(**options)
    with running_with(backwards):
        assert first.power.equals(simulate_power(**options).power)
    assert not first.power.equals(simulate_power(**options, seed=2).power)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"median_ratio": 1}, "With no true difference"),
        ({"patients": "10,20"}, "20 patients are too few"),
        ({"patients": "2000"}, "2,000 patients are enough"),
        ({"patients": 4, "censored": 95, "treated": 5}, "4 patients are too few"),
    ],
)
def test_sizes_that_miss_the_power_wanted_give_no_number(options, words):
    result = simulate_power(repeats=30, **options)
    assert words in result.sentence
    assert result.needed["patients"].isna().all()


def test_no_test_is_said_to_need_the_fewest_while_another_has_the_power_with_fewer():
    # By Schoenfeld's formula the log-rank test needs 143 patients here, and Gehan's needs more.
    result = simulate_power(patients="160,200,300")
    assert list(result.needed["patients"].isna()[:2]) == [True, False]
    assert "160 patients are enough: the log-rank test has the most power" in result.sentence


@pytest.mark.parametrize("patients", ["", "100"])
def test_simulation_noise_names_no_winner(patients):
    # With many patients the two are the same test.
    options = {"alternative": "translation", "median_ratio": 1.25, "repeats": 100}
    result = simulate_power(**options, patients=patients or ())
    assert "Gehan" in result.sentence
    assert "probit tests tie for the " in result.sentence


def test_the_monte_carlo_error_is_binomial_and_never_zero():
    assert percent(np.arange(10_000) < 2_000) == pytest.approx((20, 0.4), rel=1e-3)
    assert percent(np.ones(100, bool))[1] > 1


def test_hours_of_work_are_refused():
    with pytest.raises(InputError, match="Ask for at most"):
        simulate_power(alternative="all", patients="19000,20000,18000", repeats=100_000)


def test_the_command_needs_no_file(command):
    tables = command("simulate", "--patients", 30, "--repeats", 20)["tables"]
    assert [row["test"] for row in tables["power"]] == list(TESTS)
    assert sum(row["group"] == "treated" for row in tables["sample"]) == 15
