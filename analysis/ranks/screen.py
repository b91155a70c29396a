"""One outcome against many columns, as in Brown, Hollander and Korwar's Table 3."""

import pandas as pd

from ..errors import AmbiguityError, InputError
from ..intake import columns
from ..intake.guesses.clues import Clues
from ..intake.meanings import is_patient_id_name
from ..intake.sample import build_sample
from ..intake.selection import derive
from ..result import Result
from ..survival.site_codes import site_code_warnings
from ..table import Table
from ..uncertainty import holm
from ..wording import list_of, sentence_case
from .association import MEDIAN_FILL_IN_MISLEADS, comparative, may_be_missed
from .four_tests import four_tests, resample_counts
from .hindsight import hindsight_warnings, known_later, waited_for, waiting_warnings
from .pairs import Pairs, build_pairs, lopsided_warnings
from .settings import MAX_SCREENED, MAX_TREND_GROUPS, PairSettings, ScreenSettings

_MOST_NAMED = 8
_MOST_REASONS = 3


def fitting_columns(table: Table, settings: PairSettings) -> list[str]:
    """The columns of numbers, dates or two labels that vary and have no role already."""
    return [
        name
        for name, count in _free_columns(table, settings).items()
        if count == 2 or (count > 2 and columns.kind_of(table, name) != "text")
    ]


def _free_columns(table: Table, settings: PairSettings) -> dict[str, int]:
    """How many different values each column with no role has."""
    roles = [*settings.time, settings.to, settings.event, settings.id, settings.covariate_event]
    roles += [settings.entry, settings.last_seen]
    roles += settings.study.follow_up_columns if settings.study else ()
    taken = {name for role in roles if role for name in columns.match_column(table, role)}
    return {
        name: count
        for name, count in table.frame.nunique().items()
        if name not in taken and not is_patient_id_name(name)
    }


def _unordered_notes(table: Table, settings: PairSettings) -> list[str]:
    free = _free_columns(table, settings)
    few = (name for name, count in free.items() if 2 < count <= MAX_TREND_GROUPS)
    names = [name for name in few if columns.kind_of(table, name) == "text"]
    return [
        "Three or more labels have no order to test along, which leaves out "
        f"{columns.quoted(names)}. Armitage's test takes groups that have one."
    ] * bool(names)


def usual_columns(table: Table, settings: PairSettings) -> list[str]:
    """Those of them that are no codes, and that are known when follow-up starts."""
    names = [name for name in fitting_columns(table, settings) if not _is_code(Clues(table, name))]
    if settings.censoring == "left":
        return names
    later = known_later(build_sample(table, settings), names)
    return [name for name in names if name not in later]


def _is_code(column: Clues) -> bool:
    named = column.is_id or column.only("place", "id", "number")
    return named and column.kind == "number" and column.distinct > 2


