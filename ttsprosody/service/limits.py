"""The limits on what one request may ask for. docs/service.md states the same figures."""

import unicodedata
from collections.abc import Iterable

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Break, Prosody, Sentence, Token
from ttsprosody.core.units import Seconds

BODY_BYTES = 1 << 20
FESTIVAL_BODY_BYTES = 16 << 20  # it holds a wave
AUDIO_SECONDS: Seconds = 600
OVERRUN = 3  # times `AUDIO_SECONDS` that speech may last once its estimate has been accepted
WORK_SECONDS: Seconds = 300
WORKERS = 8
CONNECTIONS = 100
IDLE_SECONDS = 30
WIDEST_SEARCH = 200  # CHATR's `beam` and `preselect`

# Typical lengths. A digit, a sign, an ideograph or a spelled letter is a whole word, and an emoji is several.
_LETTER_SECONDS, _SYMBOL_SECONDS, _EMOJI_SECONDS, _PAUSE_SECONDS = 0.06, 0.3, 1.0, 0.45


class TooLarge(InputError):
    """A request that is over one of the limits."""


def check_length(seconds: Seconds) -> None:
    """Refuse speech that lasts longer than `AUDIO_SECONDS`."""
    if seconds > AUDIO_SECONDS:
        raise TooLarge(f"this asks for over {AUDIO_SECONDS:g} s of speech; send it in parts")


def check_overrun(seconds: Seconds) -> None:
    """Stop speech that has run far beyond the limit. A stream that was merely underestimated is finished."""
    check_length(seconds / OVERRUN)


def check_script(
    script: Iterable[Sentence], sentence_pause: Seconds | None = None, paragraph_pause: Seconds | None = None
) -> list[Sentence]:
    """Return the script as a list, or refuse it by its estimated length before any work is done.

    Speaking fast is no less work, so a fast rate does not shorten the estimate.
    """
    sentences, seconds, last_cue_end = list[Sentence](), 0.0, 0.0
    counted: set[Prosody] = set()  # the <prosody duration> elements that are already in the total
    for sentence in script:
        pause = (paragraph_pause if sentence.starts_paragraph else None) or sentence_pause
        slowness = max((1 / token.style.rate for token in sentence.tokens), default=1)
        seconds += max(_PAUSE_SECONDS, (pause or 0) if sentences else 0) * max(slowness, 1)
        for item in sentence.items:
            if isinstance(item, Token | Break):
                elements = {element for element in item.style.prosody if element.duration} - counted
                counted |= elements
                seconds += _estimate_seconds(item) + sum(element.duration or 0 for element in elements)
                if item.style.cue:  # the speech waits for a subtitle's time, and lasts until its end
                    seconds = max(seconds, item.style.cue.start)
                    last_cue_end = max(last_cue_end, item.style.cue.end)
        check_length(max(seconds, last_cue_end))
        sentences.append(sentence)
    return sentences


def _estimate_seconds(item: Token | Break) -> Seconds:
    """Estimate how long a token or a break lasts."""
    slowness = max(1 / item.style.rate, 1)
    if isinstance(item, Break):
        return _PAUSE_SECONDS * slowness if item.time is None else item.time
    written = sum(_character_seconds(character, spelled=item.spell) for character in item.text)
    return slowness * max(written, _LETTER_SECONDS * len(item.ipa or "")) + item.style.word_gap


def _character_seconds(character: str, *, spelled: bool) -> Seconds:
    """Estimate how long one character of a token takes to say."""
    if unicodedata.category(character) == "So":
        return _EMOJI_SECONDS
    is_letter = character.isalpha() and not spelled and not unicodedata.name(character, "").startswith("CJK")
    return _LETTER_SECONDS if is_letter else _SYMBOL_SECONDS
