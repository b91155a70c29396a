"""A command's options, made from its settings type."""

import argparse
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, NoReturn, get_args, get_origin

from pydantic import BaseModel

from ..analysis.errors import InputError
from ..analysis.settings import Mark, Settings
from ..components.command import option_name, value_text


class Parser(argparse.ArgumentParser):
    """Reports a mistake as one message, and lets a value start with a minus sign.

    Attributes:
        overruled: a warning for each list that was given twice.
    """

    def __init__(self, prog: str, description: str) -> None:
        super().__init__(prog=prog, description=description, allow_abbrev=False)
        self.overruled: dict[str, str] = {}

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}.", f"See '{self.prog} --help'.")

    def read(self, words: Sequence[str]) -> dict[str, Any]:
        joined: list[str] = []
        for word in words:
            negative = word[:1] == "-" and word[1:2] in tuple("0123456789.")
            if negative and joined and joined[-1].startswith("--") and "=" not in joined[-1]:
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return vars(self.parse_args(joined))


class _LastList(argparse.Action):
    """Since --where adds up, a user may expect that of any list."""

    def __call__(self, parser: Any, given: Any, value: Any, option: str | None = None) -> None:
        if getattr(given, self.dest, value) != value:
            parser.overruled[self.dest] = (
                f"The option '{self.dest}' is given more than once, and only the last counts. "
                "To use several values, give them together, with commas."
            )
        setattr(given, self.dest, value)


def add_options(parser: Parser, title: str, kind: type[Settings]) -> None:
    group = parser.add_argument_group(title)
    for key, field in kind.model_fields.items():
        name, parts = field.alias or key, list(_parts(field.annotation))
        words = field.description or ""
        default = None if field.is_required() else field.default
        if isinstance(default, str | int | float | tuple) and default not in ((), ""):
            shown = value_text(list(default) if isinstance(default, tuple) else default)
            words += f" (default: {shown})"
        common: dict[str, Any] = {
            "dest": name,
            "default": argparse.SUPPRESS,
            "help": words.replace("%", "%%"),
        }
        if bool in parts:
            group.add_argument(option_name(name), action=argparse.BooleanOptionalAction, **common)
            continue
        allowed = [str(v) for part in parts if get_origin(part) is Literal for v in get_args(part)]
        is_list = any(get_origin(part) is tuple for part in parts) and not _nested(parts)
        action: Any = _LastList if is_list else "store"
        group.add_argument(
            option_name(name),
            action="append" if Mark.REPEATED in field.metadata else action,
            type=_json_or_text if _nested(parts) else str,
            metavar="|".join(allowed) or name.upper(),
            **common,
        )


def settings_from(kind: type[Settings], given: Mapping[str, Any]) -> Any:
    names = kind.names()
    return kind.given({name: value for name, value in given.items() if name in names})


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    arguments = get_args(annotation)
    if get_origin(annotation) is not Literal:
        for argument in arguments[:1] if get_origin(annotation) is Annotated else arguments:
            yield from _parts(argument)


def _nested(parts: Sequence[Any]) -> bool:
    origins = [get_origin(part) for part in parts]
    models = any(isinstance(part, type) and issubclass(part, BaseModel) for part in parts)
    return models or dict in origins or origins.count(tuple) > 1


def _json_or_text(text: str) -> Any:
    return json.loads(text) if text[:1] in ("[", "{") else text
