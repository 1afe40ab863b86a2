"""Have the engines speak a passage: one take for each run of tokens by one narrator."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.renderers.base import Renderer
from ttsprosody.audio.sound import mix_in, resample
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.engines.base import Take, expand_tokens
from ttsprosody.linguistics.utterance import Boundary, Utterance, Word
from ttsprosody.linguistics.utterance_builder import boundary_of, make_utterance
from ttsprosody.shaping.timing import PAUSES
from ttsprosody.synthesis.narrators import Narrator, Narrators
from ttsprosody.synthesis.passages import Passage

MARGIN: Seconds = 4 * FRAME  # for a take to fade in and out


class Run(NamedTuple):
    """Consecutive tokens of one sentence and one narrator, with the engine's take of them."""

    narrator: Narrator
    take: Take
    first_token: int
    pause: Seconds | None  # before it, if it begins a sentence


@dataclass(frozen=True)
class Takes:
    """All the engines' takes of one passage, in order."""

    runs: list[Run]
    narrator: Narrator  # gives the contour: whoever says most, preferring those who use a model

    @cached_property
    def utterance(self) -> Utterance:
        """The takes end to end, as one utterance. Its words index the passage's tokens."""
        words: list[Word] = []
        breaks: dict[int, Boundary | None] = {}
        for run in self.runs:
            start = MARGIN
            if words and run.pause is None:
                start = words[-1].end + PAUSES[boundary_of(words[-1].punctuation)]
            elif words and run.pause is not None:
                start = words[-1].end + run.pause
                breaks[len(words) - 1] = Boundary.SENTENCE
            moved = run.take.utterance.shifted(start - run.take.utterance.words[0].start)
            words += [replace(word, token=word.token + run.first_token) for word in moved.words]
        if not words:
            return Utterance((), 0.0)
        language = self.narrator.engine.language
        target = moved.target if len(self.runs) == 1 else None
        return make_utterance(words, words[-1].end + MARGIN, language, breaks=breaks, target=target)

    @property
    def has_natural_contour(self) -> bool:
        """Whether any take keeps a contour that its engine learned from recordings."""
        return any(run.narrator.own_tune and run.narrator.engine.natural_tune for run in self.runs)

    def own_pitch(self, final: Utterance, *, relative: bool = False) -> Contour:
        """Return the engines' own F0 on the `final` timing: in Hz, or `relative` to each one's register."""
        times, f0 = [], []
        for run, spans in zip(self.runs, self._phone_spans_by_run(final), strict=True):
            target = run.take.utterance.retimed(spans, final.duration).target
            if target is not None:
                target = target.between(spans[0, 0], spans[-1, 1])
                times += target.times.tolist()
                f0 += (target.f0 / (run.narrator.engine.register if relative else 1)).tolist()
        return Contour(np.array(times), np.array(f0))

    def sound_end(self, final: Utterance) -> Seconds:
        """Return the end of the `final` timing, or the time at which its words have died away, if later."""
        runs = zip(self.runs, self._phone_spans_by_run(final), strict=True)
        return max([final.duration, *(spans[-1, 1] + run.narrator.engine.decay for run, spans in runs)])

    def render(self, final: Utterance, contour: Contour, renderer: Renderer, rate: int) -> Floats:
        """Render every take with the `final` timing and `contour`, and mix them at the sample rate `rate`."""
        samples = np.zeros(round(self.sound_end(final) * rate))
        for run, spans in zip(self.runs, self._phone_spans_by_run(final), strict=True):
            engine, start = run.narrator.engine, spans[0, 0] - MARGIN
            timed = run.take.utterance.retimed(
                spans - start, spans[-1, 1] - start + max(MARGIN, engine.decay)
            )
            sound = run.take.render(timed, contour.shifted(-start), renderer)
            mix_in(samples, resample(sound, engine.sample_rate, rate), round(start * rate))
        return samples

    def _phone_spans_by_run(self, final: Utterance) -> list[Floats]:
        """Split the phone spans of `final` into one array for each run."""
        sizes = [len(run.take.utterance.phones) for run in self.runs]
        return np.split(final.spans, np.cumsum(sizes, dtype=int))[:-1]


def speak_passage(
    passage: Passage, narrators: Narrators, *, own_tune: bool = False, seed: int | None = None
) -> Takes:
    """Have each narrator's engine speak its part of the passage.

    With `own_tune`, every engine speaks at its own pitch even if its narrator has a model.
    """
    runs = _speak_runs(passage, narrators, own_tune, seed)
    word_counts = Counter(run.narrator for run in runs for _ in run.take.utterance.words)
    main = max(
        word_counts,
        key=lambda narrator: (not narrator.own_tune, word_counts[narrator]),
        default=narrators.default,
    )
    return Takes(runs, main)


def _speak_runs(passage: Passage, narrators: Narrators, own_tune: bool, seed: int | None) -> list[Run]:
    """Make a take of each run of tokens, or a single take of labels that the engine can adopt."""
    if passage.labels and passage.labels.words and (take := narrators.default.engine.adopt(passage.labels)):
        return [Run(narrators.default, take, 0, None)]
    if passage.labels and not all(token.text for token in passage.tokens):
        raise InputError("these labels have phones but no words; use --engine units, or `predict`")
    runs: list[Run] = []
    first = 0
    for sentence, pause in zip(passage.sentences, passage.pauses, strict=True):
        earlier_runs = len(runs)
        for narrator, group in groupby(sentence.tokens, lambda token: narrators[token.style.speaker]):
            tokens = list(group)
            engine = narrator.engine if seed is None else narrator.engine.seeded(seed)
            take = engine.speak(
                expand_tokens(tokens, engine.language), own_tune=own_tune or narrator.own_tune
            )
            if take.utterance.words:
                runs.append(Run(narrator, take, first, pause if len(runs) == earlier_runs else None))
            first += len(tokens)
    return runs
