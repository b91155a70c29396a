"""What a column's name suggests that it holds."""

import re

from .names import words_of
from .units import guess_unit


def says(name: str, pattern: str) -> bool:
    """Whether the pattern occurs in the name's lower-case words, joined by spaces."""
    return bool(re.search(pattern, " ".join(words_of(name))))


def is_id_name(name: str) -> bool:
    people = "patient|pat|pt|subject|subj|participant|case|record|study|child|graft|recipient"
    return says(
        name,
        rf"\b(id|ids|identifier|uuid|barcode|mrn|pid|ptid|u?subjid|idno)\b"
        rf"|^({people}) ?(id|no|nr|num|number|code)?$|^(no|nr)$",
    ) or is_record_number_name(name)


def is_patient_id_name(name: str) -> bool:
    others = r"site|cent(re|er)|study ?id|trial|cohort|hospital id|visit|sample|donor|group|surgeon"
    return is_id_name(name) and not says(name, others) and name.lower() != "study"


def is_record_number_name(name: str) -> bool:
    """A number by which a hospital or a state knows a person."""
    issuers = "hospital|hosp|nhs|chi|chart|medical record|insurance|social security|national|unit"
    return says(
        name, rf"\b(mrn|ssn|nhs|bsn|cpr|ipp|nhi)\b|\b({issuers}) ?(no|nr|num|number)\b|fallnummer"
    )


def is_birth_name(name: str) -> bool:
    return says(name, r"birth|brth|\b(dob|born|bdate|ddn)\b|geb(urt|oorte)|naiss|nacim|nasc")


def is_date_name(name: str) -> bool:
    pattern = (
        r"date\b|\bdate|datum|fecha|\b(dob|dod|dt|born)\b|last (seen|contact|visit)"
        r"|^(admitted|admission|discharged?|diagnosed|transplanted|accepted|enrolled|died)$"
    )
    return says(name, pattern) and not guess_unit(name)


def is_measure_name(name: str) -> bool:
    pattern = r"time|surv|follow|\b(age|status|event|dead|weight|height|score|count)\b"
    return not is_id_name(name) and (says(name, pattern) or bool(guess_unit(name)))
