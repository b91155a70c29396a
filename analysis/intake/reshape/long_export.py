"""Laboratory and CDISC exports: a row for each result, with the test's name and its unit."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...errors import InputError
from ...wording import count_of, list_of
from ..account import Account
from ..cells.values import is_missing, is_value
from ..header import unique_names
from ..layout import Body
from ..meanings import is_date_name, is_id_name, is_patient_id_name, says
from ..names import fold, name_key
from ..size_limits import MAX_COLUMNS, MAX_SHEET_CELLS
from ..units import guess_unit
from ..vocabulary import means
from .cells import coded, take

# In each list the best name comes first.
_KINDS = (
    "test|analyte|assay|param(eter|etre|etro)?|component|measure(ment)?|observation|variable|item|"
    "exam(en)?|analyse|untersuchung|prueba|vital|lab|concept|determinacion|bepaling|"
    "vital sign|flo(wsheet)? meas(ure)?"
)
_TEST = (
    rf"^(lab |obs )?({_KINDS}) ?(name|label|desc(ription)?|type)?$|^(lb|vs|eg|qs)test$"
    r"|^(nom|nombre) .*(test|examen|analyse|prueba)$",
    r"^(description|label|name of test)$",
    rf"^(lab |obs )?({_KINDS}) ?(code|cd|id)$|^(lb|vs|eg|qs)testcd$|^loinc( code)?$",
)
_RESULT = (
    r"^(lb|vs|eg|qs)stresn$|^aval$",
    r"^(lab |test |obs |observation |ord |result )?"
    r"(results?|value|wert|messwert|ergebnis|resultat|valeur|resultado|valor|uitslag|waarde)$",
    r"^(lb|vs|eg|qs)orres$|^(numeric|num) (result|value)$|^(result|value) ?(as )?(num\w*)$",
    r"^(measurement|reading|meas(ure(ment)?)? value)$",
)
_UNIT = r"\b(units?|uom|valueuom|einheit|unite|unidad(es)?|eenheid)\b|^avalu$"
# What is said of one result, and so differs within a visit.
_OF_A_RESULT = (
    r"flag|abnormal|range|\b(low|high|lower|upper|ref|reference|normal|norm|comments?|notes?|"
    r"remarks?|"
    r"method|panel|category|interpretation|loinc|seq|base|chg|pchg|avalc|paramn|parcat)\b"
    r"|^(lb|vs|eg|qs)(seq|s?cat|stres[cnu]|orresu?|(or|st)nr(lo|hi)|nrind|blfl)$|^[ab]nr(ind|lo|hi)$"
    r"|^result status$"
)
_SPECIMEN = r"specimen|\b(fluid|material|matrix)\b|sample type|^lb(spec|cat)$"
_NOT_BLOOD = r"urin|orina|\b(csf|harn|stool)\b|cerebrospinal|dialysate|drain|pleural|ascit"
_SODIUM = ("Na", "NA")
_FOLLOW_UP = ("time", "visit", "date", "age")


@dataclass(frozen=True, eq=False)
class LongExport:
    """The names of its columns. `tests` and `units` give each row's, or "" for none."""

    body: Body
    patient: str
    test: str
    result: str
    unit: str | None
    tests: pd.Categorical
    units: pd.Categorical

    @classmethod
    def of(cls, body: Body) -> "LongExport | None":
        names = list(body.cells)
        result = _first(names, _RESULT)
        test = _first([name for name in names if name != result], _TEST) if result else None
        patient = next((name for name in names if name != test and is_patient_id_name(name)), None)
        # With a censoring flag, the "tests" are the endpoints of a time-to-event file.
        if not (result and test and patient) or any(means(name, "censoring") for name in names):
            return None
        standard = {"stresn": "stresu", "orres": "orresu"}.get(result[2:].lower())
        unit = _first(names, (f"^..{standard}$" if standard else _UNIT,))
        tests = _by_specimen(body, _spelt_alike(body, test, _SODIUM))
        words = [name for name in tests.categories if name and not is_value(name)]
        if len(words) < 2 or len(words) > len(tests) / 2:
            return None
        units = _spelt_alike(body, unit) if unit else pd.Categorical([""] * len(tests))
        return cls(body, patient, test, result, unit, tests, units)

    @property
    def taken(self) -> list[str]:
        return [self.test, self.result, *filter(None, [self.unit])]

    def is_needed_by(self, settings: Mapping[str, Any]) -> bool:
        """Whether a role, a filter or a recipe names a column that turning takes away."""
        own = {name_key(each) for name in self.taken for each in (name, name.split(" (")[0])}
        return not own.isdisjoint(map(name_key, _names_in(settings.values())))

    @property
    def is_sure(self) -> bool:
        """Most patients have several tests, and the wide table would not be too large."""
        pairs = pd.DataFrame({"id": coded(self.body, self.patient)[0], "test": self.tests.codes})
        several = (pairs.groupby("id")["test"].nunique() > 1).mean() >= 0.5
        at, texts = coded(self.body, self.result)
        some = [texts[each] for each in at[at >= 0][:: len(at) // 200 + 1]]
        return bool(several and 2 * sum(map(is_value, some)) > len(some))

    def as_saved(self, account: Account) -> Body:
        self.body.facts[self.result]["by_test"] = [self.test, *filter(None, [self.unit])]
        return self.body

    def turned(self, account: Account, insist: bool) -> Body:
        body, named = self.body, np.flatnonzero(self.tests != "")
        columns = self._columns()[named]
        others = {
            name: coded(body, name)[0][named] for name in body.cells if name not in self.taken
        }
        keys = {name: at for name, at in others.items() if self._is_key(name, at, columns)}
        visit = _numbered(*keys.values())
        repeat = pd.Series(visit).groupby([visit, columns]).cumcount().to_numpy()
        row = _numbered(visit, repeat)
        firsts = named[np.unique(row, return_index=True)[1]]
        starts = dict(zip(*np.unique(columns, return_index=True), strict=True))
        if len(starts) > MAX_COLUMNS or len(starts) * len(firsts) > MAX_SHEET_CELLS:
            return self._too_wide(len(starts), account, insist)
        kept = [name for name, at in others.items() if _numbered(row, at).max() == row.max()]
        cells = {name: take(body.cells[name], firsts) for name in kept}
        facts = {name: body.facts[name] for name in kept}
        captions = self._captions(named, columns, list(starts))
        names = unique_names([*kept, *(name for name, _ in captions)])[len(kept) :]
        for column, name, (_, own) in zip(starts, names, captions, strict=True):
            source = np.full(len(firsts), -1)
            source[row[columns == column]] = named[columns == column]
            cells[name], facts[name] = take(body.cells[self.result], source), own
        self._account_for(names, [name for name in others if name not in kept], repeat, account)
        return Body(cells, facts, body.lines[firsts])

    def _columns(self) -> Ints:
        """One for each test and unit. A result with no unit has its test's only one."""
        pairs = pd.DataFrame({"test": self.tests.codes, "unit": self.units.codes})
        stated = pairs["unit"].where(self.units != "").groupby(pairs["test"])
        only = stated.transform("first").where(stated.transform("nunique") == 1)
        return _numbered(self.tests.codes, only.fillna(pairs["unit"]).to_numpy())

    def _is_key(self, name: str, at: Ints, columns: Ints) -> bool:
        """Whatever is not known to describe one result keeps visits apart."""
        if name == self.patient or is_date_name(name):
            return True
        if says(name, "|".join([_OF_A_RESULT, _UNIT, *_TEST, *_RESULT])):
            return False
        if guess_unit(name) or means(name, *_FOLLOW_UP):
            return True
        numbers_rows = (is_id_name(name) or means(name, "row")) and len(np.unique(at)) == len(at)
        return not numbers_rows and _numbered(columns, at).max() > _numbered(columns).max()

    def _captions(
        self, named: Ints, columns: Ints, order: list[int]
    ) -> list[tuple[str, dict[str, Any]]]:
        """A test in two units gives two columns, whose numbers are never mixed."""
        rows = pd.DataFrame({"test": self.tests[named], "unit": self.units[named]}, dtype=object)
        found = rows.groupby(columns).max().loc[order]
        uses, captions = Counter(found["test"]), []
        for test, unit in found.itertuples(index=False):
            facts: dict[str, Any] = {"unit": unit} if unit else {}
            if uses[test] > 1:
                units = found["unit"][found["test"] == test]
                facts["siblings"] = [f"{test} ({each or 'no unit'})" for each in units]
                facts["caution"] = (
                    f"'{test}' comes in {uses[test]} units, each in a column of its own. Only the "
                    f"results {f'in {unit}' if unit else 'with no unit'} are used here."
                )
            captions.append((f"{test} ({unit or 'no unit'})" if uses[test] > 1 else test, facts))
        return captions

    def _too_wide(self, count: int, account: Account, insist: bool) -> Body:
        if insist:
            problem = f"'{self.test}' names {count:,} tests, too many to give each a column."
            raise InputError(problem, "Read it as it was saved, and filter it.", setting="layout")
        account.read["layout"] = "saved"
        account.say(f"'{self.test}' names too many tests to give each a column. Filter by it.")
        return self.as_saved(account)

    def _account_for(self, new: list[str], lost: list[str], repeat: Ints, account: Account) -> None:
        account.read["layout"] = "wide"
        account.say(
            f"The file has a row for each result. Each '{self.test}' becomes a column "
            f"({list_of(new, most=5)}), and a visit is listed under its first line.",
            "layout",
        )
        if lost:
            quoted = list_of([f"'{name}'" for name in lost])
            account.say(f"What describes a single result is not kept: {quoted}.", "layout")
        if count := int(np.count_nonzero(repeat)):
            results = count_of(count, "result repeats", "results repeat")
            account.say(f"{results} a test within its visit. Each has a further row.")
        if len(lines := self.body.lines[self.tests == ""]):
            account.faulty[f"'{self.test}' names no test"] = lines.tolist()


def _names_in(values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield from (value, *re.split("[,()=!<>*]", value))
        elif isinstance(value, list | tuple):
            yield from _names_in(value)


def _first(names: list[str], patterns: tuple[str, ...]) -> str | None:
    return next((name for pattern in patterns for name in names if says(name, pattern)), None)


def _spelt_alike(body: Body, name: str, real: tuple[str, ...] = ()) -> pd.Categorical:
    """With "µmol/L" and "umol/l" under the spelling that comes first. `real` are not missing."""
    at, texts = coded(body, name, empty=("",))
    first: dict[str, str] = {}
    spelt = [
        "" if is_missing(text) and text not in real else first.setdefault(_key(text), text)
        for text in texts
    ]
    codes, distinct = pd.factorize(np.array([*spelt, ""], dtype=object))
    return pd.Categorical.from_codes(codes[at], distinct)


def _by_specimen(body: Body, tests: pd.Categorical) -> pd.Categorical:
    """Creatinine in urine is another test than in blood, also under the same name and unit."""
    for name in (name for name in body.cells if says(name, _SPECIMEN)):
        at, texts = coded(body, name)
        found = [re.search(_NOT_BLOOD, fold(text)) and fold(text) for text in texts]
        fluids = pd.Series(np.array([each or "" for each in (*found, "")], dtype=object)[at])
        mixed = fluids.groupby(tests.codes).transform("nunique") > 1
        if (apart := mixed & (fluids != "") & (tests != "")).any():
            names = pd.Series(tests, dtype=object)
            tests = pd.Categorical(names.mask(apart, names + " in " + fluids))
    return tests


def _key(text: str) -> str:
    return fold(text).replace("μ", "u").replace(" ", "").rstrip(".:")


def _numbered(*columns: Any) -> Ints:
    """The same number for rows that agree in every column, in the order of their first rows."""
    number = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column)
        number = pd.factorize(number * len(distinct) + codes)[0]
    return number
