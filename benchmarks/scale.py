"""A million patients through a real server, and every analysis at two sizes. Linux only."""

import re
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Ratio, seconds, show
from centilia.analysis.catalogue import Analysis, analyses
from centilia.analysis.examples.catalogue import find_example
from centilia.analysis.intake.reader import table_from_frame
from centilia.analysis.table import Table
from centilia.service.store import fresh
from tests.support.remote import Remote
from tests.support.server import Server

FOLLOW_UP = {"time": "days", "event": "dead", "id": "patient", "covariate": "age"}
PATIENTS = 500

# For a multiple of the usual size: the table, the settings, and the size in words.
Case = tuple[Table, dict[str, Any], str]


def patients(size: int, seed: int = 0) -> pd.DataFrame:
    """Simulated, with survival that falls with age, and about a third censored."""
    generator = np.random.default_rng(seed)
    age = generator.normal(55, 10, size).round(2)
    death = generator.exponential(900 * np.exp(-0.03 * (age - 55)))
    seen = generator.uniform(0, 2500, size)
    return pd.DataFrame(
        {
            "patient": [f"P{number}" for number in range(size)],
            "days": np.ceil(np.minimum(death, seen)),
            "dead": (death <= seen).astype(int),
            "age": age,
            "arm": generator.choice(["control", "treated"], size),
            "albumin": generator.normal(38, 5, size).round(1),
        }
    )


def megabytes_of(process_id: int, field: str) -> float:
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(re.findall(rf"{field}:\s+(\d+) kB", status)[0]) * 1024 / 1e6


def a_million() -> Iterator[Ratio]:
    """The upload, the page and its chart, as the browser asks for them."""
    waits = {}
    with tempfile.TemporaryDirectory() as folder, Server(folder, CENTILIA_WARM_UP="no") as server:
        user = Remote(server.url)
        for size in (1000, 100_000, 1_000_000):  # the first loads the kernels
            content = patients(size).to_csv(index=False).encode()
            start = time.perf_counter()
            key = user.upload(content, f"{size}.csv")["key"]
            values = user.ask("page", page="percentiles", current=key)["values"]
            drawn = user.view("percentile_curves", key, {**values, **FOLLOW_UP})
            waits[size] = time.perf_counter() - start
            assert drawn["drawing"]["figure"]["data"]
        for step in range(30):
            user.view("percentile_curves", key, {**values, **FOLLOW_UP, "h1": 2 + step / 10})
        peak = megabytes_of(server.process.pid, "VmHWM")
    what = "A million patients, from CSV upload to smooth curves"
    yield Ratio(what, "100,000 patients", waits[1_000_000], waits[100_000])
    yield Ratio(f"{what} and 30 slider steps: the server's peak", "2 GB", peak, 2000, 1, "MB")


@cache
def copies(example: str, column: str, times: int) -> Table:
    """An example over and over under new ids, with its measurements moved a little each time."""
    frame, generator = find_example(example).load(), np.random.default_rng(0)
    parts = [frame.assign(**{column: frame[column].astype(str) + f"-{i}"}) for i in range(times)]
    whole = pd.concat(parts, ignore_index=True)
    for name in whole.columns.intersection(["creatinine", "height_cm", "weight_kg"]):
        whole[name] = (whole[name] * generator.normal(1, 0.005, len(whole))).round(1)
    return table_from_frame(whole)


def survival(**settings: Any) -> Callable[[int], Case]:
    def case(times: int) -> Case:
        size = PATIENTS * times
        return table_from_frame(patients(size)), {**FOLLOW_UP, **settings}, f"{size:,} patients"

    return case


def grafts(times: int) -> Case:
    each = copies("simulated_graft_patients", "graft", times)
    table = fresh(copies("simulated_grafts", "graft", times), {"patients": each})
    presets = find_example("simulated_grafts").presets["grafts"]
    columns = {"id": "graft", "from": "transplant_date", "to": "sample_date"}
    settings = {**presets, **columns, "creatinine": "creatinine", "loss": "graft_loss_date"}
    return table, settings, f"{len(each.frame):,} grafts"


def children(**settings: Any) -> Callable[[int], Case]:
    def case(times: int) -> Case:
        table = copies("nhanes_children", "child", times)
        columns = {"sex": "sex", "age": "age_years", "height": "height_cm", "weight": "weight_kg"}
        chosen = {**columns, "id": "child", "age_unit": "years", "measure": "height", **settings}
        return table, chosen, f"{len(table.frame):,} children"

    return case


def simulated(setting: str) -> Callable[[int], Case]:
    return lambda times: (Table(), {setting: 50 * times, "repeats": 20}, f"samples of {50 * times}")


CASES: dict[str, Callable[[int], Case] | None] = {
    "check": survival(),
    "describe": survival(group="arm"),
    "km": survival(group="arm"),
    "subgroups": survival(group="arm", by="age,albumin"),
    "cox": survival(covariates="age,arm,albumin"),
    "cox-checks": survival(covariates="age,arm,albumin"),
    "percentiles": survival(method="smooth,ph,sph"),
    "effect": survival(resamples=49),
    "bands": survival(resamples=49, method="smooth,ph,sph"),
    "bandwidth": survival(),
    "likelihoods": survival(),
    "association": survival(permutations=200, fill_ins=20),
    "screen": survival(covariates="age,albumin", permutations=200, fill_ins=20),
    "trend": survival(),
    "slope": survival(),
    "simulate": simulated("patients"),
    "simulate-slope": simulated("sizes"),
    "efficiency": None,  # integrals, with no sample
    "grafts": grafts,
    "graft-risk": grafts,
    "graft-endpoints": grafts,
    "graft-onset": grafts,
    "graft-agreement": grafts,
    "growth": children(),
    "growth-bands": children(resamples=39),
    "growth-difference": children(resamples=39),
    "growth-child": children(child="1-0"),
    "zscores": children(),
}


def cost(analysis: Analysis[Any], case: Case, repeats: int) -> float:
    """From the table to the result, with nothing remembered from an earlier run."""
    table, settings = case[0], analysis.settings.pick(case[1])

    def run() -> object:
        linked = {name: fresh(each) for name, each in table.linked.items()}
        return analysis.run(fresh(table, linked), settings)

    return seconds(run, repeats)


def tenfold() -> Iterator[Ratio]:
    for analysis in analyses():
        if case := CASES[analysis.name]:
            usual, large = case(1), case(10)
            theirs = cost(analysis, usual, 2)
            yield Ratio(
                f"`{analysis.name}`, {large[2]}", usual[2], cost(analysis, large, 1), theirs
            )


def measure() -> Iterator[Ratio]:
    yield from a_million()
    yield from tenfold()


if __name__ == "__main__":
    show(measure())
