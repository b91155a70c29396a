"""Which dataset a page opens on, and with which values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..analysis.errors import InputError
from ..analysis.examples.catalogue import examples
from ..analysis.intake.settings import FollowUpSettings, TableSettings
from ..analysis.table import Table
from ..components.page import Context, Page
from ..service.store import EARLIER, EXAMPLE, Dataset, Workspace
from .dropping import without_running_numbers
from .links import FROM_LINK, Followed, followed
from .state import table_of
from .times import clock_of, converted
from .upload import is_same_study

_FOLLOW_UP = FollowUpSettings.names() - TableSettings.names() - {"id"}


@dataclass(frozen=True)
class Opening:
    """A page as it opens.

    Attributes:
        changed: the user's choices that still hold.
        passed_over: the user's current dataset, if an example stands in for it.
        link: what the link that was followed does to the dataset's roles.
    """

    context: Context
    dataset: Dataset | None
    changed: Mapping[str, Any]
    passed_over: Dataset | None = None
    link: Followed | None = None


def open_page(
    page: Page, workspace: Workspace, current: str | None, saved: Mapping[str, Any]
) -> Opening:
    """`saved` holds, by dataset, what the browser kept: the `changed` and the `seen` values."""
    if not page.examples:
        return _with_choices(page, Context(Table(), {}), None, saved.get("", {}))
    own = {dataset.key: dataset for dataset in workspace.datasets()}
    mine = own.get(current or "")
    if mine:
        kept = saved.get(mine.key) or _of_earlier_version(workspace, mine, saved)
        link = _link(page, workspace, mine, kept)
        context = _with_roles(page, mine, link.roles, own)
        if kept.get("changed", {}).get("use_anyway") or page.fits(context):
            return _under(link, _with_choices(page, context, mine, kept))
    copies = (dataset for dataset in own.values() if dataset.example == page.examples[0])
    example = next(copies, None) or workspace.dataset(EXAMPLE + page.examples[0])
    kept = saved.get(example.key) or saved.get(EXAMPLE + page.examples[0], {})
    link = _link(page, workspace, example, kept)
    opening = _with_choices(page, _with_roles(page, example, link.roles, own), example, kept)
    return replace(_under(link, opening), passed_over=None if mine is example else mine)


def _of_earlier_version(
    workspace: Workspace, dataset: Dataset, saved: Mapping[str, Any]
) -> Mapping[str, Any]:
    """A file that is given again takes over the choices, unless it has mostly other columns."""
    for old in workspace.datasets():
        if old.name == dataset.name + EARLIER and (kept := saved.get(old.key)):
            before, now = (workspace.table(each.key) for each in (old, dataset))
            if not is_same_study(before, now):
                return {}
            changed = without_running_numbers(kept.get("changed", {}), before, now)
            return {**kept, "changed": changed}
    return {}


def _link(page: Page, workspace: Workspace, dataset: Dataset, kept: Mapping[str, Any]) -> Followed:
    if link := kept.get("changed", {}).get(FROM_LINK):
        found = followed(page, workspace.table(dataset.key), dataset.roles, link)
        if found.overrules and page.follow_up and not clock_of(found.roles)["own"]:
            # The link's times have no unit, so they cannot be shown in the reader's.
            return replace(found, roles={**found.roles, "show_unit": None})
        return found
    return Followed(dataset.roles)


def _under(link: Followed, opening: Opening) -> Opening:
    changed = {**opening.changed, FROM_LINK: link.link} if link.link else opening.changed
    return replace(opening, changed=changed, link=link)


def _with_roles(
    page: Page, dataset: Dataset, given: Mapping[str, Any], own: Mapping[str, Dataset]
) -> Context:
    roles = {name: value for name, value in given.items() if value not in (None, "", [])}
    example = examples().get(dataset.example or "")
    if not page.follow_up and (example is None or example.kind == "survival"):
        # On such a page, "time" is the time of a measurement and not the end of follow-up.
        roles = {name: value for name, value in roles.items() if name not in _FOLLOW_UP}
    presets = example.presets.get(page.name, {}) if example else {}
    values = {**roles, **presets}
    others = {key: other.name for key, other in own.items() if key != dataset.key}
    context = Context(table_of({"dataset": dataset.key, "values": values}), values, others)
    presets = converted(page, context, presets, clock_of(example.roles) if example else None)
    return replace(context, values={**roles, **presets})


def _with_choices(
    page: Page, context: Context, dataset: Dataset | None, kept: Mapping[str, Any]
) -> Opening:
    changed, seen = dict(kept.get("changed", {})), kept.get("seen", {})
    changed.pop(FROM_LINK, None)
    # A role set on the Data page since the last visit is newer than any choice made here.
    for name, before in kept.get("roles", {}).items():
        if dataset and dataset.roles.get(name) != before:
            changed.pop(name, None)
    changed = converted(page, context, changed, kept.get("clock"))
    for name, value in page.formerly.items():
        if name not in seen and changed.keys() & page.rebuilds[name]:
            changed.setdefault(name, value)
    # Values that were set in one go with what they depend on are meant for it.
    together = kept.get("together", ())
    meant = together if page.rebuilds.keys() & together else ()
    while True:
        values = _with_defaults(page, replace(context, values={**context.values, **changed}))
        outdated = {
            dependent
            for name, dependents in page.rebuilds.items()
            if name in seen and (values.get(name) or None) != (seen[name] or None)
            for dependent in dependents
            if dependent in changed and dependent not in meant
        }
        if not outdated:
            return Opening(replace(context, values=values), dataset, changed)
        changed = {name: value for name, value in changed.items() if name not in outdated}


def _with_defaults(page: Page, context: Context) -> dict[str, Any]:
    try:
        return {**page.defaults(context), **context.values}
    except InputError:
        # The panels meet the same mistake, and show it where the chart would be.
        return dict(context.values)
