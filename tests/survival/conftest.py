import json
from pathlib import Path

import pandas as pd
import pytest

from centilia.analysis.examples.catalogue import find_example

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def r():
    """R survival 3.5-3's answers. The call behind each has the same name in reference.R."""
    return json.loads((HERE / "r_values.json").read_text())


def _example(name):
    """The example's cells, and the settings that name its follow-up."""
    example = find_example(name)
    roles = {key: value for key, value in example.roles.items() if key != "covariate"}
    return {"data": example.load(), **roles}


@pytest.fixture
def lung():
    return _example("lung")


@pytest.fixture
def heart():
    return _example("stanford_1974")


@pytest.fixture
def causes():
    return _example("stanford_causes")


@pytest.fixture
def late():
    """Simulated start-stop rows with late entry."""
    data = pd.read_csv(HERE / "simulated.csv")
    return {"data": data, "time": "stop", "entry": "start", "event": "dead", "id": "id"}


@pytest.fixture
def small():
    """Makes a study from its columns, of which `t` and `e` are the follow-up."""
    return lambda **columns: {"data": pd.DataFrame(columns), "time": "t", "event": "e"}
