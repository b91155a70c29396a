"""Numbers as people type them."""


def bound_of(text: str) -> int:
    return {"<": -1, "≤": -1, ">": 1, "≥": 1}.get(text[:1], 0)


def typed_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
