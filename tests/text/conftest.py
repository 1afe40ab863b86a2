import pytest

from ttsprosody.core.script import Break, Mark, Token
from ttsprosody.text.reader import read_script


def _shown(item):
    if isinstance(item, Token):
        text = f"[{item.text}]" if item.spell else item.text
        return text + (f"/{item.ipa}/" if item.ipa else "") + item.punctuation
    if isinstance(item, Break):
        return f"_{item.strength if item.time is None else item.time}"
    return f"#{item.name}" if isinstance(item, Mark) else f"♪{item.path.name}"


@pytest.fixture(scope="session")
def said():
    """A script on one line: `a | b` are sentences, then `[s]`pelled, `/ipa/`, `_break`, `#mark`, `♪clip`."""

    def show(content, **options):
        return " | ".join(" ".join(map(_shown, s.items)) for s in read_script(content, **options))

    return show


@pytest.fixture(scope="session")
def tokens():
    return lambda content, **options: [t for s in read_script(content, **options) for t in s.tokens]
