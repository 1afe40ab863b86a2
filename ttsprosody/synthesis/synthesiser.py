"""Text or SSML to speech, with one set of choices."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import Settings
from ttsprosody.core.script import Break, Mark, Sentence, Speaker
from ttsprosody.core.units import Hertz
from ttsprosody.formats.signatures import by_content
from ttsprosody.shaping.timing import LEAD_OUT
from ttsprosody.synthesis.forking import ordered_map
from ttsprosody.synthesis.intonation import Delivery
from ttsprosody.synthesis.narrators import Cast
from ttsprosody.synthesis.passages import Passage, passage_of, passages
from ttsprosody.synthesis.pipeline import ENGINE_MODEL, Renderer
from ttsprosody.synthesis.speech import Speech, concatenate
from ttsprosody.text.reader import read_script
from ttsprosody.voice.store import Voice

RHYTHMS = ("voice", "engine")


class Synthesiser:
    """Checks its choices once, then speaks any number of texts, also from several threads.

    engine: `espeak`, `festival` or `units`; it supplies the words and the timbre.
    engine_voice: that engine's name for a voice, such as `en-gb+f3`.
    voice: whose intonation to use: a shipped voice's name or a folder. By default, one of the language.
    model: how the contour is chosen. By default the voice's best; `engine` keeps the engine's own.
    seed: asks for a varied reading. The same seed gives the same samples, as does no seed.
    language: of text that does not say, such as `ru`.
    rhythm: whose phone lengths are spoken, `voice` or `engine`. By default, whichever is better.
    expressiveness: scales the pitch movement; 1 is the speaker's own.
    joins: whether the joins between selected units are corrected.
    options: the model's and the engine's own settings.
    engine_contour: also measure the engine's own pitch, for plots.
    jobs: processes to share a long text among. More than one forks, so keep to one in threaded programs.
    """

    def __init__(
        self,
        *,
        engine: str = "espeak",
        engine_voice: str | None = None,
        voice: PathLike | Voice | None = None,
        model: str | None = None,
        seed: int | None = None,
        language: str | None = None,
        rhythm: str | None = None,
        expressiveness: float = 1.0,
        joins: bool = True,
        options: Settings | None = None,
        engine_contour: bool = False,
        jobs: int = 1,
    ) -> None:
        if rhythm is not None and rhythm not in RHYTHMS:
            raise unknown("rhythm", rhythm, RHYTHMS)
        if jobs < 1:
            raise InputError(f"jobs {jobs}: give 1 or more")
        delivery = Delivery(model, seed, joins, expressiveness, options or {})
        self._cast = Cast(engine, Speaker(engine_voice, language), voice, delivery.options)
        lead = self._cast.lead
        checked = replace(delivery, model=None) if model == ENGINE_MODEL else delivery
        checked.check(lead.voice, lead.engine.Options)
        self._render = Renderer(self._cast, delivery, rhythm, engine_contour)
        self._jobs = jobs

    @property
    def sample_rate(self) -> int:
        return self._cast.lead.engine.sample_rate

    @property
    def register(self) -> Hertz:
        """The engine voice's median pitch, to which the speaker's intonation is moved."""
        return self._cast.lead.engine.register

    @property
    def language(self) -> str:
        return self._cast.lead.engine.language

    def say(self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None) -> Speech:
        """`source` names the text in messages. SSML may read audio and lexicons from under `folder`."""
        return concatenate(list(self.stream(text, source=source, folder=folder)))

    def stream(
        self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None
    ) -> Iterator[Speech]:
        """The same speech a sentence at a time, each timed from zero. Bad input is refused at once."""
        if isinstance(text, bytes) and by_content(text):
            from ttsprosody.formats.registry import parse_source

            return self._render_all([passage_of(parse_source(text, source).utterance)], source)
        base = None if folder is None else Path(folder)
        return self.perform(read_script(text, source=source, folder=base, language=self.language), source)

    def perform(self, script: Iterable[Sentence], source: str = "<text>") -> Iterator[Speech]:
        """Speak a script that has already been read."""
        return self._render_all(passages(script), source)

    def _render_all(self, work: Iterable[Passage], source: str) -> Iterator[Speech]:
        lead_out = LEAD_OUT

        def cast_passages() -> Iterator[Passage]:
            nonlocal lead_out
            for passage in work:
                for token in passage.tokens:
                    self._cast.role(token.style.speaker)  # here, so that workers do not each warn
                last = next((item for item in reversed(passage.items) if not isinstance(item, Mark)), None)
                lead_out = 0 if isinstance(last, Break) else LEAD_OUT / (last.style.rate if last else 1)
                yield passage

        heard = False
        for speech in ordered_map(self._render, cast_passages(), self._jobs):
            heard = heard or len(speech.samples) > 0
            yield speech
        if not heard:
            log.warning(f"{source}: there are no words to say; the result is a moment of silence")
        yield Speech(np.zeros(round(lead_out * self.sample_rate)), self.sample_rate)
