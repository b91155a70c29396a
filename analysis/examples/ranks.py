"""Examples for the rank methods."""

from functools import partial

import pandas as pd

from .catalogue import DATA, Example
from .survival import lifelines_table


def _copper() -> pd.DataFrame:
    wells = lifelines_table("CuZn-LeftCensoredDataset.csv")
    zone = wells["group"].str.replace("_", " ")
    return pd.DataFrame({"zone": zone, "copper (µg/L)": wells["T"], "detected": wells["E"]})


EXAMPLES = (
    Example(
        name="five_points",
        title="Five points, to check on paper",
        description="A censored slope small enough to work by hand: it is 0.25.",
        credit="Example 2.16 of a dissertation on the slope of a line fitted to censored data",
        kind="survival",
        load=partial(pd.read_csv, DATA / "five_points.csv"),
        roles={"time": ["y"], "event": "observed", "covariate": "x"},
        presets={"association": {"scale": "linear", "outcome": "y"}},
    ),
    Example(
        name="groundwater_copper",
        title="Copper in groundwater",
        description="104 wells in two zones, a quarter below a detection limit (left-censored).",
        credit="Millard and Deverel, Water Resources Research 1988, by way of lifelines",
        kind="survival",
        load=_copper,
        # With no time among its roles, the pages that assume right-censoring pass it over.
        roles={"covariate": "zone"},
        presets={
            "association": {
                "time": ["copper (µg/L)"],
                "event": "detected",
                "censoring": "left",
                "outcome": "copper",
            }
        },
    ),
)
