"""Read TOML as people type and paste it, and check a table's keys."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown

_LEAST = {"per_listener": 1, "count": 1, "max_listeners": 1, "dropout_minutes": 1}
_MOST = {"practice": 100, "traps": 100, "gold": 100, "dropout_minutes": 1_000_000}
_KINDS = {str: "text in quotes", int: "a whole number", float: "a decimal", bool: "true or false"}
_KINDS |= {list: "a list", dict: "a table"}
# A string, a comment, or a character outside both that TOML has no use for.
_PIECE = re.compile(
    r'''"""(?:\\[\s\S]|[^\\])*?"{3,5}|\'\'\'[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*|([^\t\n -~])'''
)


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Say where a mistake was made."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def parse_toml(text: str) -> dict[str, Any]:
    r"""Web pages and word processors leave odd spaces in what is copied. Only those in quotes are kept.

    >>> parse_toml('title\xa0=\u200b "Oui\xa0?"')
    {'title': 'Oui\xa0?'}
    """

    def plain(piece: re.Match[str]) -> str:
        if not piece[1]:
            return piece[0]
        if piece[1].isspace():
            return " "
        if unicodedata.category(piece[1]) != "Cf":  # such as a zero-width space or a soft hyphen
            strays.setdefault(text.count("\n", 0, piece.start()) + 1, piece[1])
            return piece[1]
        return ""

    strays: dict[int, str] = {}
    try:
        return tomllib.loads(_PIECE.sub(plain, text))
    except tomllib.TOMLDecodeError as error:
        cause, line = str(error), re.search(r"at line (\d+)", str(error))
        if line and (stray := strays.get(int(line[1]))):
            cause = (
                f"line {line[1]} has {stray!r} ({unicodedata.name(stray, 'unnamed').lower()}) outside quotes"
            )
        raise InputError(f"{cause}; write it as TOML, with text in straight quotes") from error


def checked(table: Mapping[str, Any], kinds: Mapping[str, Any]) -> dict[str, Any]:
    table = underscored(table)
    for key, value in table.items():
        if key not in kinds:
            raise unknown("key", key, kinds)
        allowed = kinds[key] if isinstance(kinds[key], tuple) else (kinds[key],)
        if type(value) not in allowed:
            raise InputError(f"{key} = {value!r:.40}: give {' or '.join(_KINDS[kind] for kind in allowed)}")
        if type(value) is int and value < _LEAST.get(key, 0):
            raise InputError(f"{key} = {value}: give {_LEAST.get(key, 0)} or more")
        if key in _MOST and value > _MOST[key]:
            raise InputError(f"{key} = {value}: give {_MOST[key]} or fewer")
    return table


def underscored(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.replace("-", "_"): value for key, value in table.items()}


def located(home: Path, written: str) -> Path:
    if re.search(r"[\x00-\x1f]", written):
        raise InputError(f"{written!r} is not a path; write it with forward slashes")
    return home / (Path.home() / written[2:] if written.startswith("~/") else written)


def plain_name(name: object) -> str:
    """With every kind of space as a plain one, so that names which look alike are alike."""
    if isinstance(name, str):
        name = "".join(" " if unicodedata.category(letter) == "Zs" else letter for letter in name).strip()
        if name and name.isprintable():
            return name
    raise InputError('it needs a name on one line, such as name = "tilt"')
