"""How fast one child grows, and whether it crosses the percentile lines by more than is usual."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..measurements.measures import SIZES
from ..references.tracking import Tracking

# Less than the way from the 25th percentile to the 50th crosses no line worth the name.
_LEAST_CROSSING = 2 / 3
_LOOK_BACK_YEARS = 5


class Crossing(NamedTuple):
    """The change in z between two visits, by position, and the most that is usual for it."""

    first: int
    last: int
    change: float
    usual: float


def velocity_starts(lived: Floats, sound: Bools) -> Ints:
    """For each visit, the latest sound one that is far enough back, or −1.

    Over a short time, a gain would be mostly measuring error. So that visit is a sixth of the
    child's age earlier: 2 weeks for the youngest, and 5 months for the oldest.
    """
    earlier = np.flatnonzero(sound)
    wait = np.clip(lived / 6, 2 * SIZES["weeks"], 5 * SIZES["months"])
    return np.asarray(np.r_[-1, earlier][np.searchsorted(lived[earlier], lived - wait + 1e-9)])


def velocities(lived: Floats, y: Floats, sound: Bools) -> Floats:
    """The gain a year, since each visit's start."""
    starts = velocity_starts(lived, sound)
    velocity, known = np.full(len(y), np.nan), starts >= 0
    before = starts[known]
    velocity[known] = (y[known] - y[before]) / (lived[known] - lived[before])
    return velocity


def crossings(
    age: Floats, z: Floats, change: Callable[[int], Floats], sound: Bools, tracking: Tracking
) -> list[Crossing]:
    """`change` gives, for a visit, the change in z since each of the others.

    A visit is held against the one before and, to catch a slow drift, against all those since the
    last crossing and within five years. A suspect value is never the start of one.
    """
    found: list[Crossing] = []
    start = 0
    for last in range(1, len(age)):
        changes = change(last)
        firsts = np.arange(start, last)
        firsts = firsts[sound[firsts] & np.isfinite(changes[firsts]) & (age[firsts] < age[last])]
        if not len(firsts):
            continue
        firsts = firsts[(age[last] - age[firsts] <= _LOOK_BACK_YEARS) | (firsts == firsts[-1])]
        usual = tracking.usual_change(age[firsts], age[last], z[firsts], np.sign(changes[firsts]))
        usual = np.maximum(usual, _LEAST_CROSSING)
        worst = np.argmax(excess := np.abs(changes[firsts]) / usual)
        if excess[worst] > 1:
            found.append(Crossing(firsts[worst], last, changes[firsts[worst]], usual[worst]))
            start = last if sound[last] else start
    return found
