import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def labs():
    """Three noiseless grafts: good, poor, and losing function from day 500."""
    day = np.arange(0, 1201, 30)
    levels = {"A": 100.0, "B": 250.0, "C": 120 / (1 - np.maximum(day - 500, 0) / 1000)}
    parts = [pd.DataFrame({"id": name, "day": day, "cr": cr}) for name, cr in levels.items()]
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def columns():
    return {"id": "id", "time": "day", "creatinine": "cr", "unit": "umol/l"}
