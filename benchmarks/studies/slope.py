"""Our coverage beside the slope dissertation's: `python -m benchmarks.studies.slope`."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from centilia.analysis.simulation.api import simulate_slopes
from centilia.analysis.simulation.lines import ERROR_NAMES, LINE_PATTERN_TITLES

REPEATS = 1_000
PRINTED_REPEATS = 200
METHODS = ("complete", "kendall", "uncensored-only", "buckley-james", "buckley-james-t")
DESIGNS = list(product(LINE_PATTERN_TITLES, ERROR_NAMES))

# Its Table 11's percentages censored, which stand in for the constants that it does not print.
CENSORED = (44, 50, 38, 44, 46, 46, 47, 47, 43, 51, 38, 32)
# Its Tables 8 to 11: the coverage of METHODS in each of DESIGNS, by sample size.
PRINTED = {
    7: """85.5 93.0 88.5 81.9 93.8; 90.5 95.0 90.5 80.6 92.2; 90.0 93.0 90.0 77.8 89.7;
        91.0 98.0 92.0 84.2 95.9; 92.0 96.0 89.0 80.6 93.0; 89.5 93.5 91.0 88.4 95.6;
        88.0 91.5 93.5 81.4 95.1; 87.5 93.0 85.0 76.8 89.7; 90.5 93.0 87.0 83.2 92.6;
        90.5 92.0 80.0 79.9 91.3; 89.5 93.0 81.0 84.1 91.3; 88.5 93.5 82.5 79.8 90.7""",
    10: "86.5 91.5 87.5 87.8 92.9;;;; 92.5 94.5 89.0 85.7 93.1;;;; 90.0 90.5 80.0 79.0 86.7;;;",
    15: """92.0 92.5 89.0 90.5 94.5; 90.5 91.0 92.5 91.9 94.9; 93.0 88.5 90.0 84.9 91.4;
        89.5 89.0 89.5 88.9 91.4; 91.5 93.5 91.0 89.9 95.5; 88.5 87.5 89.5 85.3 91.4;
        93.5 92.0 91.0 88.3 95.0; 92.5 91.0 88.5 87.4 94.8; 92.0 89.0 75.0 84.9 89.9;
        91.0 91.0 70.5 90.1 93.7; 87.5 90.0 83.0 81.0 84.5; 90.0 92.0 84.5 81.4 87.4""",
    25: """92.5 91.5 90.5 91.0 91.5; 91.0 91.5 91.5 91.5 95.5; 91.5 90.5 88.5 86.0 89.0;
        87.5 87.0 87.0 87.4 90.0; 92.0 87.0 88.5 86.9 91.5; 89.5 88.0 85.5 87.4 90.0;
        84.5 91.0 88.5 79.0 82.0; 90.5 89.0 90.0 89.5 91.5; 94.0 94.0 71.0 83.4 87.4;
        92.5 94.0 64.0 88.3 90.8; 87.5 92.0 69.5 81.5 84.5; 89.0 88.5 77.5 78.5 82.0""",
}


def cells() -> Iterator[dict[str, object]]:
    for size, table in PRINTED.items():
        rows = zip(DESIGNS, CENSORED, table.split(";"), strict=True)
        for place, ((pattern, errors), censored, printed) in enumerate(rows):
            if not printed:
                continue
            design = {"errors": errors, "patterns": pattern, "sizes": size, "censored": censored}
            # It set the rank interval to 88% up to 10 patients, where that is conservative.
            levels = {m: 0.88 if m == "kendall" and size <= 10 else 0.9 for m in METHODS}
            runs = {
                level: simulate_slopes(
                    **design, level=level, repeats=REPEATS, seed=100 * size + place
                )
                for level in set(levels.values())
            }
            for method, theirs in zip(METHODS, map(float, printed.split()), strict=True):
                ours = runs[levels[method]].study.set_index("method").loc[method]
                figures = {"printed": theirs, "ours": ours["coverage"], "width": ours["width"]}
                yield {**design, "method": method, **figures}


def main() -> None:
    found = pd.DataFrame(cells())
    pooled = np.average(found[["ours", "printed"]], axis=1, weights=[REPEATS, PRINTED_REPEATS])
    error = np.sqrt(pooled * (100 - pooled) * (1 / REPEATS + 1 / PRINTED_REPEATS))
    found["z"] = (found["ours"] - found["printed"]) / error
    means = found.pivot_table(["printed", "ours"], "method", "sizes").swaplevel(axis=1)
    agreement = found.groupby("method")["z"].agg(
        cells="size",
        within_2=lambda z: (z.abs() <= 2).sum(),
        within_3=lambda z: (z.abs() <= 3).sum(),
        mean="mean",
    )
    rank = found[found["method"] == "kendall"]
    for table in (rank, means.sort_index(axis=1), agreement, found[found["z"].abs() > 2]):
        print(table.round(2).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
