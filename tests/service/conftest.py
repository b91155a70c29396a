import logging
import time

import numpy as np
import pandas as pd
import pytest

from centilia.analysis.intake.reader import table_from_frame
from centilia.service.config import Config
from centilia.service.store import Store


@pytest.fixture(autouse=True)
def _ordinary_logs():
    yield
    logging.setLogRecordFactory(logging.LogRecord)


@pytest.fixture
def new_store(tmp_path):
    """Each store stands for one more process on the same data folder."""
    return lambda **settings: Store(Config(data_dir=tmp_path / "data", **settings))


@pytest.fixture
def workspace(new_store):
    return new_store().workspace("ann")


@pytest.fixture(scope="session")
def patients():
    """Makes simulated patients, as a data frame."""

    def make(size=40, seed=0):
        generator = np.random.default_rng(seed)
        return pd.DataFrame(
            {
                "days": generator.exponential(300, size).round() + 1,
                "dead": (generator.random(size) < 0.7).astype(int),
                "arm": generator.choice(["a", "b"], size),
                "age": generator.normal(55, 10, size).round(1),
            }
        )

    return make


@pytest.fixture
def table(patients):
    return table_from_frame(patients(), "clinic.csv")


@pytest.fixture(scope="session")
def eventually():
    """Waits for a function to give something true, and gives that."""

    def wait(look, seconds=180):
        deadline = time.monotonic() + seconds
        while not (seen := look()):
            assert time.monotonic() < deadline, "it did not happen"
            time.sleep(0.05)
        return seen

    return wait
