"""How much a request may ask for. docs/service.md states the same figures."""

from collections.abc import Iterable

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Break, Prosody, Sentence, Token
from ttsprosody.core.units import Seconds

BODY_BYTES = 1 << 20
FESTIVAL_BODY_BYTES = 16 << 20  # it holds a wave
AUDIO_SECONDS: Seconds = 600
WORK_SECONDS: Seconds = 300
WORKERS = 8
CONNECTIONS = 100
IDLE_SECONDS = 30
WIDEST_SEARCH = 200  # CHATR's `beam` and `preselect`

# Typical lengths. A digit, a sign or a spelled letter is a whole word.
_LETTER, _NAMED, _PAUSE = 0.06, 0.3, 0.45


class TooLarge(InputError):
    pass


def check_length(seconds: Seconds) -> None:
    if seconds > AUDIO_SECONDS:
        raise TooLarge(f"this asks for over {AUDIO_SECONDS:g} s of speech; send it in parts")


def check_script(script: Iterable[Sentence]) -> list[Sentence]:
    """Refuse by an estimate, before any work is done. Speaking fast is no less work, so it earns nothing."""
    sentences, seconds = [], 0.0
    timed: set[Prosody] = set()
    for sentence in script:
        seconds += _PAUSE
        for item in sentence.items:
            if isinstance(item, Token | Break):
                elements = {element for element in item.style.prosody if element.duration} - timed
                timed |= elements
                seconds += _length(item) + sum(element.duration or 0 for element in elements)
        check_length(seconds)
        sentences.append(sentence)
    return sentences


def _length(item: Token | Break) -> Seconds:
    slowness = max(1 / item.style.rate, 1)
    if isinstance(item, Break):
        return _PAUSE * slowness if item.time is None else item.time
    letters = 0 if item.spell else sum(map(str.isalpha, item.text))
    return slowness * (_LETTER * max(letters, len(item.ipa or "")) + _NAMED * (len(item.text) - letters))
