"""Text or SSML to speech, with one set of choices."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.script import Break, Mark, Sentence
from ttsprosody.core.units import Hertz
from ttsprosody.engines.espeak.stops import rejoined
from ttsprosody.formats.signatures import by_content
from ttsprosody.shaping.timing import LEAD_OUT
from ttsprosody.synthesis.breaths import with_breaths
from ttsprosody.synthesis.config import SynthesisConfig, Use, takes_options
from ttsprosody.synthesis.forking import ordered_map
from ttsprosody.synthesis.intonation import check_model
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import Passage, passage_of, passages
from ttsprosody.synthesis.pipeline import synthesise
from ttsprosody.synthesis.speech import Speech, concatenate
from ttsprosody.synthesis.takes import speak
from ttsprosody.text.reader import read_script


class Synthesiser:
    """Checks its choices once, then speaks any number of texts, also from several threads."""

    _sounds = True

    @takes_options(Use.SAY)
    def __init__(self, *, engine_contour: bool = False, jobs: int = 1, **choices: Any) -> None:
        """
        engine_contour: Also measure the engine's own pitch, for plots.
        jobs: Processes to share a long text among. More than one forks, so keep to one in threaded programs.
        """
        if jobs < 1:
            raise InputError(f"jobs {jobs}: give 1 or more")
        self._engine_contour, self._jobs = engine_contour, jobs
        self._config = config = SynthesisConfig.of(Use.SAY, choices)
        self._narrators = Narrators(config)
        engine, voice, own_tune = self._narrators.default
        check_model(voice, replace(config, model=None) if own_tune else config, engine.Options)

    @property
    def sample_rate(self) -> int:
        return self._narrators.default.engine.sample_rate

    @property
    def register(self) -> Hertz:
        """The engine voice's median pitch, to which the speaker's intonation is moved."""
        return self._narrators.default.engine.register

    @property
    def language(self) -> str:
        return self._narrators.default.engine.language

    def say(self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None) -> Speech:
        """`source` names the text in messages. SSML may read audio and lexicons from under `folder`."""
        return concatenate(list(self.stream(text, source=source, folder=folder)))

    def stream(
        self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None
    ) -> Iterator[Speech]:
        """The same speech a sentence at a time, each timed from zero. Bad input is refused at once."""
        if isinstance(text, bytes) and by_content(text):
            from ttsprosody.formats.registry import parse_source

            said = passage_of(parse_source(text, source).utterance)
            return self._render_all(self._directed([said]), source)
        return self.perform(self.read(text, source=source, folder=folder), source)

    def read(
        self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None
    ) -> Iterator[Sentence]:
        """The script that `stream` would speak."""
        base = None if folder is None else Path(folder)
        return read_script(
            text, source=source, folder=base, language=self.language, markup=self._config.markup
        )

    def perform(self, script: Iterable[Sentence], source: str = "<text>") -> Iterator[Speech]:
        """Speak a script that has already been read."""
        script = rejoined(script, lambda speaker: self._narrators[speaker].engine.language)
        work = passages(script, self._config.sentence_pause, self._config.paragraph_pause)
        return self._render_all(self._directed(work), source)

    def _directed(self, work: Iterable[Passage]) -> Iterable[Passage]:
        if self._config.like is None:
            return work
        from ttsprosody.synthesis.imitation import imitate  # other speech does not pay for the aligner

        return imitate(work, self._config.like, self._narrators)

    def _synthesise(self, passage: Passage) -> Speech:
        speech = synthesise(passage, self._narrators, self._config, sound=self._sounds)
        if not self._engine_contour:
            return speech
        # With the same breaths, for a pause changes the phones around it.
        passage = with_breaths(passage, self._narrators, self._config)
        own = speak(passage, self._narrators, own_tune=True, seed=self._config.seed)
        return replace(speech, engine_contour=own.own_pitch(speech.utterance))

    def _render_all(self, work: Iterable[Passage], source: str) -> Iterator[Speech]:
        lead_out = LEAD_OUT

        def prepared() -> Iterator[Passage]:
            nonlocal lead_out
            for passage in work:
                for token in passage.tokens:
                    self._narrators[token.style.speaker]  # opened here, so that workers do not each warn
                last = next((item for item in reversed(passage.items) if not isinstance(item, Mark)), None)
                lead_out = 0 if isinstance(last, Break) else LEAD_OUT / (last.style.rate if last else 1)
                yield passage

        heard = False
        for speech in ordered_map(self._synthesise, prepared(), self._jobs):
            heard = heard or len(speech.samples) > 0
            yield speech
        if not heard:
            log.warning(f"{source}: there are no words to say; the result is a moment of silence")
        yield Speech(np.zeros(round(lead_out * self.sample_rate)), self.sample_rate)


class SilentSynthesiser(Synthesiser):
    """Gives timings and a contour, and leaves out the renderer."""

    _sounds = False
