"""A control that the curves and the Cox model share."""

from dash.development.base_component import Component

from ..controls import choice
from ..page import Context


def level_control(context: Context) -> Component:
    levels = {"0.9": "90%", "0.95": "95%", "0.99": "99%"}
    return choice(context, "level", "Confidence level", levels, default="0.95")
