"""Events paired with their follow-up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...table import Table
from ..proposal import Roles
from .clues import TOPICS, Clues
from .dates import dates_among, ends_for, starts_for
from .durations import (
    belongs_to,
    comes_first,
    dies_later,
    ended_together,
    is_time,
    stem_of,
    timed_by,
    times_for,
)
from .entries import ends_intervals, with_entries
from .results import differ
from .rows import clues_of
from .statuses import can_be_status, is_plain_status, is_status, without_copies

FOLLOW_UP = ("time", "time_unit", "from", "to", "last_seen", "closing_date", "entry")
_FOREMOST = 200
_ORDER = ("death", None, "graft", *TOPICS)


@dataclass
class Reading:
    """An event and the follow-ups that fit it. It is sure if there is just one."""

    status: Clues | None
    follow_ups: list[Roles] = field(default_factory=list)
    paired: bool = False

    @property
    def roles(self) -> Roles:
        event = {"event": self.status.name} if self.status else {}
        return {**event, **(self.follow_ups[0] if len(self.follow_ups) == 1 else {})}


class Search:
    """One table's candidates for an event and its follow-up."""

    def __init__(self, table: Table) -> None:
        self.table, self.clues = table, clues_of(table)
        self.columns = list(self.clues.values())
        # In a file of thousands of genes, columns without a telling name are tried this far.
        self.foremost = self.columns[:_FOREMOST]
        self.dates = dates_among(self.columns)
        self.times = [column for column in self.columns if is_time(column)]
        stems = {stem_of(each) for each in (*self.times, *self.dates)} - {()}
        self.statuses = [
            column
            for column in self.columns
            if column not in self.times
            and (is_status(column) or (stem_of(column) in stems and _is_yes_or_no(column)))
        ]
        # CDISC's standard leaves no choice, though other columns describe the event.
        if "CNSR" in self.clues:
            self.statuses = [self.clues["CNSR"]]
        ends = [each for each in self.columns if each in self.times or each.only("age", "exit")]
        self.stops = [each for each in ends if ends_intervals(each, self.columns)]

    def readings(self) -> list[Reading]:
        """A reading for each event that the file names plainly or gives a time. Death is first."""
        found = {status: self.reading(status) for status in self.statuses}
        kept = [
            status
            for status, reading in found.items()
            if self._is_plain(status) or (reading.paired and _stands_alone(status))
        ]
        varied = [each for each in kept if each.distinct > 1 and each.filled > 0.3]
        dated = self.reading(None) if not varied else Reading(None)
        # A flag that is blank for the living says less than the dates do.
        kept = varied or ([] if any("last_seen" in each for each in dated.follow_ups) else kept)
        # Of two copies, the one with a time of its own is kept.
        distinct = without_copies(sorted(kept, key=lambda status: not found[status].paired))
        readings = [found[status] for status in kept if status in distinct]
        for reading in readings:
            if not reading.follow_ups:
                copies = [s for s in kept if len(without_copies([reading.status or s, s])) == 1]
                reading.follow_ups = next(filter(None, (found[s].follow_ups for s in copies)), [])
        readings = readings or ([dated] if dated.follow_ups else self._by_values())
        return sorted(readings, key=self._rank)

    def reading(self, status: Clues | None) -> Reading:
        if status and status.name == "CNSR" and (value := self.clues.get("AVAL")) in self.times:
            assert value is not None
            return Reading(status, self.entered(timed_by([value])))
        timed = times_for(status, self.times, self.statuses) if status else []
        if status and len(timed) != 1 and len(self.stops) == 1 and is_plain_status(status):
            timed = [timed_by(self.stops)]
        if status and len(timed) == 1 and len(timed[0]["time"]) == 1:
            time = self.clues[timed[0]["time"][0]]
            if not belongs_to(time, status):
                timed += self._earlier(time, status) or self._dated_otherwise(time, status)
        dated = (
            [each for each in self.by_dates(status) if each not in timed] if len(timed) != 1 else []
        )
        follow_ups = dated if len(dated) == 1 and not timed else [*timed, *dated]
        firsts = [self.clues[(each.get("time") or [each["to"]])[0]] for each in follow_ups]
        paired = status is not None and any(belongs_to(first, status) for first in firsts)
        return Reading(status, [new for each in follow_ups for new in self.entered(each)], paired)

    def _earlier(self, time: Clues, status: Clues) -> list[Roles]:
        """Whatever it is called, a column may hold the events' own times within the follow-up."""
        found = [each for each in self.foremost if comes_first(each, time, status)]
        found += [each for each in self.foremost if dies_later(each, time, status)]
        return [timed_by([each] if each.filled > 0.95 else [each, time]) for each in found]

    def _dated_otherwise(self, time: Clues, status: Clues) -> list[Roles]:
        """A recurrence has a date of its own, and the time does not go with it."""
        if status.topic in (None, "death") or status.had_event is None:
            return []
        found = []
        for roles in self.by_dates(status):
            start, end = self.clues[roles["from"]], self.clues[roles["to"]]
            if belongs_to(end, status) and start.cells.dtype.kind == end.cells.dtype.kind == "M":
                days = (end.cells - start.cells).dt.days.where(status.had_event == 1)
                found += [roles] if differ(days, time.amounts) else []
        return found

    def _by_values(self) -> list[Reading]:
        """In a study that followed everyone for as long, the event needs no name."""
        found = [
            Reading(status, [timed_by([time])], paired=True)
            for time in self.times[:5]
            for status in self.foremost
            if can_be_status(status) and ended_together(time, status)
        ]
        return found if len(found) == 1 else []

    def by_dates(self, status: Clues | None) -> list[Roles]:
        return [
            {"from": start.name, **end}
            for end in ends_for(status, self.dates)
            for start in starts_for([self.clues[name] for name in end.values()], self.dates)
        ]

    def is_side_issue(self, reading: Reading) -> bool:
        """A pair such as `chemo` and `chemo_days`, in a file that has a time for something else."""
        status = reading.status
        if status is None or not reading.paired or is_status(status):
            return False
        own = {name for each in reading.follow_ups for name in each.get("time", ())}
        ends = [date for date in self.dates if date.has("follow-up", "exit", "death")]
        return any(time.name not in own for time in self.times) or (bool(own) and bool(ends))

    def rivals(self, first: Reading, readings: Sequence[Reading]) -> list[Clues]:
        """The other events that the first one's time could just as well belong to."""
        status, found = first.status, []
        assert status is not None
        for reading in readings:
            other = reading.status
            if other is None or other is status:
                continue
            shared = any(each in first.follow_ups for each in reading.follow_ups)
            if first.paired and status.topic is None and not is_plain_status(status):
                rival = True
            elif first.paired:
                rival = shared and reading.paired and other.topic == status.topic
            else:
                rival = (shared or not first.follow_ups) and not is_cause_of(other, status)
                rival = rival and (other.topic, status.topic) != ("dss", "death")
                rival = rival and (shared or other.topic in (None, status.topic))
            found += [other] if rival else []
        return found

    def entered(self, roles: Roles) -> list[Roles]:
        if "time" not in roles:
            return [roles]
        return with_entries(roles, self.clues[roles["time"][0]], self.columns)

    def _is_plain(self, status: Clues) -> bool:
        """Where there is no graft to lose, "lost" is lost to follow-up."""
        if status.name.lower() in ("lost", "loss"):
            return any(each.has("transplant", "creatinine") for each in self.foremost)
        return is_plain_status(status)

    def _rank(self, reading: Reading) -> tuple[bool, int, bool]:
        status = reading.status
        if status is None:
            return False, 0, False
        return not is_plain_status(status), _ORDER.index(status.topic), not reading.paired


def agrees(roles: Mapping[str, Any], given: Mapping[str, Any]) -> bool:
    """Whether a follow-up fits the part of one that is already chosen."""
    return all(roles.get(r) == given[r] for r in ("time", "from", "to") if given.get(r))


def _is_yes_or_no(column: Clues) -> bool:
    return can_be_status(column) and column.distinct == 2 and column.had_event is not None


def _stands_alone(status: Clues) -> bool:
    """A treatment and its date are no endpoint."""
    if status.topic is None and status.had_event is None and not status.has("censoring"):
        return status.kind == "number"
    return not status.has("surgery", "origin", "other") and (
        status.topic is not None or not status.has("transplant")
    )


def is_cause_of(other: Clues, status: Clues) -> bool:
    """Its events are some of the deaths, so it need have no time of its own."""
    if other.had_event is None or status.had_event is None or status.topic != "death":
        return False
    return other.topic in ("dss", "rejection") and not (other.had_event > status.had_event).any()
