"""What the studies share: estimates with their Monte Carlo errors, and a ceiling on the work."""

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError

READING_ERRORS = "Each ± is one Monte Carlo standard error, and the bars span two each way."

# Work is counted in simulated patients, with a fixed cost for each sample. A unit is about 0.1 µs.
_PER_CHUNK, _MOST = 3e6, 4e10


def percent(happened: Bools) -> tuple[float, float]:
    """The percentage, and its standard error.

    The error comes from Agresti and Coull's adjusted share, so that it is not 0 at 0% or 100%.
    """
    if not len(happened):
        return np.nan, np.nan
    adjusted = (happened.sum() + 2) / (len(happened) + 4)
    return 100 * happened.mean(), 100 * np.sqrt(adjusted * (1 - adjusted) / (len(happened) + 4))


def mean(values: Floats) -> tuple[float, float]:
    """The mean of the finite values, and its standard error."""
    finite = values[np.isfinite(values)]
    if len(finite) < 2:
        return np.nan, np.nan
    return float(finite.mean()), float(finite.std(ddof=1) / np.sqrt(len(finite)))


def chunk_size(work_per_repeat: float, repeats: int) -> int:
    """Few enough repeats that progress moves and a cancel is heard."""
    if work_per_repeat * repeats > _MOST:
        raise InputError(
            f"{repeats:,} repeats of this study would take hours.",
            f"Ask for at most {int(_MOST // work_per_repeat):,}, or for fewer or smaller samples.",
            setting="repeats",
        )
    return max(1, int(_PER_CHUNK // work_per_repeat))
