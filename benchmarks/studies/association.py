"""False alarms when the covariate is the date of entry: `python -m benchmarks.studies.association`.

Patients enter evenly until the study closes, and survival does not depend on when.
"""

import numpy as np
import pandas as pd

from centilia.analysis.ranks.api import censored_association

REPEATS = 1_000
# The mean survival, in lengths of the study.
MEANS = (0.35, 1.0)
SIZES = (50, 400)


def false_alarms(mean: float, size: int, generator: np.random.Generator) -> dict[str, float]:
    rejected, censored = [], []
    for seed in range(REPEATS):
        entry, life = generator.random(size), generator.exponential(mean, size)
        time, event = np.minimum(life, 1 - entry), life <= 1 - entry
        result = censored_association(time, event, entry, permutations=0, fill_ins=11, seed=seed)
        rejected.append(result.tests.set_index("method")["p_value"] < 0.05)
        censored.append(1 - event.mean())
    shares = 100 * pd.DataFrame(rejected).mean()
    return {"patients": size, "censored": 100 * float(np.mean(censored)), **shares}


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    rows = [false_alarms(mean, size, generator) for mean in MEANS for size in SIZES]
    print(pd.DataFrame(rows).round(1).to_string(index=False))
