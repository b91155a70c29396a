"""The growth options that have no effect on a result."""

from ..result import Result
from ..settings import Idle, only
from .references.standards import BUILT_IN


def idle(result: Result) -> Idle:
    given = result.settings.to_json()
    # Axes that are not plainly an age and a measurement are charted as they stand.
    plain = result.labels.get("measure") != "other"
    axes = plain and (given.get("x") or given.get("y"))
    yield from only(given["sex"], "with a column of sex", "male", "female")
    yield from only(not given["sex"], "with no column of sex", "sex_of_all")
    yield from only(given["age"] or axes, "to a column of age", "age_unit", "ages_are")
    yield from only(not given["age"], "with no column of age", "from_", "to")
    for name in ("height", "weight", "head"):
        yield from only(given[name] or axes, f"with a column of {name}", f"{name}_unit")
    yield from only(given["height"] or axes, "with a column of height", "position")
    aged = given["age"] or given["to"] or axes
    yield from only(aged, "with an age", "gestation", "suspect", "decide", "show_unit", "bmi")
    yield from only(given["gestation"], "with a column of gestation", "correct_until")
    yield from only(plain, "to charts of a child's size", "height", "weight", "head")
    own = (given["reference"] or "none").lower() not in (*BUILT_IN, "none")
    about = ("reference_chart", "reference_measure", "reference_male")
    yield from only(own and "group" not in given, "to a reference of your own", *about)
    yield from only("group" not in given, "to other growth charts than two groups", "reference")
    if "group" in given:
        grouped = given["group"] not in (None, given["sex"])
        yield from only(grouped, "to other groups than boys and girls", "sexes")
    if "method" not in given:
        return
    methods = {given["method"], given.get("compare") or given["method"]}
    random = "resamples" in given or methods != {"auto"}
    yield from only(random, "to Wright's methods and to bands", "seed")
    # One child's result holds every chart.
    rises = result.labels["measure"] in ("height", "head") or "child" in given
    rises = rises and "auto" in methods and given["edition"] > 1
    yield from only(rises, "to the default curves of height and head size", "may_fall")
    yield from only(given.get("band") != "range", "to percentile limits", "level")
    if "child" in given:
        parents = ("mother_height", "father_height")
        yield from only(given["height"] or axes, "with a column of height", *parents)
        yield from only(aged, "with an age", "new_age")
        # Until it is given it stays open, as a new child's sex may be chosen before its sizes.
        unknown = not (result.labels["sex_from"] and given["new_sex"])
        yield from only(unknown, "to a typed child, or one whose sex is blank", "new_sex")
        for name in ("height", "weight", "head"):
            yield from only(given[name] or axes, f"with a column of {name}", f"new_{name}")
