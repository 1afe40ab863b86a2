"""The state that a whole SSML or PLS document shares: its name, warnings, folder and time limit."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote, urlsplit

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Seconds
from ttsprosody.text import limits
from ttsprosody.text.xml_parser import Element

Value = TypeVar("Value")


def quoted(value: str) -> str:
    """Quote a value for a message, shortened and on one line."""
    return repr(value if len(value) <= 60 else f"{value[:60]}…")


def _from_azure(attribute: str, value: str) -> str:
    """Rewrite an attribute value from Azure's dialect as standard SSML.

    In Azure a percentage is a change even with no sign, a rate lies between half and double, and a bare time
    is in milliseconds.
    """
    number = re.fullmatch(r"([+-]?[0-9]{1,9}(?:\.[0-9]*)?)(%?)", value)
    if number and number[2] and attribute == "rate":
        return f"{min(max(float(number[1]), -50), 100):+f}%"
    if number and number[2] and attribute == "volume":
        return f"{float(number[1]):+f}%"
    return f"{value}ms" if number and not number[2] and attribute == "time" else value


@dataclass
class Document:
    """A document that is being read. It gives errors and warnings their file and line."""

    source: str  # its name in messages
    folder: Path | None = None  # the only place from which it may read files
    warnings: dict[str, str] = field(default_factory=dict)  # each message, and where it first arose
    total_seconds: Seconds = 0.0  # of its breaks and durations so far
    voice_numbers: dict[str, int] = field(default_factory=dict)  # each voice name, counted from 1
    azure: bool = False  # it was written for Azure, where some values mean something else

    def error(self, element: Element, message: str) -> InputError:
        """Make an error that names the element's file and line."""
        return InputError(f"{self.source}:{element.line}: {message}")

    def warn(self, element: Element, message: str) -> None:
        """Record a warning, once for each distinct message."""
        self.warnings.setdefault(message, f"{self.source}:{element.line}")

    def log_warnings(self) -> None:
        """Log the warnings that have been recorded."""
        for message, place in self.warnings.items():
            log.warning("%s: %s", place, message)

    def read_attribute(self, element: Element, attribute: str, parse: Callable[[str], Value]) -> Value | None:
        """Parse an attribute's value, or return None if it is absent or empty."""
        value = element.attributes.get(attribute, "").strip()
        try:
            return parse(_from_azure(attribute, value) if self.azure else value) if value else None
        except InputError as error:
            raise self.error(element, f"<{element.tag}> {attribute}={quoted(value)} {error}") from None

    def require_attribute(self, element: Element, attribute: str) -> str:
        """Return an attribute's text, or raise `InputError` if it is absent."""
        if attribute not in element.attributes:
            raise self.error(element, f'<{element.tag}> has no {attribute}; add {attribute}="..."')
        return element.attributes[attribute]

    def add_duration(self, element: Element, seconds: Seconds) -> None:
        """Add a break or a duration to the document's total, and raise `InputError` past the limit."""
        self.total_seconds += seconds
        if self.total_seconds > limits.TOTAL_SECONDS:
            hours = limits.TOTAL_SECONDS / 3600
            raise self.error(
                element, f"breaks and durations pass the limit of {hours:g} hours; split the file"
            )

    def resolve_file(self, uri: str) -> Path:
        """Resolve a URI to a file under the document's folder.

        Raises `InputError` with only the reason, which the caller puts into a warning.
        """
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
