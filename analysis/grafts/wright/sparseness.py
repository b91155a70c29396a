"""Whether the visits are frequent enough for the window, and a window that would do."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..settings import Rule
from ..traces import Traces
from .rule import Classified, Ground, classify

_WIDTHS = (180, 270, 360, 540, 720, 1080, 1440, 1800, 2520, 3600)
_TOLERATED = 0.2
# Three results leave one degree of freedom, and then two standard errors are a very low bar.
_RESULTS_WANTED = 4
_GRAFTS_TRIED = 500


@dataclass(frozen=True)
class Sparseness:
    """`window` and `step` are None if no window fits."""

    grafts: int
    gap: float
    window: float | None
    step: float | None

    def warning(self, rule: Rule) -> str:
        apart = f", with visits typically {self.gap:,.0f} days apart" if self.gap > 0 else ""
        advice = "No wider window would do; the watch list needs none."
        if self.window:
            advice = f"A window of {self.window:g} days, in steps of {self.step:g}, fits them."
        return (
            f"Visits are too sparse for a {rule.window:g}-day window in {self.grafts:,} of the "
            f"grafts{apart}. {advice}"
        )


def too_sparse(found: Classified) -> bool:
    followed = found.ground[found.ground != Ground.SHORT]
    return bool((followed == Ground.SPARSE).sum() > _TOLERATED * len(followed))


def onset_doubts(traces: Traces, found: Classified, rule: Rule) -> Iterator[str]:
    """Sparse visits can show a rise, but never that there was none."""
    if too_sparse(found):
        yield (
            f"{sparseness(traces, found, rule).warning(rule)} As it is, they are left out of "
            "Wright's onset, whose chance may then be far too high."
        )


def sparseness(traces: Traces, found: Classified, rule: Rule) -> Sparseness:
    """The narrowest wider window that suits. Its step is a sixth of it, as Wright's is."""
    sparse = found.ground == Ground.SPARSE
    some = traces.keep(traces.graft % -(-len(traces) // _GRAFTS_TRIED) == 0)
    gaps = np.diff(some.day)[np.diff(some.graft) == 0]
    gap = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 0.0
    usable: list[float] = []
    for width in (width for width in _WIDTHS if width > rule.window):
        tried = classify(some, rule.model_copy(update={"window": width, "step": width / 6}))
        if not too_sparse(tried) and len(tried.windows.day):
            usable.append(width)
            if np.median(tried.windows.stop - tried.windows.first) >= _RESULTS_WANTED:
                return Sparseness(int(sparse.sum()), gap, width, width / 6)
    window = usable[0] if usable else None
    return Sparseness(int(sparse.sum()), gap, window, window and window / 6)
