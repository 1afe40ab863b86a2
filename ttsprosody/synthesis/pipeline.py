"""The way from a passage of script to speech. `synthesise` is the whole of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.renderers.base import HIGHEST_F0, LOWEST_F0
from ttsprosody.audio.sound import limit, mix_in, read_sound, resample
from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Clip, Token
from ttsprosody.core.units import Floats, Seconds, to_semitones
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.shaping.controls import Register, apply_volume, place_pitch
from ttsprosody.shaping.emphasis import emphasise
from ttsprosody.shaping.joins import Join
from ttsprosody.shaping.questions import with_rising_questions
from ttsprosody.shaping.timing import Timeline, lay_out
from ttsprosody.synthesis.breaths import in_voice_rhythm, with_breaths, without_breath_marks
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.intonation import Intonation, choose_pieces, join_pieces
from ttsprosody.synthesis.mixing import is_mixed, with_own_tunes
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import Passage
from ttsprosody.synthesis.speech import Speech, Timed, TimedMark
from ttsprosody.synthesis.takes import Takes, speak

LONGEST_PASSAGE: Seconds = 3600  # each is held in memory whole


def synthesise(
    passage: Passage, narrators: Narrators, config: SynthesisConfig, *, sound: bool = True
) -> Speech:
    """Without `sound`, the samples are silence of the right length."""
    rate = narrators.default.engine.sample_rate
    clips = _read_clips(passage, rate)

    # 1. Engine: the words, their phones and their sound, in the phrases that the voice would make.
    takes = speak(with_breaths(passage, narrators, config), narrators, seed=config.seed)
    voice = takes.narrator.voice

    # 2. Utterance: those words in their context and the voice's rhythm, then laid out as the markup asks.
    utterance = passage.like or _utterance(takes, passage, config)
    timeline = _timeline(passage, utterance, clips, rate)

    if passage.like:
        tune = _recorded_tune(passage.like, timeline.utterance, config.expressiveness)
    elif takes.narrator.own_tune or not utterance.words:
        tune = _engine_tune(takes, timeline.utterance, config.expressiveness)
    else:
        # 3. Model. It sees neutral timing, so that a rate or a break changes nothing outside its span.
        pieces = choose_pieces(utterance, voice, config)
        # 4. Joins.
        intonation = join_pieces(pieces, utterance, voice, config)
        tune = _retimed(intonation, utterance, timeline.utterance, voice.info.median)
        tune = tune._replace(semitones=with_own_tunes(tune.semitones, tune.times, takes, timeline.utterance))

    # 5. Shaping: emphasis, the engine's register, and SSML's pitch controls.
    contour = _shape(tune, timeline, passage.tokens, takes, narrators)

    # 6. Renderer.
    samples: Floats = np.zeros(round(timeline.utterance.duration * rate))
    if sound:
        samples = takes.render(timeline.utterance, contour, RENDERERS[config.renderer](), rate)
        samples = _finished(samples, rate, timeline, passage.tokens, clips)

    words, marks = (
        _timed_tokens(timeline.utterance.words, passage.tokens),
        map(TimedMark._make, timeline.marks),
    )
    speech = Speech(samples, rate, contour, words, timeline.utterance, list(marks), _joins_in(contour, tune))
    return replace(speech, punctuation=takes.punctuation(passage.tokens))


class Tune(NamedTuple):
    """On the final timing, in semitones about the speaker's median."""

    times: Floats
    semitones: Floats
    joins: Sequence[Join] = ()  # their heights are ratios to that median


def _read_clips(passage: Passage, rate: int) -> dict[Path, Floats]:
    return {
        item.path: resample(*read_sound(item.path), rate) for item in passage.items if isinstance(item, Clip)
    }


