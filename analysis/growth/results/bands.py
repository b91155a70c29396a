"""How sure the curves are: a band around each, from resampling the children."""

import numpy as np
import pandas as pd

from ...result import Result
from ...table import Table
from ...wording import format_number, list_of, ordinal
from ..fitting.resampled import band_name, limits, resampled_curves, with_resamples
from ..measurements.sexes import plural_of
from ..settings import BandSettings
from .lines import reference_lines, split_rows
from .request import ROUGH_BELOW, ChartRequest, cohort_sizes, open_request


def run_bands(table: Table, settings: BandSettings) -> Result:
    settings = with_resamples(settings)
    request = open_request(table, settings)
    charts = request.charts(request.by_sex())
    request.notes += cohort_sizes({plural_of(sex): chart for sex, chart in charts.items()})
    at = request.table_points(settings.at, charts.values())
    percentiles, bands, lines = np.array(settings.percentiles), [], []
    for stream, (sex, chart) in enumerate(charts.items()):
        grid, everyone = chart.cohort.grid, np.arange(chart.cohort.children)
        x = np.r_[at * request.x.size, grid]
        draws = resampled_curves([chart], [everyone], x, percentiles, settings, stream)[:, 0]
        y = chart.curves(x, percentiles)
        values = {"y": y, **limits(y, draws, settings)}
        tabulated, drawn = split_rows(request, at, grid, percentiles, sex, values)
        bands.append(tabulated)
        lines += [drawn.assign(source="cohort"), reference_lines(request, sex, grid[0], grid[-1])]
    tables = {
        "bands": pd.concat(bands, ignore_index=True),
        "lines": pd.concat(lines, ignore_index=True),
    }
    if min(chart.cohort.children for chart in charts.values()) < ROUGH_BELOW:
        request.warnings.append(
            f"With fewer than {ROUGH_BELOW} children to a chart, the bands of the outer "
            "percentiles tend to be too narrow."
        )
    name = band_name(settings)
    return request.result(tables, _sentence(request, tables["lines"], name), band=name)


def _sentence(request: ChartRequest, lines: pd.DataFrame, name: str) -> str:
    half = ((lines["upper"] - lines["lower"]) / 2).groupby(lines["percentile"]).median().dropna()
    if half.empty:
        return "There are too few children for these percentiles."
    spoken = half[sorted({half.index[0], half.index[len(half) // 2], half.index[-1]})]
    parts = [
        f"± {format_number(width, 2)} {request.y.unit}".strip() + f" for the {ordinal(percentile)}"
        for percentile, width in spoken.items()
    ]
    return (
        f"Other children like these would give slightly different curves. The {name} is "
        f"typically {list_of(parts)} percentile."
    )
