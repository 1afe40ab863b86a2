"""Render one passage: engine, rhythm, tune, layout, controls, vocoder."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.sound import limit, mix_in, read_sound, resample
from ttsprosody.audio.world import HIGHEST_F0, LOWEST_F0
from ttsprosody.core.contour import FRAME, Contour, span_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Clip, Token
from ttsprosody.core.units import Floats, Seconds, to_semitones
from ttsprosody.engines.base import Take
from ttsprosody.linguistics.structure import boundary_of, make_utterance
from ttsprosody.linguistics.utterance import Boundary, Utterance, Word
from ttsprosody.shaping.controls import Register, apply_volume, place_pitch
from ttsprosody.shaping.emphasis import emphasise
from ttsprosody.shaping.joins import Join
from ttsprosody.shaping.timing import PAUSES, Timeline, lay_out
from ttsprosody.synthesis.intonation import Delivery, intone
from ttsprosody.synthesis.narrators import Cast, Role
from ttsprosody.synthesis.passages import Passage
from ttsprosody.synthesis.speech import Speech, Timed, TimedMark

ENGINE_MODEL = "engine"  # the engine's own tune, through the same vocoder
LONGEST_PASSAGE: Seconds = 3600  # each is held in memory whole
MARGIN: Seconds = 4 * FRAME  # for a take to fade in and out


class _Run(NamedTuple):
    """Consecutive tokens of one sentence and one speaker."""

    role: Role
    take: Take
    first_token: int
    pause: Seconds | None  # before it, if it begins a sentence


@dataclass(frozen=True)
class Renderer:
    cast: Cast
    delivery: Delivery
    rhythm: str | None  # `voice`, `engine`, or whichever is better
    with_engine_contour: bool = False

    def __call__(self, passage: Passage) -> Speech:
        rate, tokens = self.cast.lead.engine.sample_rate, passage.tokens
        clips = {
            item.path: resample(*read_sound(item.path), rate)
            for item in passage.items
            if isinstance(item, Clip)
        }
        runs = self._speak(passage, own_tune=self.delivery.model == ENGINE_MODEL)
        neutral = _strung_together(runs)
        if runs and self._in_voice_rhythm(passage, _main_role(runs)):
            neutral = _main_role(runs).voice.rhythm.retime(neutral)
        lengths = {path: len(clip) / rate for path, clip in clips.items()}
        timeline = lay_out(passage.items, neutral, passage.pauses[0], lengths)
        final = timeline.utterance
        if final.duration > LONGEST_PASSAGE:
            raise InputError("one sentence, duration or contour lasts more than an hour; split it")

        speech = Speech(np.zeros(round(final.duration * rate)), rate)
        if runs:
            contour, joins = self._pitch(runs, neutral, timeline, tokens)
            samples = apply_volume(_mix(runs, final, contour, rate), rate, final, tokens)
            speech = Speech(samples, rate, contour, _timed_tokens(final.words, tokens), final, joins=joins)
        if runs and self.with_engine_contour:
            speech = replace(speech, engine_contour=self._engine_contour(passage, final))
        for clip, start in timeline.clips:
            mix_in(speech.samples, clips[clip.path] * 10 ** (clip.style.volume / 20), round(start * rate))
        marks = [TimedMark(*mark) for mark in timeline.marks]
        return replace(speech, samples=limit(speech.samples, rate), marks=marks)

    def _in_voice_rhythm(self, passage: Passage, role: Role) -> bool:
        if self.rhythm:
            return self.rhythm == "voice"
        return not (passage.said or role.engine.learned_rhythm) and role.voice.knows_rhythm(
            role.engine.language
        )

    def _speak(self, passage: Passage, *, own_tune: bool) -> list[_Run]:
        if passage.said and passage.said.words and (take := self.cast.lead.engine.adopt(passage.said)):
            return [_Run(self.cast.lead, take, 0, None)]
        if passage.said and not all(token.text for token in passage.tokens):
            raise InputError("these labels have phones but no words; use --engine units, or `predict`")
        runs: list[_Run] = []
        first = 0
        for sentence, pause in zip(passage.sentences, passage.pauses, strict=True):
            begun = len(runs)
            for role, group in groupby(sentence.tokens, lambda token: self.cast.role(token.style.speaker)):
                tokens = list(group)
                take = role.engine.speak(tokens, own_tune=own_tune)
                if take.utterance.words:
                    runs.append(_Run(role, take, first, pause if len(runs) == begun else None))
                first += len(tokens)
        return runs

    def _pitch(
        self, runs: Sequence[_Run], neutral: Utterance, timeline: Timeline, tokens: Sequence[Token]
    ) -> tuple[Contour, list[Join]]:
        """The model sees neutral timing, so that a rate or a break changes nothing outside its span."""
        final, voice = timeline.utterance, _main_role(runs).voice
        times = span_times(0, final.duration)
        width = max(float(to_semitones(voice.info.high, voice.info.low)), 1.0)
        registers = [Register(self.cast.role(token.style.speaker).engine.register, width) for token in tokens]
        if self.delivery.model == ENGINE_MODEL:
            own = _own_tune(runs, final, relative=True)
            tune, joins = to_semitones(own.at(times) if own.voiced.any() else np.ones(len(times)), 1), []
        else:
            intonation = intone(neutral, voice, self.delivery)
            tune = to_semitones(intonation.contour.at(final.map_times(times, neutral)), voice.info.median)
            joins = intonation.joins
        f0 = place_pitch(emphasise(tune, times, final, tokens), times, timeline, tokens, registers)
        contour = Contour(times, np.clip(f0, LOWEST_F0, HIGHEST_F0))
        at = neutral.map_times(np.array([join.time for join in joins]), final)
        ratios = contour.at(at) / voice.info.median / 2 ** (np.interp(at, times, tune) / 12)
        return contour, [
            Join(t, j.before * r, j.after * r) for j, t, r in zip(joins, at, ratios, strict=True)
        ]

    def _engine_contour(self, passage: Passage, final: Utterance) -> Contour:
        return _own_tune(self._speak(passage, own_tune=True), final, relative=False)


def _main_role(runs: Sequence[_Run]) -> Role:
    """A sentence has one tune: that of whoever says most of it."""
    return Counter(run.role for run in runs for _ in run.take.utterance.words).most_common(1)[0][0]


def _strung_together(runs: Sequence[_Run]) -> Utterance:
    """The takes as one utterance, whose words index the passage's tokens."""
    words: list[Word] = []
    breaks: dict[int, Boundary | None] = {}
    for run in runs:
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
    language, target = _main_role(runs).engine.language, moved.target if len(runs) == 1 else None
    return make_utterance(words, words[-1].end + MARGIN, language, breaks=breaks, target=target)