def _utterance(takes: Takes, passage: Passage, config: SynthesisConfig) -> Utterance:
    voice = takes.narrator.voice
    emphasised = {i for i, token in enumerate(passage.tokens) if token.style.emphasis}
    utterance = replace(without_breath_marks(takes.utterance), discourse=passage.discourse)
    utterance = voice.interpret(utterance, emphasised)
    keeps_timing = not config.rhythm and (passage.said or is_mixed(takes))
    if keeps_timing or not utterance.words or not in_voice_rhythm(takes.narrator, config):
        return utterance
    return voice.rhythm.retime(utterance)


def _timeline(passage: Passage, utterance: Utterance, clips: Mapping[Path, Floats], rate: int) -> Timeline:
    lengths = {path: len(clip) / rate for path, clip in clips.items()}
    timeline = lay_out(passage.items, utterance, passage.pauses[0], lengths)
    if timeline.utterance.duration > LONGEST_PASSAGE:
        raise InputError("one sentence, duration or contour lasts more than an hour; split it")
    return timeline


def _engine_tune(takes: Takes, final: Utterance, expressiveness: float) -> Tune:
    times, own = span_times(0, final.duration), takes.own_pitch(final, relative=True)
    ratios = own.at(times) if own.voiced.any() else np.ones(len(times))
    return Tune(times, expressiveness * to_semitones(ratios, 1))


def _recorded_tune(like: Utterance, final: Utterance, expressiveness: float) -> Tune:
    times = span_times(0, final.duration)
    ratios = like.target.at(final.map_times(times, like)) if like.target else np.ones(len(times))
    return Tune(times, expressiveness * to_semitones(ratios, 1))


def _retimed(intonation: Intonation, neutral: Utterance, final: Utterance, median: float) -> Tune:
    times = span_times(0, final.duration)
    semitones = to_semitones(intonation.contour.at(final.map_times(times, neutral)), median)
    moved = neutral.map_times(np.array([join.time for join in intonation.joins]), final)
    joins = [
        Join(t, j.before / median, j.after / median) for j, t in zip(intonation.joins, moved, strict=True)
    ]
    return Tune(times, semitones, joins)


def _shape(
    tune: Tune, timeline: Timeline, tokens: Sequence[Token], takes: Takes, narrators: Narrators
) -> Contour:
    if not timeline.utterance.words:
        return Contour(np.zeros(0), np.zeros(0))
    speaker = takes.narrator.voice.info
    width = max(float(to_semitones(speaker.high, speaker.low)), 1.0)
    registers = [Register(narrators[token.style.speaker].engine.register, width) for token in tokens]
    semitones = tune.semitones
    if takes.natural:
        semitones = with_rising_questions(semitones, tune.times, timeline.utterance)
    semitones = emphasise(semitones, tune.times, timeline.utterance, tokens, local=takes.natural)
    f0 = place_pitch(semitones, tune.times, timeline, tokens, registers)
    return Contour(tune.times, np.clip(f0, LOWEST_F0, HIGHEST_F0))


def _finished(
    samples: Floats, rate: int, timeline: Timeline, tokens: Sequence[Token], clips: Mapping[Path, Floats]
) -> Floats:
    """At the volumes asked for, with the clips mixed in, and never clipping."""
    samples = apply_volume(samples, rate, timeline.utterance, tokens)
    for clip, start in timeline.clips:
        mix_in(samples, clips[clip.path] * 10 ** (clip.style.volume / 20), round(start * rate))
    return limit(samples, rate)


def _joins_in(contour: Contour, tune: Tune) -> list[Join]:
    """In Hz, moved as far as shaping moved the tune there."""
    at = np.array([join.time for join in tune.joins])
    ratios = contour.at(at) / 2 ** (np.interp(at, tune.times, tune.semitones) / 12)
    return [Join(j.time, j.before * r, j.after * r) for j, r in zip(tune.joins, ratios, strict=True)]


def _timed_tokens(words: Sequence[Word], tokens: Sequence[Token]) -> list[Timed]:
    readings = ((index, list(group)) for index, group in groupby(words, lambda word: word.token))
    return [Timed(tokens[index].text, group[0].start, group[-1].end) for index, group in readings]
