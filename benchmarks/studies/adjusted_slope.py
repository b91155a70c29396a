"""Coverage of the adjusted Buckley–James interval: `python -m benchmarks.studies.adjusted_slope`.

Log time is linear in the measurement and in one confounder, with which it has a correlation of 0.5.
Where the curve levels off, half of the patients outlive the rest by far.
"""

from itertools import product

import numpy as np
import pandas as pd

from centilia.analysis.ranks.least_squares import buckley_james, with_robust_errors

REPEATS, PATIENTS = 500, 300
DESIGNS = {
    "times": ("log-normal", "exponential"),
    "entry": ("staggered", "together"),
    "censored": (0.3, 0.8),
    "slope": (0.0, 0.5),
}
LEVELLING_OFF = (("levelling off",), DESIGNS["entry"], (0.55,), DESIGNS["slope"])


def covers(
    times: str, entry: str, censored: float, slope: float, generator: np.random.Generator
) -> list[bool]:
    """With the usual standard error, and with the robust one."""
    confounder, own, error = generator.normal(size=(3, PATIENTS))
    x = 0.5 * confounder + np.sqrt(0.75) * own
    if times == "exponential":
        error = np.log(generator.exponential(size=PATIENTS))
    if times == "levelling off":
        error += 20 * (generator.random(PATIENTS) < 0.5)
    life = slope * x + 0.5 * confounder + error
    end = np.log(1 - generator.random(PATIENTS) * (entry == "staggered"))
    end += np.quantile(life - end, 1 - censored)
    sample = np.column_stack([x, confounder]), np.minimum(life, end), life <= end
    line = buckley_james(*sample)
    limits = (each.limits(0.95) for each in (line, with_robust_errors(line, *sample)))
    return [lower < slope < upper for lower, upper in limits]


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    rows = [
        (*design, *100 * np.mean([covers(*design, generator) for _ in range(REPEATS)], axis=0))
        for design in (*product(*DESIGNS.values()), *product(*LEVELLING_OFF))
    ]
    print(pd.DataFrame(rows, columns=[*DESIGNS, "usual", "robust"]).round(2).to_string(index=False))
