"""A slope in a clinician's words."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..increments import increase, usual_step
from ..uncertainty import Estimate
from ..wording import format_number
from .association import comparative
from .pairs import Pairs
from .settings import SlopeSettings

# From this rise in percent on, a ratio is easier to read.
_MANY_PERCENT = 999.5


@dataclass(frozen=True)
class Readout:
    """The slope as the change over one step of the covariate: in percent on the log scale.

    Attributes:
        step: the words for it, such as "10-year increase in age" or "sex = M against sex = F".
    """

    pairs: Pairs
    log: bool
    per: float
    step: str
    level: float

    @classmethod
    def of(cls, pairs: Pairs, settings: SlopeSettings) -> Self:
        log, extent = settings.scale == "log", float(np.ptp(pairs.x))
        if groups := pairs.two_groups:
            return cls(pairs, log, extent, f"{groups[1]} against {groups[0]}", settings.level)
        dated = pairs.kind == "date"
        per = 1.0 if dated or 1 <= extent <= 200 else 10.0 ** math.floor(math.log10(extent / 2))
        if settings.auto_per == "quartiles":
            per = min(per, usual_step(pairs.x))
        per = settings.per or per
        unit = pairs.unit if dated else settings.covariate_unit or pairs.unit
        name = (
            f"the date {pairs.name}" if dated and "date" not in pairs.name.lower() else pairs.name
        )
        return cls(pairs, log, per, f"{increase(per, unit)} in {name}", settings.level)

    @property
    def heading(self) -> str:
        unit = "%" if self.log else self.pairs.outcome_unit
        scope = self.step if self.pairs.two_groups else f"per {self.step}"
        return f"Change, {scope}" + (f" ({unit})" if unit else "")

    @property
    def scope(self) -> str:
        return self.step if self.pairs.two_groups else f"each {self.step}"

    def change(self, slope: float) -> float:
        if not self.log:
            return slope * self.per
        return math.inf if slope * self.per > 300 else 100 * (10 ** (slope * self.per) - 1)

    def sentence(self, estimate: Estimate, holds_zero: bool) -> str:
        if math.isnan(estimate.value):
            return (
                f"The data give no estimate of the change in {self.pairs.outcome} for "
                f"{self.scope}, because censoring lets it be as steep as one likes "
                f"({self._limits(estimate, holds_zero)})."
            )
        finding = self.finding(estimate, holds_zero)
        if self.pairs.two_groups:
            return self.pairs.subject + finding.removeprefix(self.pairs.outcome)
        return finding[0].upper() + finding[1:]

    def finding(self, estimate: Estimate, holds_zero: bool) -> str:
        """The sentence, without its capital."""
        outcome, limits = self.pairs.outcome, self._limits(estimate, holds_zero)
        change = self._signed(estimate.value, estimate)
        if groups := self.pairs.two_groups:
            change, than = (
                (change, "than") if estimate.value else ("estimated to be the same", "as")
            )
            finding = f"{outcome} is {change} with {groups[1]} {than} with {groups[0]}"
        else:
            change = change if estimate.value else "no change in"
            finding = f"each {self.step} is associated with {change} {outcome}"
        if holds_zero and estimate.value and np.isfinite(estimate[1:]).any():
            none = "difference" if groups else "association"
            return f"{finding} ({limits}), but the data also fit no {none} at all."
        return f"{finding} ({limits})."

    def figures(self, estimate: Estimate, holds_zero: bool) -> str:
        """'5.9% shorter (95% CI 1.9% to 9.9%)'."""
        if math.isnan(estimate.value):
            return "no estimate"
        return f"{self._signed(estimate.value, estimate)} ({self._limits(estimate, holds_zero)})"

    def _limits(self, estimate: Estimate, holds_zero: bool) -> str:
        _, lower, upper = estimate
        level = f"{100 * self.level:g}%"
        if not (math.isfinite(lower) or math.isfinite(upper)):
            return f"the data are too few to set either limit with {level} confidence"
        if math.isinf(lower) or math.isinf(upper):
            limit, rises = (lower, True) if math.isinf(upper) else (upper, False)
            side = "least" if (limit > 0) == rises else "most"
            bound = f"at {side} {self._signed(limit, estimate)}"
            bound = bound if limit else f"no {comparative(self.pairs, not rises)}"
            return f"{level} CI {bound}, with no limit to how much {comparative(self.pairs, rises)}"
        if not holds_zero and (lower or upper):
            near, far = sorted((lower, upper), key=abs)
            first = self._size(near, estimate)
            first = first if self.log else first.partition(" ")[0]
            ends = f"{first} to {self._size(far, estimate)}"
            return f"{level} CI {'just over ' * (not near)}{ends}"
        return f"{level} CI {self._signed(lower, estimate)} to {self._signed(upper, estimate)}"

    def _signed(self, slope: float, among: Estimate) -> str:
        if not slope:
            return "no change"
        return f"{self._size(slope, among)} {comparative(self.pairs, slope > 0)}"

    def _size(self, slope: float, among: Estimate) -> str:
        change = self.change(slope)
        if not self.log:
            size, unit = format_number(abs(change)), self.pairs.outcome_unit or "units"
            countable = unit in ("units", self.pairs.time_unit)
            return f"{size} {unit.removesuffix('s') if size == '1' and countable else unit}"
        steep = any(self.change(each) >= _MANY_PERCENT for each in among if math.isfinite(each))
        if steep and change > 0:
            return f"{format_number(1 + change / 100, 2 if change > 100 else 3)}-fold"
        # Nothing is shortened by 100%.
        if change <= -99.5:
            return "over 99.9%" if change <= -99.95 else f"{-change:.1f}%"
        return f"{format_number(abs(change), 2)}%"