def _spans_of(runs: Sequence[_Run], final: Utterance) -> list[Floats]:
    return np.split(final.spans, np.cumsum([len(run.take.utterance.phones) for run in runs[:-1]], dtype=int))


def _own_tune(runs: Sequence[_Run], final: Utterance, *, relative: bool) -> Contour:
    """The takes' own pitch on the final timing: in Hz, or as a ratio to each engine voice's register."""
    times, f0 = [], []
    for run, spans in zip(runs, _spans_of(runs, final), strict=True):
        target = run.take.utterance.retimed(spans, final.duration).target
        if target is not None:
            target = target.between(spans[0, 0], spans[-1, 1])
            times += target.times.tolist()
            f0 += (target.f0 / (run.role.engine.register if relative else 1)).tolist()
    return Contour(np.array(times), np.array(f0))


def _mix(runs: Sequence[_Run], final: Utterance, contour: Contour, rate: int) -> Floats:
    samples = np.zeros(round(final.duration * rate))
    for run, spans in zip(runs, _spans_of(runs, final), strict=True):
        start = spans[0, 0] - MARGIN
        timed = run.take.utterance.retimed(spans - start, spans[-1, 1] - start + MARGIN)
        sound = run.take.render(timed, contour.shifted(-start))
        mix_in(samples, resample(sound, run.role.engine.sample_rate, rate), round(start * rate))
    return samples


def _timed_tokens(words: Sequence[Word], tokens: Sequence[Token]) -> list[Timed]:
    readings = ((index, list(group)) for index, group in groupby(words, lambda word: word.token))
    return [Timed(tokens[index].text, group[0].start, group[-1].end) for index, group in readings]
