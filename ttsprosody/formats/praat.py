"""What Praat's text files share. The long form is the short one with a remark beside each value."""

import re
from typing import NamedTuple

from ttsprosody.core.errors import InputError

_TOKEN = re.compile(r'"(?:[^"]|"")*"|!.*|\[[^\]\n]*\]|[^\s="]+|\n')


class Value(NamedTuple):
    """One string, number or flag of a Praat text file, with its line number."""

    text: str  # a string keeps its quotes
    line: int


def praat_values(text: str, source: str, kind: str) -> list[Value]:
    """Return the values that follow the header of a Praat object of class `kind`.

    This reads both forms: the long one is the short one with a remark beside each value.
    """
    found, line = [], 1
    for token in _TOKEN.findall(text):
        if token[0] in '"<+-.0123456789':
            found.append(Value(token, line))
        line += token.count("\n")
    if len(found) < 2 or not found[0].text.startswith('"ooTextFile') or found[1].text != f'"{kind}"':
        raise InputError(f"{source}:1: this is not a {kind} in text form; in Praat, use Save as text file")
    return found[2:]


def truncation_error(text: str, source: str) -> InputError:
    """Return the error for a file that ends early or has wrong counts."""
    line = text.rstrip().count("\n") + 1
    return InputError(
        f"{source}:{line}: the file is cut short or its counts are wrong; save it again from Praat"
    )
