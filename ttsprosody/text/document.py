"""What a whole document shares: its name in messages, its warnings, its folder and its time limit."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote, urlsplit

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds
from ttsprosody.text import limits
from ttsprosody.text.markup import Element

Value = TypeVar("Value")


def quoted(value: str) -> str:
    """The author's text, short and on one line."""
    return repr(value if len(value) <= 60 else f"{value[:60]}…")


def _from_azure(attribute: str, value: str) -> str:
    """There a percentage is a change even with no sign, a rate is half to double, and bare time is ms."""
    number = re.fullmatch(r"([+-]?[0-9]{1,9}(?:\.[0-9]*)?)(%?)", value)
    if number and number[2] and attribute == "rate":
        return f"{min(max(float(number[1]), -50), 100):+f}%"
    if number and number[2] and attribute == "volume":
        return f"{float(number[1]):+f}%"
    return f"{value}ms" if number and not number[2] and attribute == "time" else value


@dataclass
class Document:
    source: str
    folder: Path | None = None
    warnings: dict[str, str] = field(default_factory=dict)  # each message, and where it first arose
    seconds: Seconds = 0.0
    azure: bool = False  # it was written for Azure, where some values mean something else

    def error(self, element: Element, message: str) -> InputError:
        return InputError(f"{self.source}:{element.line}: {message}")

    def warn(self, element: Element, message: str) -> None:
        self.warnings.setdefault(message, f"{self.source}:{element.line}")

    def read(self, element: Element, attribute: str, parse: Callable[[str], Value]) -> Value | None:
        """An empty attribute counts as absent."""
        value = element.attributes.get(attribute, "").strip()
        try:
            return parse(_from_azure(attribute, value) if self.azure else value) if value else None
        except InputError as error:
            raise self.error(element, f"<{element.tag}> {attribute}={quoted(value)} {error}") from None

    def require(self, element: Element, attribute: str) -> str:
        if attribute not in element.attributes:
            raise self.error(element, f'<{element.tag}> has no {attribute}; add {attribute}="..."')
        return element.attributes[attribute]

    def spend(self, element: Element, seconds: Seconds) -> None:
        self.seconds += seconds
        if self.seconds > limits.TOTAL_SECONDS:
            hours = limits.TOTAL_SECONDS / 3600
            raise self.error(
                element, f"breaks and durations pass the limit of {hours:g} hours; split the file"
            )

    def locate(self, uri: str) -> Path:
        """A file under the folder. Otherwise `InputError` gives the reason alone."""
        try:
            parts = urlsplit(uri.strip())
            if parts.scheme not in ("", "file") or parts.netloc not in ("", "localhost"):
                raise InputError("is not a local file")
            if self.folder is None:
                raise InputError("cannot be read, as this text has no folder")
            folder = self.folder.resolve()
            for name in (unquote(parts.path), uri):
                path = (folder / name).resolve()
                if not path.is_relative_to(folder):
                    raise InputError("is outside the document's folder")
                if path.is_file():
                    return path
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError):  # RuntimeError is a loop of links
            raise InputError("is not a usable path") from None
        raise InputError("is not a file")
