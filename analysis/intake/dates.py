"""Dates as people type them."""

import pandas as pd


def from_serials(values):
    return None


def typed_date(text: str, setting: str) -> pd.Timestamp:
    return pd.Timestamp(text)
