"""The limits on what one request may ask for. docs/service.md states the same figures."""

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
_LETTER_SECONDS, _SYMBOL_SECONDS, _PAUSE_SECONDS = 0.06, 0.3, 0.45


class TooLarge(InputError):
    """A request that is over one of the limits."""


def check_length(seconds: Seconds) -> None:
    """Refuse speech that lasts longer than `AUDIO_SECONDS`."""
    if seconds > AUDIO_SECONDS:
        raise TooLarge(f"this asks for over {AUDIO_SECONDS:g} s of speech; send it in parts")


def check_script(script: Iterable[Sentence]) -> list[Sentence]:
    """Return the script as a list, or refuse it by its estimated length before any work is done.

    Speaking fast is no less work, so a fast rate does not shorten the estimate.
    """
    sentences, seconds = [], 0.0
    counted: set[Prosody] = set()  # the <prosody duration> elements that are already in the total
    for sentence in script:
        seconds += _PAUSE_SECONDS
        for item in sentence.items:
            if isinstance(item, Token | Break):
                elements = {element for element in item.style.prosody if element.duration} - counted
                counted |= elements
                seconds += _estimate_seconds(item) + sum(element.duration or 0 for element in elements)
        check_length(seconds)
        sentences.append(sentence)
    return sentences


def _estimate_seconds(item: Token | Break) -> Seconds:
    """Estimate how long a token or a break lasts."""
    slowness = max(1 / item.style.rate, 1)
    if isinstance(item, Break):
        return _PAUSE_SECONDS * slowness if item.time is None else item.time
    letters = 0 if item.spell else sum(map(str.isalpha, item.text))
    symbols = len(item.text) - letters
    return slowness * (_LETTER_SECONDS * max(letters, len(item.ipa or "")) + _SYMBOL_SECONDS * symbols)
