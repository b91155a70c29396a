"""Armitage's test for a trend in proportions, by Kendall's S."""

import numpy as np

from ..arrays import Ints
from .kendall import KendallTest


def armitage_test(successes: Ints, totals: Ints) -> KendallTest:
    """For ordered groups with mᵢ successes in Mᵢ (Armitage 1955), where t = Σmᵢ and T = ΣMᵢ:

        S = Σ_{i<j} (Mᵢ − mᵢ) mⱼ − mᵢ (Mⱼ − mⱼ),    Var S = t (T − t)(T³ − ΣMᵢ³) / (3T (T − 1)).

    Here each pair counts once, as in Brown, Hollander and Korwar's section 6. Only the groups'
    order matters, unlike in R's `prop.trend.test`, which takes scores.
    """
    good, size = successes.astype(np.float64), totals.astype(np.float64)
    bad = size - good
    s = float(good @ np.cumsum(bad) - bad @ np.cumsum(good))
    total, mixed_pairs = size.sum(), good.sum() * bad.sum()
    variance = mixed_pairs * (total**3 - np.sum(size**3)) / (3 * total * (total - 1))
    scale = np.sqrt(mixed_pairs * (total**2 - np.sum(size**2)) / 2)
    return KendallTest(s, float(variance), float(s / scale) if scale else np.nan)
