"""What Praat's text files share. The long form is the short one with a remark beside each value."""

import re
from typing import NamedTuple

from ttsprosody.core.errors import InputError

_TOKEN = re.compile(r'"(?:[^"]|"")*"|!.*|\[[^\]\n]*\]|[^\s="]+|\n')


class Value(NamedTuple):
    text: str  # a string keeps its quotes
    line: int


def values(text: str, source: str, kind: str) -> list[Value]:
    """The strings, numbers and flags that follow the header of a Praat object of class `kind`."""
    found, line = [], 1
    for token in _TOKEN.findall(text):
        if token[0] in '"<+-.0123456789':
            found.append(Value(token, line))
        line += token.count("\n")
    if len(found) < 2 or not found[0].text.startswith('"ooTextFile') or found[1].text != f'"{kind}"':
        raise InputError(f"{source}:1: this is not a {kind} in text form; in Praat, use Save as text file")
    return found[2:]


def cut_short(text: str, source: str) -> InputError:
    line = text.rstrip().count("\n") + 1
    return InputError(
        f"{source}:{line}: the file is cut short or its counts are wrong; save it again from Praat"
    )
