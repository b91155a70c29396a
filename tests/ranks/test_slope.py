import numpy as np
import pytest
from scipy import stats

from centilia.analysis.ranks import residual_trend
from centilia.analysis.ranks.api import censored_slope
from centilia.analysis.ranks.kendall_slope import KendallSlope, permutations_of
from centilia.analysis.ranks.least_squares import buckley_james, koul_susarla_van_ryzin, miller
from support.literal_ranks import product_limit, simple_matrix, slope_by_brute_force


def whole_numbers(seed, n):
    """With ties in x, in y and between slopes, and from light to very heavy censoring."""
    generator = np.random.default_rng(seed)
    x = generator.permutation(np.arange(n) % generator.choice([2, 4, n])).astype(float)
    y = generator.integers(0, generator.choice([4, 40]), n) + generator.integers(-2, 3) * x
    observed = generator.random(n) < generator.choice([0.2, 0.5, 0.8, 1.0])
    return x, y, observed, generator.choice([0.6, 0.8, 0.9, 0.95, 0.99])


def rank_row(result):
    return tuple(result.slopes.loc[0, ["slope", "lower", "upper"]])


@pytest.mark.parametrize("seed", range(60))
def test_exact_interval_equals_brute_force(seed):
    x, y, observed, level = whole_numbers(seed, 4 + seed % 4)
    found = KendallSlope(x, y, observed, permutations_of(x, "exact", None)).estimate(level)
    assert found == pytest.approx(slope_by_brute_force(x, y, observed, level, True), nan_ok=True)


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_large_sample_interval_equals_brute_force_by_either_search(seed, listed, monkeypatch):
    monkeypatch.setattr(residual_trend, "_MOST_LISTED", 250 * listed)
    x, y, observed, level = whole_numbers(seed, 15 + seed // 2)
    wanted = slope_by_brute_force(x, y, observed, level, False)
    assert KendallSlope(x, y, observed).estimate(level) == pytest.approx(wanted, nan_ok=True)


def test_sampled_interval_lies_between_the_exact_ones_at_nearby_levels():
    generator = np.random.default_rng(0)
    x, y, event = np.arange(8.0), generator.exponential(size=8), np.arange(8) != 3
    _, low, high = rank_row(censored_slope(y, event, x, level=0.9))
    narrow, wide = (
        rank_row(censored_slope(y, event, x, level=level, interval="exact"))
        for level in (0.88, 0.92)
    )
    assert wide[1] <= low <= narrow[1] < narrow[2] <= high <= wide[2]


@pytest.mark.parametrize(
    ("n", "kind"), [(7, "exact"), (8, "sampled"), (14, "sampled"), (15, "normal")]
)
def test_the_kind_of_interval_follows_the_size(n, kind):
    assert censored_slope(np.arange(n) % 5, None, np.arange(n)).settings.interval == kind


@pytest.mark.parametrize("n", [9, 40, 1_200])
def test_without_censoring_it_is_scipys_theil_sen_slope(n):
    generator = np.random.default_rng(n)
    x = generator.normal(size=n)
    y = 2 * x + generator.standard_t(3, n)
    slope, lower, upper = rank_row(censored_slope(y, None, x, scale="linear"))
    wanted = stats.theilslopes(y, x)
    assert slope == pytest.approx(wanted.slope, rel=1e-12)
    if n > 1_000:
        assert (lower, upper) == pytest.approx((wanted.low_slope, wanted.high_slope), rel=1e-5)


def test_two_uncensored_groups_give_the_hodges_lehmann_shift():
    y, group = np.random.default_rng(1).normal(size=30), np.arange(30) % 2
    shift = np.median(y[group == 1, None] - y[group == 0])
    assert rank_row(censored_slope(y, None, group, scale="linear"))[0] == pytest.approx(shift)


@pytest.mark.parametrize(("stretch", "move"), [(1e-9, 0), (1e9, 0), (-1, 0), (1, 1e9)])
@pytest.mark.parametrize("n", [10, 400])
def test_units_and_origin_of_the_covariate_do_not_matter(n, stretch, move):
    generator = np.random.default_rng(n)
    x, y = generator.integers(0, 500, n), generator.exponential(size=n)
    event = generator.random(n) < 0.8
    plain = censored_slope(y, event, x, interval="normal").slopes
    moved = censored_slope(y, event, stretch * x + move, interval="normal").slopes
    assert list(moved["slope"] * stretch) == pytest.approx(
        list(plain["slope"]), rel=1e-4, nan_ok=True
    )
    limits = sorted(stretch * moved.loc[0, ["lower", "upper"]])
    assert limits == pytest.approx(list(plain.loc[0, ["lower", "upper"]]), rel=1e-9)


def test_left_censoring_turns_every_slope_line_and_the_profile_over():
    generator = np.random.default_rng(2)
    x, event = generator.random(40), generator.random(40) < 0.7
    y = np.exp(x + generator.normal(size=40))
    left, right = censored_slope(y, event, x, censoring="left"), censored_slope(1 / y, event, x)
    turned = -right.slopes[["slope", "upper", "lower"]].to_numpy()
    assert left.slopes[["slope", "lower", "upper"]].to_numpy() == pytest.approx(turned, nan_ok=True)
    for method, mirror in (
        ("kendall-lower", "kendall-upper"),
        ("cox", "cox"),
        ("miller", "miller"),
    ):
        times = [
            r.lines["time"][r.lines["method"] == m] for r, m in ((left, method), (right, mirror))
        ]
        assert list(times[0]) == pytest.approx(list(1 / times[1]))
    for row in left.profile.iloc[[0, -1]].itertuples():
        scores = simple_matrix(row.slope * x - np.log10(y), event)
        assert row.s == -np.sum(np.sign(x[:, None] - x) * scores) / 2


def test_the_profile_leaves_its_band_at_the_limits():
    x, y, observed, _ = whole_numbers(3, 12)
    result = censored_slope(y, observed | (x < 2), x, scale="linear", level=0.8)
    inside = result.profile.query("least <= s <= most")["slope"]
    assert (inside.min(), inside.max()) == pytest.approx(rank_row(result)[1:])


class TestComparators:
    generator = np.random.default_rng(5)
    x = generator.normal(size=25).round()
    life, end = (x + generator.normal(size=(2, 25)) * 2).round() + 10
    y, observed = np.minimum(life, end), life <= end

    def jumps(self, residuals):
        seen = self.observed | (residuals == residuals.max())
        before, after = (
            [product_limit(residuals, seen, r - d) for r in residuals] for d in (1e-9, 0)
        )
        tied = [max(1, np.sum(seen & (residuals == r))) for r in residuals]
        return seen * (np.array(before) - after) / tied

    @pytest.mark.parametrize("fit", [buckley_james, miller, koul_susarla_van_ryzin])
    def test_without_censoring_each_is_least_squares(self, fit):
        line, wanted = fit(self.x, self.y, np.ones(25, bool)), stats.linregress(self.x, self.y)
        assert (line.slope, line.intercept) == pytest.approx((wanted.slope, wanted.intercept))
        if fit is buckley_james:
            assert line.se == pytest.approx(wanted.stderr)

    def test_buckley_james_comes_back_to_its_own_slopes(self):
        line = buckley_james(self.x, self.y, self.observed)

        def step(b):
            residuals = self.y - b * self.x
            jumps, filled = self.jumps(residuals), residuals.copy()
            for i in np.flatnonzero(jumps == 0):
                above = residuals > residuals[i]
                filled[i] = np.average(residuals[above], weights=jumps[above])
            return b + stats.linregress(self.x, filled).slope

        cycle = line.cycle or [line.slope]
        assert sorted(map(step, cycle)) == pytest.approx(list(cycle), abs=1e-4)
        assert line.slope == pytest.approx(np.mean(cycle))

    def test_miller_comes_back_to_its_own_slopes(self):
        line = miller(self.x, self.y, self.observed)

        def step(b):
            weights = self.jumps(self.y - b * self.x) * self.observed
            return np.polyfit(self.x, self.y, 1, w=np.sqrt(weights))[0]

        cycle = line.cycle or [line.slope]
        assert sorted(map(step, cycle)) == pytest.approx(list(cycle))

    def test_koul_susarla_van_ryzin_on_paper(self):
        # Two values exceed the censored one, so later ones are divided by 3/4: 1, 0, 4, 16/3.
        x, y = np.array([0.0, 1, 2, 3]), np.array([1.0, 2, 3, 4])
        line = koul_susarla_van_ryzin(x, y, np.array([True, False, True, True]))
        assert line.slope == pytest.approx(1.7)
