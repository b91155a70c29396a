"""Reading a million rows of CSV, beside pandas."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from centilia.analysis.intake.reader import read_table
from centilia.analysis.intake.sample import build_sample
from centilia.analysis.intake.settings import FollowUpSettings
from centilia.analysis.table import Table

from .harness import Ratio, seconds, show

ROWS = 1_000_000


def simulated_patients() -> pd.DataFrame:
    chance = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "patient": np.arange(1, ROWS + 1),
            "days": chance.exponential(900, ROWS).round(1),
            "dead": chance.integers(0, 2, ROWS),
            "age": chance.normal(55, 12, ROWS).round(2),
            "creatinine": chance.lognormal(0.2, 0.4, ROWS).round(3),
        }
    )


def measure() -> Iterator[Ratio]:
    numbers = simulated_patients()
    chance = np.random.default_rng(2)
    mixed = numbers.assign(
        sex=chance.choice(["female", "male"], ROWS),
        seen=(np.datetime64("2000-01-01") + chance.integers(0, 9000, ROWS)).astype(str),
    )
    files = {
        "numbers": numbers,
        "numbers, words and dates": mixed,
        "the same with text ids": mixed.assign(patient="P" + numbers["patient"].astype(str)),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "patients.csv")
        for what, frame in files.items():
            cells = pa.Table.from_pandas(frame)
            csv.write_csv(cells, path, csv.WriteOptions(quoting_style="none"))
            ours, theirs = seconds(partial(read_table, path)), seconds(partial(pd.read_csv, path))
            yield Ratio(f"Reading a million rows: {what}", "pandas.read_csv", ours, theirs, 2)
        table = read_table(path)
    settings = FollowUpSettings(time=("days",), event="dead", id="patient")
    checking = seconds(lambda: build_sample(Table(table.frame), settings, numbers=["age"]))
    yield Ratio("Checking a million patients", "pandas.read_csv", checking, theirs)


if __name__ == "__main__":
    show(measure())
