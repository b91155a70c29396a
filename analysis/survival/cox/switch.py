"""Follow-up split where a patient switches state, as at a transplant (Crowley and Hu 1977)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...censored import Censored, tie_rounding


@dataclass(frozen=True, eq=False)
class Episodes:
    """Start–stop rows, each with the row that it came from and whether it is after the switch."""

    data: Censored
    row: Ints
    switched: Bools

    @classmethod
    def unsplit(cls, data: Censored) -> Self:
        return cls(data, np.arange(len(data)), np.zeros(len(data), dtype=bool))


def split_at_switch(data: Censored, switch: Floats) -> Episodes:
    """Split each row at its `switch` time, which is NaN for none.

    A switch that ties with an event comes after it, unless both are the row's own: a patient who
    dies on the day of the operation dies transplanted. Events at time 0 count, so follow-up with
    no entry starts at −∞.
    """
    switch = align_times(switch, data)
    entry = np.full(len(data), -np.inf) if data.entry is None else data.entry
    own = data.event & (switch == data.time)
    moment = np.where(own, np.nextafter(switch, -np.inf), switch)
    moment = np.clip(np.where(np.isnan(moment), np.inf, moment), entry, data.time)
    before, after = np.flatnonzero(moment > entry), np.flatnonzero(moment < data.time)
    episodes = Censored(
        np.concatenate([moment[before], data.time[after]]),
        np.concatenate([(data.event & (moment == data.time))[before], data.event[after]]),
        np.concatenate([entry[before], moment[after]]),
    )
    row = np.concatenate([before, after])
    return Episodes(episodes, row, np.arange(len(row)) >= len(before))


def align_times(times: Floats, data: Censored) -> Floats:
    """Give a time that differs from one of the follow-up's only by rounding that very value."""
    known = data.time if data.entry is None else np.concatenate([data.time, data.entry])
    filled = np.isfinite(times)
    both = np.concatenate([known, times[filled]])
    _, first, tie = np.unique(tie_rounding(both), return_index=True, return_inverse=True)
    aligned = times.copy()
    aligned[filled] = both[first][tie[len(known) :]]
    return aligned
