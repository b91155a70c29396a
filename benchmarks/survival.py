"""Cox models and survival curves beside R's: a user's call beside a user's call."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from centilia.analysis.censored import Censored
from centilia.analysis.estimators.cox_fit import fit_cox
from centilia.analysis.result import Result
from centilia.analysis.survival.api import cox_model, survival_curves

from .harness import Ratio, r_seconds, seconds, show

ROWS = 100_000
COVARIATES = ["x1", "x2", "x3", "x4", "x5"]


def simulated(rows: int) -> pd.DataFrame:
    """70% events. `day` is the time rounded to about 2,000 values, for heavy ties."""
    random = np.random.default_rng(1)
    x = random.normal(size=(rows, len(COVARIATES)))
    time = random.exponential(np.exp(-x @ [0.5, -0.3, 0.2, 0.1, 0.0]))
    return pd.DataFrame(x, columns=COVARIATES).assign(
        time=time,
        day=np.ceil(200 * time),
        start=time * random.random(rows),
        event=(random.random(rows) < 0.7).astype(int),
        group=random.integers(0, 2, rows),
    )


def model_seconds(data: pd.DataFrame, time: str = "time", entry: str | None = None) -> float:
    """Each call reads the data frame afresh, and makes all of its tables, words and warnings."""
    roles = {"time": time, "event": "event", "entry": entry}
    return seconds(lambda: _whole(cox_model(data, **roles, covariates=COVARIATES)), 5)


def curve_seconds(data: pd.DataFrame, repeats: int = 5, **more: Any) -> float:
    roles = {"time": "time", "event": "event"}
    return seconds(lambda: _whole(survival_curves(data, **roles, **more)), repeats)


def _whole(result: Result) -> object:
    """With what is made only when it is first read."""
    return dict(result.tables), result.sentence


def _fine_gray() -> Iterator[Ratio]:
    """Half of the events have a competing cause. Our call also fits the cause-specific model."""

    def with_causes(rows: int) -> pd.DataFrame:
        return simulated(rows).assign(cause=lambda data: data["event"] * (1 + data["group"]))

    def ours(data: pd.DataFrame) -> float:
        roles = {"time": "time", "event": "cause", "event_value": "1", "competing": "2"}
        return seconds(
            lambda: cox_model(data, **roles, covariates=COVARIATES, model="fine-gray"), 3
        )

    data, call = with_causes(10_000), "crr(d$time, d$cause, as.matrix(d[1:5]))"
    theirs = r_seconds(data, "library(cmprsk)", {"crr": call})["crr"]
    yield Ratio("Fine–Gray, 10,000 rows and 5 covariates", "R's `crr`", ours(data), theirs, 0.05)
    larger, smaller = (ours(with_causes(rows)) for rows in (300_000, 30_000))
    yield Ratio("Fine–Gray, 300,000 rows", "30,000 rows", larger, smaller, 25)


def measure() -> Iterator[Ratio]:
    data, terms = simulated(ROWS), " + ".join(COVARIATES)
    groups = "Surv(time, event) ~ group, d"
    # R's inner fit is given its matrices ready made, as ours is.
    setup = "library(survival); delayedAssign('x', as.matrix(d[1:5]))"
    setup += "; delayedAssign('y', Surv(d$time, d$event))"
    inner = "coxph.fit(x, y, NULL, NULL, NULL, coxph.control(), NULL, 'efron', NULL, resid = FALSE)"
    r = r_seconds(
        data,
        setup,
        {
            "cox": f"coxph(Surv(time, event) ~ {terms}, d)",
            "tied": f"coxph(Surv(day, event) ~ {terms}, d)",
            "late": f"coxph(Surv(start, time, event) ~ {terms}, d, timefix = FALSE)",
            "inner": inner,
            "curves": f"{{survfit({groups}); survdiff({groups})}}",
            "weibull": "survreg(Surv(time, event) ~ 1, d)",
        },
    )
    what, peer = "`cox_model`, 100,000 rows and 5 covariates", "R's `coxph`"
    yield Ratio(what, peer, model_seconds(data), r["cox"], 0.5)
    yield Ratio("The same with heavy ties", peer, model_seconds(data, "day"), r["tied"], 0.5)
    late = model_seconds(data, entry="start")
    yield Ratio("The same with late entry", peer, late, r["late"], 1)
    checked, x = Censored.check(data["time"], data["event"]), data[COVARIATES].to_numpy()
    fit = seconds(lambda: fit_cox(checked, x), 5)
    yield Ratio("The inner fit alone, with no ties", "R's `coxph.fit`", fit, r["inner"])
    # n log n gives 12, and the larger arrays no longer fit in the cache. n² would give 100.
    larger, smaller = (model_seconds(simulated(n), entry="start") for n in (300_000, 30_000))
    yield Ratio("`cox_model` with late entry, 300,000 rows", "30,000 rows", larger, smaller, 25)

    yield from _fine_gray()

    what, peer = "`survival_curves` of two groups, 100,000 rows", "R's `survfit` and `survdiff`"
    yield Ratio(what, peer, curve_seconds(data, group="group"), r["curves"], 1)
    what, peer = "`survival_curves` with a Weibull fit, 100,000 rows", "R's `survreg`"
    yield Ratio(what, peer, curve_seconds(data, 3, fit="weibull"), r["weibull"])


if __name__ == "__main__":
    show(measure())