def run_screen(table: Table, settings: ScreenSettings) -> Result:
    whole = derive(table, settings)
    sample = build_sample(table, settings, allow_negative=settings.censoring == "left")
    sample.data.require_events()
    chosen = [columns.find_column(whole, name, "covariates") for name in settings.covariates]
    names = list(dict.fromkeys(chosen)) or usual_columns(whole, settings)
    notes, warnings = [], list(sample.warnings)
    passed = [name for name in fitting_columns(whole, settings) if name not in names]
    if passed and not chosen:
        notes.append(
            f"Not tested, as they seem to be codes, the outcome in another form, or known only "
            f"after follow-up starts: {columns.quoted(passed)}. To test one, name it."
        )
    warnings += site_code_warnings(whole, names)
    if chosen and settings.censoring == "right":
        warnings += hindsight_warnings(sample, names)
    if len(names) > MAX_SCREENED:
        notes.append(
            f"Only the first {MAX_SCREENED} of the {len(names)} fitting columns are tested."
        )
        names = names[:MAX_SCREENED]
    counts = resample_counts(settings, len(sample.data) * max(1, len(names) // 4))
    settings = settings.model_copy(update={"covariates": tuple(names), **counts})
    censored = []
    if settings.covariate_event:
        if not settings.covariate:
            problem = f"It is not clear whose censoring '{settings.covariate_event}' marks."
            raise InputError(problem, "Name that column as the covariate.", setting="covariate")
        censored = [columns.find_column(whole, settings.covariate, "covariate")]

    rows, tests, tested, simple, failed = [], [], [], [], {}
    timings: dict[str, str] = {}
    for name in names:
        flag = settings.covariate_event if name in censored else None
        own = settings.model_copy(update={"covariate": name, "covariate_event": flag})
        try:
            pairs = build_pairs(table, own)
            pairs.require_order()
            found = four_tests(table, pairs, own)
        except InputError as error:
            if len(names) == 1 or error.setting == "entry" or isinstance(error, AmbiguityError):
                raise
            # That error quotes a patient's id and values, which a warning may not hold.
            why = "Rows of one patient disagree on it." if error.setting == "id" else error.problem
            failed[name] = f"'{name}' is not tested. {why}"
            continue
        tested.append(pairs)
        simple.append(found.simple_p)
        if settings.censoring == "right":
            timings |= waited_for(table, pairs.sample, [name])
        warnings += columns.cautions(whole, [name])
        notes += columns.notes_on(whole, [name])
        if flag:
            notes.append(f"'{flag}' says which values of '{name}' are censored, and of no other.")
        if pairs.levels:
            notes.append(f"In '{name}', '{pairs.levels[1]}' counts as above '{pairs.levels[0]}'.")
        counted = {"covariate": name, "patients": len(pairs), "events": pairs.events}
        rows.append({**counted, "method": found.method, "r": found.r, "p_value": found.p_value})
        tests.append(found.tests.assign(covariate=name)[["covariate", *found.tests.columns]])
    warnings += waiting_warnings(timings)
    reasons = list(failed.values())[:_MOST_REASONS]
    if others := list(failed)[_MOST_REASONS:]:
        reasons.append(f"Nor can {columns.quoted(others, 'or')} be. Test one alone to see why.")
    warnings += reasons
    if not rows:
        problem = " ".join(["No column can be tested.", *(reasons or notes[:1])])
        raise InputError(
            problem, "Choose columns of numbers, dates or two groups.", setting="covariates"
        )

    summary = pd.DataFrame(rows)
    summary["p_adjusted"] = holm(summary["p_value"])
    summary["label"] = summary["covariate"].map(sample.label)
    if dependent := list(summary["covariate"][summary["method"] != "simple"]):
        warnings.append(
            f"Follow-up may depend on {columns.quoted(dependent)}, so the conditional test with "
            f"random fill-in is quoted there. {MEDIAN_FILL_IN_MISLEADS}"
        )
    missed = (
        (holm(simple) < 0.05) & (summary["p_adjusted"] >= 0.05) & (summary["method"] != "simple")
    )
    if missed.any():
        warnings.append(may_be_missed(f"with {columns.quoted(summary['covariate'][missed])}"))
    warnings += lopsided_warnings(tested[at] for at in summary.index[summary["p_value"] < 0.05])
    notes += _unordered_notes(whole, settings)
    notes.append("Each column is tested alone, on all the patients who have a value in it.")
    return Result(
        settings,
        {
            "summary": summary,
            "tests": pd.concat(tests, ignore_index=True),
            "left_out": sample.left_out,
        },
        sentence=_sentence(summary, tested),
        notes=tuple(dict.fromkeys([*notes, *sample.notes])),
        warnings=tuple(dict.fromkeys(warnings)),
        labels={"scope": sample.scope, "outcome": tested[0].outcome},
        individual=frozenset({"left_out"}),
    )


def _sentence(summary: pd.DataFrame, tested: list[Pairs]) -> str:
    outcome = tested[0].outcome
    # Short times and high concentrations are what a reader looks out for.
    rises = comparative(tested[0], True) == "higher"
    subject = f"{comparative(tested[0], rises)} {outcome}"

    def named(rows: pd.DataFrame) -> str:
        sides = [
            _side(tested[at], (r > 0) == rises) for at, r in zip(rows.index, rows["r"], strict=True)
        ]
        if len(sides) > _MOST_NAMED + 1:
            sides[_MOST_NAMED:] = [f"{len(sides) - _MOST_NAMED} further columns in the table"]
        return list_of(sides)

    ranked = summary.sort_values("p_value", kind="stable")
    clear = ranked["p_adjusted"] < 0.05
    alone = ranked[~clear & (ranked["p_value"] < 0.05)]
    finding = (
        f"{subject} is associated with {named(ranked[clear])}"
        if clear.any()
        else f"no tested column is clearly associated with {outcome}"
    )
    if len(summary) == 1:
        return f"{sentence_case(finding)}."
    also = "it is also" if clear.any() else f"{subject} is"
    weaker = f" Without that allowance {also} associated with {named(alone)}, which may be chance."
    return f"Allowing for {len(summary)} tests (Holm), {finding}.{weaker * bool(len(alone))}"


def _side(pairs: Pairs, high: bool) -> str:
    """'higher age', 'earlier surgery' or 'sex = M (against F)'."""
    if groups := pairs.two_groups:
        other = groups[not high].removeprefix(pairs.name).lstrip(" =")
        return f"{groups[high]} (against {other})"
    words = ("earlier", "later") if pairs.kind == "date" else ("lower", "higher")
    return f"{words[high]} {pairs.name}"
