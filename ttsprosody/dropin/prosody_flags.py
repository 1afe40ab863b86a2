"""Apply espeak-ng's -s, -p, -P, -a, -g and -z to a script, and time the pauses between texts.

The curves are fitted to espeak-ng's sound.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ttsprosody.core.script import Break, Item, Mark, PitchChange, Prosody, Sentence, Token
from ttsprosody.core.units import Decibels, Seconds
from ttsprosody.linguistics.utterance_builder import boundary_of
from ttsprosody.shaping.timing import LEAD_OUT, PARAGRAPH_PAUSE, PAUSES

SPEED, SLOWEST, FASTEST = 175, 80, 1750  # words a minute
PITCH, RANGE, HIGHEST = 50, 50, 99  # the defaults of -p and -P, and the limit of both
AMPLITUDE, LOUDEST = 100, 400  # the default and the limit of -a
GAIN: Decibels = 4.0  # brings our level up to espeak-ng's
WIDEST_GAP = 1000  # the limit of -g, in tens of ms
LONGEST_BREAKS = 1000  # the limit of --ssml-break, in percent
FINAL_PAUSE: Seconds = 0.24  # beyond the silence that ends all of our speech
# Pauses shrink faster than words do. From 450, eSpeak speeds up its finished sound instead.
_PAUSE_SCALE = {80: 2.9, 120: 1.85, 175: 1.0, 260: 0.44, 350: 0.12, 449: 0.06, 450: 0.25, 900: 0.08}


def pitch_ratio(level: float) -> float:
    """Convert a pitch level on eSpeak's scale of 0 to 99 to a ratio of its default F0."""
    deviation = (min(level, HIGHEST) - PITCH) / PITCH
    return 2 ** ((8.3 * deviation + 0.9 * deviation**2) / 12)


def range_lift(steps: float) -> float:
    """Return the ratio by which median F0 rises when eSpeak's range is widened by `steps`.

    eSpeak widens its range upwards only.
    """
    return 2 ** (0.044 * steps / 12)


@dataclass(frozen=True)
class ProsodyFlags:
    """The values of espeak-ng's prosody flags, and what they mean in our units.

    As in espeak-ng, a negative value means the default, and one out of range is clamped.
    """

    speed: int = SPEED
    pitch: int = PITCH
    amplitude: int = AMPLITUDE
    gap: int = 0
    no_final_pause: bool = False
    pitch_range: int = RANGE
    breaks: int = 100  # percent of the time that SSML asks for

    @property
    def rate(self) -> float:
        """The speech rate, as a ratio of the default."""
        return min(max(self.speed, SLOWEST), FASTEST) / SPEED if self.speed > 0 else 1.0

    @property
    def pitch_level(self) -> int:
        """The value of -p, from 0 to 99."""
        return min(self.pitch, HIGHEST) if self.pitch >= 0 else PITCH

    @property
    def range_level(self) -> int:
        """The value of -P, from 0 to 99."""
        return min(self.pitch_range, HIGHEST) if self.pitch_range >= 0 else RANGE

    @property
    def pitch_ratio(self) -> float:
        """The median F0 that -p and -P give together, as a ratio of the default."""
        return pitch_ratio(self.pitch_level) * range_lift(self.range_level - RANGE)

    @property
    def volume(self) -> Decibels:
        """The gain that -a asks for."""
        if self.amplitude == 0:
            return -math.inf
        ratio = min(self.amplitude, LOUDEST) / AMPLITUDE if self.amplitude > 0 else 1.0
        return GAIN + 20 * math.log10(ratio)

    @property
    def word_gap(self) -> Seconds:
        """The silence that -g adds after each word."""
        return self._scale_pause(0.012 + 0.01 * min(self.gap, WIDEST_GAP)) if self.gap > 0 else 0.0

    @property
    def final_pause(self) -> Seconds:
        """The silence to add after a text."""
        return 0.0 if self.no_final_pause else self._scale_pause(FINAL_PAUSE) + self.word_gap

    def _scale_pause(self, length: Seconds) -> Seconds:
        """Scale a pause at the default speed to its length at this speed."""
        return length * float(np.interp(self.rate * SPEED, list(_PAUSE_SCALE), list(_PAUSE_SCALE.values())))

    def apply(self, script: Iterable[Sentence]) -> Iterator[Sentence]:
        """Apply the controls to a script, as if one `prosody` element enclosed the whole document."""
        changes = PitchChange(self.pitch_ratio), PitchChange(self.range_level / RANGE)
        outer = () if changes == (PitchChange(), PitchChange()) else (Prosody(*changes),)
        rate, volume, word_gap = self.rate, self.volume, self.word_gap

        def edited(item: Item) -> Item:
            """Apply the controls to one item."""
            if isinstance(item, Mark):
                return item
            style = replace(
                item.style,
                prosody=outer + item.style.prosody,
                rate=item.style.rate * rate,
                volume=item.style.volume + volume,
                word_gap=word_gap,
            )
            if isinstance(item, Break) and item.time and self.breaks > 0:
                return replace(item, time=item.time * min(self.breaks, LONGEST_BREAKS) / 100, style=style)
            return replace(item, style=style)

        timed = (replace(sentence, items=tuple(map(edited, sentence.items))) for sentence in script)
        return self._shorten_pauses(timed) if rate > 1 else timed

    def _shorten_pauses(self, script: Iterable[Sentence]) -> Iterator[Sentence]:
        """Put an explicit break at each punctuation pause, which the rate alone would leave too long."""
        pending_pause: Seconds = 0.0
        for sentence in script:
            items: list[Item] = []
            pending_pause = PARAGRAPH_PAUSE if pending_pause and sentence.starts_paragraph else pending_pause
            for item in sentence.items:
                if isinstance(item, Token) and pending_pause:
                    # The style's rate includes any that SSML asks for.
                    pause = self._scale_pause(pending_pause) * self.rate / item.style.rate
                    items.append(Break(pause + self.word_gap, style=item.style))
                if not isinstance(item, Mark):
                    pending_pause = PAUSES[boundary_of(item.punctuation)] if isinstance(item, Token) else 0.0
                items.append(item)
            yield replace(sentence, items=tuple(items))


class LinePauses:
    """The pauses between texts that are spoken one by one, such as lines of standard input.

    A `break` between two lines must be the whole of their pause, not an addition to it.
    """

    def __init__(self, final_pause: Seconds) -> None:
        self._final_pause = final_pause
        self._trailing_silence: Seconds = 0.0  # what we added after the previous text
        self.pause = final_pause  # to follow the text that `adjust` has just given

    def adjust(self, script: Iterable[Sentence]) -> Iterator[Sentence]:
        """Yield one text's script, taking the silence already played off a leading break.

        Afterwards, `pause` is the silence to add after this text.
        """
        last = None
        for sentence in script:
            items = list(sentence.items)
            for i, item in enumerate(items):
                if last is None and isinstance(item, Break) and item.time:
                    items[i] = replace(item, time=max(item.time - self._trailing_silence, 0.001))
                if not isinstance(item, Mark):
                    last = item
            yield replace(sentence, items=tuple(items))
        self.pause = 0.0 if isinstance(last, Break) else self._final_pause
        self._trailing_silence = 0.0 if isinstance(last, Break) else self.pause + LEAD_OUT
