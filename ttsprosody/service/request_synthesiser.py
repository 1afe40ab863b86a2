"""Speak for a request within the service's limits, letting it read no file and start no download."""

import re
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Item, Mark, Sentence, Speaker
from ttsprosody.core.units import Seconds
from ttsprosody.engines.trusted_voices import trusting_only
from ttsprosody.formats.registry import is_label_file, parse_label_file
from ttsprosody.linguistics.utterance import Boundary
from ttsprosody.service import limits
from ttsprosody.service.http_transport import client_check
from ttsprosody.service.request_body import SOURCE
from ttsprosody.service.request_defaults import RequestDefaults
from ttsprosody.service.request_parameters import check_speaker
from ttsprosody.service.sentence_buffer import SentenceBuffer
from ttsprosody.shaping.timing import LEAD_IN, LEAD_OUT, PAUSES
from ttsprosody.synthesis.passages import Passage
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser

_OPENS_WITH_SPEAK = re.compile(r"(?:[\s\ufeff]|<[?!][^<>]*+>)*+<(?:[\w.-]+:)?speak[\s/>]", re.IGNORECASE)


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

    It is given no folder, so SSML can read no audio or lexicon. The operator's `defaults` add their
    lexicon, and only their engine voices may be files.
    """

    _takes_labels = True

    def __init__(
        self,
        choices: Mapping[str, Any],
        style: RequestStyle | None = None,
        defaults: RequestDefaults | None = None,
    ) -> None:
        self._style, self._trusted = style or RequestStyle(), defaults.trusted if defaults else ()
        self._check_client = client_check()
        with trusting_only(*self._trusted):
            super().__init__(**choices)
        if defaults:
            self._controls = replace(self._controls, lexicons=self._controls.lexicons + defaults.lexicons)

    def speak(self, text: str | bytes) -> Iterator[Speech]:
        """Yield the speech of a request's text or labels, in parts."""
        data = as_bytes(text)
        if self._takes_labels and is_label_file(data):
            check_labels(data, None, self._controls.style.rate)
            text = data
        with trusting_only(*self._trusted):
            parts = self.stream(text, source=SOURCE)
        yield from parts

    def perform(self, script: Iterable[Sentence], source: str = SOURCE) -> Iterator[Speech]:
        """Apply the request's style, check the script's length and speakers, and speak it."""
        pauses = self._config.sentence_pause, self._config.paragraph_pause
        checked = limits.check_script(map(self._style.apply, script), *pauses)
        for speaker in {token.style.speaker for sentence in checked for token in sentence.tokens}:
            check_speaker(speaker, self._trusted)
        return super().perform(checked, source)

    def _synthesise_all(self, to_speak: Iterable[Passage], source: str) -> Iterator[Speech]:
        """Yield the parts until the client leaves, or raise `TooLarge` once they are too long or too slow."""
        deadline, seconds = time.monotonic() + limits.WORK_SECONDS, 0.0
        parts = super()._synthesise_all(to_speak, source)
        while True:
            self._check_client()
            with trusting_only(*self._trusted):  # SSML's voices are opened as they are met
                part = next(parts, None)
            if part is None:
                return
            seconds += part.duration
            limits.check_overrun(seconds)
            if time.monotonic() > deadline:
                raise limits.TooLarge(f"this took over {limits.WORK_SECONDS:g} s; send it in parts")
            yield part


class ChatSynthesiser(RequestSynthesiser):
    """A synthesiser for clients that pass on whatever a person or a language model wrote.

    Nobody is there to mend a refused text, so one that only looked like SSML is still spoken.
    """

    _takes_labels = False

    @property
    def pause_between_texts(self) -> Seconds:
        """The silence to put between texts that are spoken one by one, to make up a sentence pause."""
        pause = self._config.sentence_pause
        pause = PAUSES[Boundary.SENTENCE] if pause is None else pause
        lead_out = max(LEAD_OUT, self._narrators.default.engine.decay)
        return max(pause - lead_out - LEAD_IN, 0) / self._controls.style.rate

    def sentence_buffer(self) -> SentenceBuffer:
        """Make the buffer that cuts streamed text into texts for this synthesiser."""
        controls = self._controls
        return SentenceBuffer(self.language, controls.skip, whole_quotations=bool(controls.dialogue_voice))

    def _parse(
        self, text: str, source: str, folder: Path | None, markup: bool | str | None
    ) -> Iterator[Sentence]:
        """Parse a text, as Markdown if it is not SSML after all. That leaves HTML's tags unspoken."""
        try:
            return super()._parse(text, source, folder, markup)
        except InputError:
            if markup is not None or _OPENS_WITH_SPEAK.match(text):
                raise
            return super()._parse(text, source, folder, "markdown")


def as_bytes(content: str | bytes) -> bytes:
    """Encode text as UTF-8, and return bytes as they are."""
    return content.encode() if isinstance(content, str) else content


def check_labels(labels: bytes, language: str | None, rate: float = 1) -> None:
    """Refuse content that is not phone labels, or whose utterance is too long at this rate."""
    if not is_label_file(labels):
        raise InputError(f"{SOURCE}: it has no phone labels; send a .utt, HTS labels, a TextGrid or a .pho")
    limits.check_length(parse_label_file(labels, SOURCE, language=language).utterance.duration / min(rate, 1))
