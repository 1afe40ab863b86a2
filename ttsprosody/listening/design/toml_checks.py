"""Read TOML as people type and paste it, and check a table's keys."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown_choice

_MINIMUM = {"per_listener": 1, "count": 1, "max_listeners": 1, "dropout_minutes": 1}
_MAXIMUM = {"practice": 100, "traps": 100, "gold": 100, "dropout_minutes": 1_000_000}
_TYPE_NAMES = {str: "text in quotes", int: "a whole number", float: "a decimal", bool: "true or false"}
_TYPE_NAMES |= {list: "a list", dict: "a table"}
# A string, a comment, or a character outside both that TOML has no use for.
_STRING_COMMENT_OR_STRAY = re.compile(
    r'''"""(?:\\[\s\S]|[^\\])*?"{3,5}|\'\'\'[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*|([^\t\n -~])'''
)


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Prefix `place` to the message of any `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def parse_toml(text: str) -> dict[str, Any]:
    r"""Parse TOML, forgiving the odd spaces that web pages and word processors leave in copied text.

    Those inside quotes are kept.

    >>> parse_toml('title\xa0=\u200b "Oui\xa0?"')
    {'title': 'Oui\xa0?'}
    """

    def clean(match: re.Match[str]) -> str:
        """Keep a string or a comment, mend an odd space, and note any other stray character."""
        if not match[1]:
            return match[0]
        if match[1].isspace():
            return " "
        if unicodedata.category(match[1]) != "Cf":  # such as a zero-width space or a soft hyphen
            strays.setdefault(text.count("\n", 0, match.start()) + 1, match[1])
            return match[1]
        return ""

    strays: dict[int, str] = {}  # the first stray character of each line, by line number
    try:
        return tomllib.loads(_STRING_COMMENT_OR_STRAY.sub(clean, text))
    except tomllib.TOMLDecodeError as error:
        cause, line = str(error), re.search(r"at line (\d+)", str(error))
        if line and (stray := strays.get(int(line[1]))):
            cause = (
                f"line {line[1]} has {stray!r} ({unicodedata.name(stray, 'unnamed').lower()}) outside quotes"
            )
        raise InputError(f"{cause}; write it as TOML, with text in straight quotes") from error


def check_table(table: Mapping[str, Any], types: Mapping[str, Any]) -> dict[str, Any]:
    """Check a table's keys, types and ranges, and return it with underscores in its keys.

    `types` gives the type of each key, or a tuple of the types that it may have.
    """
    table = with_underscores(table)
    for key, value in table.items():
        if key not in types:
            raise unknown_choice("key", key, types)
        allowed = types[key] if isinstance(types[key], tuple) else (types[key],)
        if type(value) not in allowed:
            raise InputError(
                f"{key} = {value!r:.40}: give {' or '.join(_TYPE_NAMES[kind] for kind in allowed)}"
            )
        if type(value) is int and value < _MINIMUM.get(key, 0):
            raise InputError(f"{key} = {value}: give {_MINIMUM.get(key, 0)} or more")
        if key in _MAXIMUM and value > _MAXIMUM[key]:
            raise InputError(f"{key} = {value}: give {_MAXIMUM[key]} or fewer")
    return table


def with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the table with each hyphen in its keys replaced by an underscore."""
    return {key.replace("-", "_"): value for key, value in table.items()}


def resolve_path(study_folder: Path, written: str) -> Path:
    """Resolve a path that is written in a study file. It starts from `study_folder`, or from `~`."""
    if re.search(r"[\x00-\x1f]", written):
        raise InputError(f"{written!r} is not a path; write it with forward slashes")
    return study_folder / (Path.home() / written[2:] if written.startswith("~/") else written)


def normalise_name(name: object) -> str:
    """Check a name and make every kind of space in it a plain one, so that look-alike names are equal."""
    if isinstance(name, str):
        name = "".join(" " if unicodedata.category(letter) == "Zs" else letter for letter in name).strip()
        if name and name.isprintable():
            return name
    raise InputError('it needs a name on one line, such as name = "tilt"')
