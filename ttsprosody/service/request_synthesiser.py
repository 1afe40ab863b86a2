"""Speak for a request within the service's limits, letting it read no file and start no download."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Item, Mark, Sentence, Speaker
from ttsprosody.engines.trusted_voices import trusting_only
from ttsprosody.formats.registry import is_label_file, parse_label_file
from ttsprosody.service import limits
from ttsprosody.service.request_body import SOURCE
from ttsprosody.service.request_parameters import check_speaker
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser


@dataclass(frozen=True)
class RequestStyle:
    """The speed and speaker that a client asks for, as if SSML elements were wrapped round its text."""

    speed: float = 1.0
    speaker: Speaker | None = None  # a gender and a variant

    def apply(self, sentence: Sentence) -> Sentence:
        """Return the sentence in this style."""
        return replace(sentence, items=tuple(map(self._apply_to_item, sentence.items)))

    def _apply_to_item(self, item: Item) -> Item:
        """Scale an item's rate, and give it this speaker unless SSML has chosen another."""
        if isinstance(item, Mark):
            return item
        speaker = item.style.speaker
        if self.speaker and speaker == Speaker(language=speaker.language):
            speaker = replace(self.speaker, language=speaker.language)
        return replace(item, style=replace(item.style, rate=item.style.rate * self.speed, speaker=speaker))


class RequestSynthesiser(Synthesiser):
    """A synthesiser for untrusted requests, which checks the whole script before it speaks any.

    It is given no folder, so SSML can read no audio or lexicon.
    """

    def __init__(self, choices: Mapping[str, Any], style: RequestStyle | None = None) -> None:
        with trusting_only():
            super().__init__(**choices)
        self._style = style or RequestStyle()

    def speak(self, text: str | bytes) -> Iterator[Speech]:
        """Yield the speech in parts, and raise `TooLarge` once it is too long or has taken too long."""
        deadline, seconds = time.monotonic() + limits.WORK_SECONDS, 0.0
        data = as_bytes(text)
        if is_label_file(data):
            check_labels(data, None)
            text = data
        with trusting_only():
            parts = self.stream(text, source=SOURCE)
        while part := _next_part(parts):
            seconds += part.duration
            limits.check_length(seconds)
            if time.monotonic() > deadline:
                raise limits.TooLarge(f"this took over {limits.WORK_SECONDS:g} s; send it in parts")
            yield part

    def perform(self, script: Iterable[Sentence], source: str = SOURCE) -> Iterator[Speech]:
        """Apply the request's style, check the script's length and speakers, and speak it."""
        checked = limits.check_script(map(self._style.apply, script))
        for speaker in {token.style.speaker for sentence in checked for token in sentence.tokens}:
            check_speaker(speaker)
        return super().perform(checked, source)


def _next_part(parts: Iterator[Speech]) -> Speech | None:
    """Synthesise the next part with the same restricted trust, or return None at the end."""
    with trusting_only():  # SSML's voices are opened as they are met
        return next(parts, None)


def as_bytes(content: str | bytes) -> bytes:
    """Encode text as UTF-8, and return bytes as they are."""
    return content.encode() if isinstance(content, str) else content


def check_labels(labels: bytes, language: str | None) -> None:
    """Refuse content that is not phone labels, or whose utterance is too long."""
    if not is_label_file(labels):
        raise InputError(f"{SOURCE}: it has no phone labels; send a .utt, HTS labels, a TextGrid or a .pho")
    limits.check_length(parse_label_file(labels, SOURCE, language=language).utterance.duration)
