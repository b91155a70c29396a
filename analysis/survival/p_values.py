"""Large-sample p-values."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ..arrays import Floats


def chi2_p_value(chi2: ArrayLike, df: ArrayLike = 1) -> Floats:
    """The upper tail, which is never 0: where it underflows, it is the smallest normal float."""
    p: Floats = np.maximum(chdtrc(df, chi2), np.finfo(np.float64).tiny)
    return p
