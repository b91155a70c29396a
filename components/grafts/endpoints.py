"""The cumulative incidence of each endpoint."""

import numpy as np
import plotly.graph_objects as go

from ...analysis.grafts.endpoints import ENDPOINTS
from ...analysis.result import Result
from ...analysis.wording import ordinal
from ..figures import Trace, axis, figure
from ..theme import PINK, line_style
from ..view import Look

# A curve stops where so few grafts remain that one of them would move it far.
_LEAST_AT_RISK = 5
_LINES = {name: line_style(place) for place, name in enumerate(ENDPOINTS)}
# The dashes run out at five, so the sixth curve is told by its width.
_LINES["onset"] = {"color": PINK, "dash": "solid", "width": 1.2}


def draw_endpoints(result: Result, look: Look) -> go.Figure:
    traces: list[Trace] = []
    enough = result.curve["at_risk"] >= min(_LEAST_AT_RISK, result.curve["at_risk"].max())
    for name, curve in result.curve[enough].groupby("endpoint", sort=False):
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": ENDPOINTS[name],
                "x": np.r_[0, curve["years"]],
                "y": np.r_[0, 100 * curve["probability"]],
                "line": {**_LINES[name], "shape": "hv"},
                "hovertemplate": "%{fullData.name}: %{y:.0f}% by %{x:.1f} years<extra></extra>",
            }
        )
    since = (
        f"Years since the transplant's {ordinal(result.settings.to_json()['landmark'])} anniversary"
    )
    layout = {
        "xaxis": axis(since, rangemode="nonnegative"),
        "yaxis": axis("Chance by then", ticksuffix="%", rangemode="nonnegative"),
    }
    return figure(traces, layout)
