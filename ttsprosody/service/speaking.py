"""Speak for a request, within the limits and with no file or download at its command."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Item, Mark, Sentence, Speaker
from ttsprosody.engines.trust import trusting_only
from ttsprosody.formats.registry import is_source, parse_source
from ttsprosody.service import limits
from ttsprosody.service.bodies import SOURCE
from ttsprosody.service.choices import check_speaker
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser


@dataclass(frozen=True)
class Manner:
    """What a host asks for in place of SSML, as if elements were wrapped round the whole text."""

    speed: float = 1.0
    speaker: Speaker | None = None  # a gender and a variant

    def apply(self, sentence: Sentence) -> Sentence:
        return replace(sentence, items=tuple(map(self._applied, sentence.items)))

    def _applied(self, item: Item) -> Item:
        if isinstance(item, Mark):
            return item
        speaker = item.style.speaker
        if self.speaker and speaker == Speaker(language=speaker.language):
            speaker = replace(self.speaker, language=speaker.language)
        return replace(item, style=replace(item.style, rate=item.style.rate * self.speed, speaker=speaker))


class RequestSynthesiser(Synthesiser):
    """Checks the whole script before it speaks any. With no folder, SSML can read no audio or lexicon."""

    def __init__(self, choices: Mapping[str, Any], manner: Manner | None = None) -> None:
        with trusting_only():
            super().__init__(**choices)
        self._manner = manner or Manner()

    def speak(self, text: str | bytes) -> Iterator[Speech]:
        deadline, seconds = time.monotonic() + limits.WORK_SECONDS, 0.0
        if is_source(data := as_bytes(text)):
            check_labels(text := data, None)
        with trusting_only():
            parts = self.stream(text, source=SOURCE)
        while part := _next_part(parts):
            seconds += part.duration
            limits.check_length(seconds)
            if time.monotonic() > deadline:
                raise limits.TooLarge(f"this took over {limits.WORK_SECONDS:g} s; send it in parts")
            yield part

    def perform(self, script: Iterable[Sentence], source: str = SOURCE) -> Iterator[Speech]:
        checked = limits.check_script(map(self._manner.apply, script))
        for speaker in {token.style.speaker for sentence in checked for token in sentence.tokens}:
            check_speaker(speaker)
        return super().perform(checked, source)


def _next_part(parts: Iterator[Speech]) -> Speech | None:
    with trusting_only():  # SSML's voices are opened as they are met
        return next(parts, None)


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def check_labels(labels: bytes, language: str | None) -> None:
    if not is_source(labels):
        raise InputError(f"{SOURCE}: it has no phone labels; send a .utt, HTS labels, a TextGrid or a .pho")
    limits.check_length(parse_source(labels, SOURCE, language=language).utterance.duration)
