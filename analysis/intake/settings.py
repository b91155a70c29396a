"""How a file is read, which of its rows are used, and which columns hold the follow-up."""

from typing import Annotated, Literal

from pydantic import Field

from ..settings import CommaList, Mark, Repeated, Settings

TimeUnit = Literal["hours", "days", "weeks", "months", "years"]
Kind = Literal["number", "date", "text"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Separator = Literal["comma", "semicolon", "tab", "bar", "space"]


class ReadSettings(Settings):
    """Overrules the reader's guesses. Every command that takes a file has these options."""

    sheet: str | None = Field(None, description="the workbook's sheet, by name or number")
    header_line: int | None = Field(
        None, ge=0, le=1000, description="the line that holds the column names; 0 if none does"
    )
    first_line: int | None = Field(None, ge=1, description="the first line of data")
    last_line: int | None = Field(None, ge=1, description="the last line of data")
    encoding: str | None = Field(None, description="a text file's encoding, such as cp1250")
    separator: Separator | None = Field(None, description="what stands between the columns")
    decimal: DecimalMark | None = Field(None, description="the decimal mark")
    date_order: DateOrder | None = Field(None, description="the order of day, month and year")
    missing_codes: Repeated = Field(
        (), description="a value that means missing, as CODE or COL=CODE"
    )
    detection_limit: Literal["limit", "half", "missing"] = Field(
        "limit", description="read '<5' as 5, as 2.5 or as missing"
    )
    column_kind: Repeated = Field((), description="read a column as COL=number, date or text")


class TableSettings(Settings):
    """The base for every analysis of a file."""

    where: Annotated[Repeated, Mark.PRIVATE] = Field(
        (), description="keep the rows where COL=VALUE; also != < <= > >="
    )
    derive: Repeated = Field(
        (), description="a new column: NAME=years(FROM,TO), NAME=log(COL) or NAME=cut(COL,40,60)"
    )
    levels: Repeated = Field((), description="the order of a column's groups, as COL=A,B,C")
    reference_level: Repeated = Field(
        (), description="the group that comes first, and that others are compared with, as COL=A"
    )


class FollowUpSettings(TableSettings):
    """The base for every analysis of censored times."""

    time: CommaList[str] = Field((), description="follow-up time: the first filled of these")
    from_: str | None = Field(None, alias="from", description="the date when follow-up starts")
    to: str | None = Field(None, description="the date when follow-up ends")
    last_seen: str | None = Field(
        None, description="the date of last contact, used where the end date is empty"
    )
    entry: str | None = Field(None, description="late entry, or the start of start-stop rows")
    event: str | None = Field(None, description="the column that says who had the event")
    event_value: CommaList[str] = Field((), description="the values that mean the event")
    blank_event: Literal["censored", "missing"] | None = Field(
        None, description="what an empty cell in the event column means"
    )
    closing_date: str | None = Field(None, description="censor everyone at this date")
    id: str | None = Field(None, description="the column that names the patient")
    time_unit: TimeUnit | None = Field(None, description="the unit of the time column")
    show_unit: TimeUnit | None = Field(None, description="give times in this unit instead")
