"""How sure the curves are: a band around each, from resampling the children."""

import numpy as np
import pandas as pd

from ..result import Result
from ..table import Table
from ..wording import format_number, list_of, ordinal
from .lines import reference_lines, split_rows
from .resampled import band_name, limits, resampled_curves, with_resamples
from .settings import BandSettings
from .sexes import plural_of
from .study import Study, cohort_sizes, open_study


def run_bands(table: Table, settings: BandSettings) -> Result:
    settings = with_resamples(settings)
    study = open_study(table, settings)
    charts = study.charts(study.by_sex())
    study.notes += cohort_sizes({plural_of(sex): chart for sex, chart in charts.items()})
    at = study.table_points(settings.at, charts.values())
    percentiles, bands, lines = np.array(settings.percentiles), [], []
    for stream, (sex, chart) in enumerate(charts.items()):
        grid, everyone = chart.cohort.grid, np.arange(chart.cohort.children)
        x = np.r_[at * study.x.size, grid]
        draws = resampled_curves([chart], [everyone], x, percentiles, settings, stream)[:, 0]
        y = chart.curves(x, percentiles)
        values = {"y": y, **limits(y, draws, settings)}
        tabulated, drawn = split_rows(study, at, grid, percentiles, sex, values)
        bands.append(tabulated)
        lines += [drawn.assign(source="cohort"), reference_lines(study, sex, grid[0], grid[-1])]
    tables = {
        "bands": pd.concat(bands, ignore_index=True),
        "lines": pd.concat(lines, ignore_index=True),
    }
    name = band_name(settings)
    return study.result(tables, _sentence(study, tables["lines"], name), band=name)


def _sentence(study: Study, lines: pd.DataFrame, name: str) -> str:
    half = ((lines["upper"] - lines["lower"]) / 2).groupby(lines["percentile"]).median().dropna()
    if half.empty:
        return "There are too few children for these percentiles."
    spoken = half[sorted({half.index[0], half.index[len(half) // 2], half.index[-1]})]
    parts = [
        f"± {format_number(width, 2)} {study.y.unit}".strip() + f" for the {ordinal(percentile)}"
        for percentile, width in spoken.items()
    ]
    return (
        f"Other children like these would give slightly different curves. The {name} is "
        f"typically {list_of(parts)} percentile."
    )
