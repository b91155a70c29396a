"""Which columns hold the visits, which chart is wanted, and what it is held against."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ..intake.names import join_list
from ..intake.settings import TableSettings
from ..limits import MAX_GRID_POINTS, MAX_PERCENTILES, MAX_RESAMPLES
from ..settings import CommaList, Level, LinkedTable, Mark, Seed
from ..uncertainty import USUAL_LEVEL

AgeUnit = Literal["days", "weeks", "months", "years"]
LengthUnit = Literal["cm", "mm", "m", "in"]
WeightUnit = Literal["kg", "g", "lb", "oz"]
Measure = Literal["height", "weight", "bmi", "head", "weight_for_height"]
Sex = Literal["male", "female"]

Percentiles = Annotated[
    CommaList[Annotated[float, Field(ge=0.1, le=99.9)]],
    Field(min_length=1, max_length=MAX_PERCENTILES),
    AfterValidator(lambda given: tuple(sorted(set(given)))),
]
Columns = Annotated[CommaList[str], Field(max_length=2)]
Sources = Annotated[CommaList[str], Field(max_length=6)]
Listed = Annotated[
    str | None,
    BeforeValidator(lambda given: join_list(given) if isinstance(given, list | tuple) else given),
]
Decision = Annotated[str, Field(pattern=r"^\d+:(height|weight|head|bmi):(keep|drop|convert)$")]
Typed = Annotated[float | None, Mark.PRIVATE]


class VisitSettings(TableSettings):
    """One row a visit. A unit that is not given comes from the column's name or its values."""

    id: str | None = Field(None, description="the column that names the child")
    sex: str | None = Field(None, description="the column of sex")
    male: str | None = Field(None, description="the code for a boy, where it is not plain")
    female: str | None = Field(None, description="the code for a girl, among three or more")
    sex_of_all: Sex | None = Field(None, description="every child's sex, if there is no column")
    age: Columns = Field((), description="the column of age, or two for years and months")
    age_unit: AgeUnit | None = Field(None, description="the unit of age")
    ages_are: Literal["exact", "completed"] | None = Field(
        None, description="whether whole ages are exact, or completed and so gain half a unit"
    )
    from_: str | None = Field(None, alias="from", description="the date of birth")
    to: str | None = Field(None, description="the date of the visit")
    height: Sources = Field(
        (), description="height, length or both, or two columns for feet and inches"
    )
    height_unit: LengthUnit | None = Field(None, description="the unit of height")
    position: str | None = Field(None, description="the column that says lying or standing")
    weight: Sources = Field((), description="weight, or two columns for pounds and ounces")
    weight_unit: WeightUnit | None = Field(None, description="the unit of weight")
    head: Listed = Field(None, description="head circumference")
    head_unit: LengthUnit | None = Field(None, description="the unit of head circumference")
    bmi: str | None = Field(None, description="BMI in kg/m², instead of height and weight")
    gestation: Listed = Field(
        None, description="gestation at birth, or two columns for weeks and days, to correct age"
    )
    correct_until: float = Field(
        2, gt=0, le=25, description="correct for prematurity up to this age, in years"
    )
    suspect: Literal["keep", "drop", "convert"] = Field(
        "keep", description="what to do with suspect values; convert drops what it cannot correct"
    )
    decide: Annotated[CommaList[Decision], Mark.PRIVATE] = Field(
        (), description="exceptions to that, as LINE:MEASURE:ACTION, such as 17:weight:drop"
    )
    edition: int = Field(
        2, ge=1, le=2, description="1 screens, scores and fits as the first release did"
    )


class ScoreSettings(VisitSettings):
    reference: LinkedTable = Field(
        "cdc",
        description="who-cdc, cdc, who, or a file of LMS values or percentiles",
        json_schema_extra={"builtin": ["who-cdc", "cdc", "who", "none"]},
    )
    reference_chart: str | None = Field(None, description="which chart, in a file of several")
    reference_measure: Measure | None = Field(
        None, description="what the reference measures, if its file does not say"
    )
    reference_male: str | None = Field(None, description="the code for boys in the reference")
    show_unit: AgeUnit | None = Field(None, description="give ages in this unit, not the file's")
    units: Literal["metric", "imperial"] | None = Field(
        None, description="give measurements in these units, not the file's"
    )


class ChartSettings(ScoreSettings):
    reference: LinkedTable = Field(
        None,
        description="hold the chart against who-cdc, cdc, who, or a file of LMS or percentiles",
        json_schema_extra={"builtin": ["who-cdc", "cdc", "who", "none"]},
    )
    measure: Measure | None = Field(None, description="the chart; by default the first possible")
    x: str | None = Field(None, description="any column for the x axis, instead of naming roles")
    y: str | None = Field(None, description="any column for the y axis")
    sexes: Literal["each", "male", "female", "together"] = Field(
        "each", description="a chart for each sex, for one, or for both together"
    )
    percentiles: Percentiles = Field((3, 10, 25, 50, 75, 90, 97), description="the curves to draw")
    method: Literal["auto", "wright", "kernel"] = Field(
        "auto", description="the default, Wright's spline recipe, or her kernel estimator"
    )
    df: float | None = Field(
        None,
        ge=2,
        le=30,
        description="degrees of freedom; from the data, or 5 for Wright's methods",
    )
    smoothness: float = Field(
        0, ge=-6, le=6, description="smoother (above 0) or rougher than that; 1.5 halves the df"
    )
    may_fall: bool = Field(False, description="let curves of height and head size fall with age")
    seed: Seed = 0


class TabulatedSettings(ChartSettings):
    at: CommaList[float] = Field(
        (), max_length=10 * MAX_GRID_POINTS, description="the ages or heights of the table"
    )


class GrowthSettings(TabulatedSettings):
    compare: Literal["auto", "wright", "kernel"] | None = Field(
        None, description="draw this method's curves too"
    )
    focus: float | None = Field(None, description="the age or height that the sentence speaks of")


class BandSettings(TabulatedSettings):
    band: Literal["percentile", "range"] = Field(
        "percentile", description="percentile limits, or Wright's lowest to highest resample"
    )
    level: Level = USUAL_LEVEL
    resamples: int | None = Field(
        None, ge=20, le=MAX_RESAMPLES // 20, description="400 by default, and 50 for the range"
    )


class DifferenceSettings(BandSettings):
    group: str | None = Field(None, description="the column of groups; by default sex")
    groups: Columns = Field((), description="the two to compare: the first minus the second")


class ChildSettings(ChartSettings):
    child: Annotated[str | None, Mark.PRIVATE] = Field(
        None, description="the child's id, or its line in a file without ids"
    )
    new_sex: Annotated[Sex | None, Mark.PRIVATE] = Field(
        None, description="the sex of a child who is not in the file"
    )
    new_age: Typed = Field(None, ge=0, description="a further visit: the age since birth")
    new_height: Typed = Field(None, gt=0, description="its height")
    new_weight: Typed = Field(None, gt=0, description="its weight")
    new_head: Typed = Field(None, gt=0, description="its head circumference")
    mother_height: Annotated[str | None, Mark.PRIVATE] = Field(
        None, description="for a target height: the mother's, or the column that holds it"
    )
    father_height: Annotated[str | None, Mark.PRIVATE] = Field(
        None, description="the father's height, or the column that holds it"
    )
