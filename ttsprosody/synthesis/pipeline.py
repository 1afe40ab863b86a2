"""The way from a passage of script to speech. `synthesise` is the whole of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.renderers.base import HIGHEST_F0, LOWEST_F0
from ttsprosody.audio.sound import limit, mix_in, read_sound, resample
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Clip, Token
from ttsprosody.core.units import Floats, Seconds, to_semitones
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.shaping.controls import Register, apply_volume, place_pitch
from ttsprosody.shaping.emphasis import emphasise
from ttsprosody.shaping.questions import with_rising_questions
from ttsprosody.shaping.timing import Timeline, lay_out
from ttsprosody.synthesis.breaths import in_voice_rhythm, with_breaths, without_breath_marks
from ttsprosody.synthesis.captions import as_written
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.intonation import choose_pieces, join_pieces
from ttsprosody.synthesis.mixing import is_mixed
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import Passage
from ttsprosody.synthesis.speech import Speech, Timed, TimedMark
from ttsprosody.synthesis.takes import Takes, speak
from ttsprosody.synthesis.tunes import Tune, engine_tune, model_tune, recorded_tune

LONGEST_PASSAGE: Seconds = 3600  # each is held in memory whole


def synthesise(
    passage: Passage, narrators: Narrators, config: SynthesisConfig, *, sound: bool = True
) -> Speech:
    """Without `sound`, the samples are silence of the right length."""
    rate = narrators.default.engine.sample_rate
    clips = _read_clips(passage, rate)

    # 1. Engine: the words, their phones and their sound, in the phrases that the voice would make.
    breathing = with_breaths(passage, narrators, config)
    takes = speak(breathing, narrators, seed=config.seed)
    voice = takes.narrator.voice

    # 2. Utterance: those words in their context and the voice's rhythm, then laid out as the markup asks.
    utterance = passage.like or _utterance(takes, passage, breathing, config)
    timeline = _timeline(passage, utterance, clips, rate)
    final = timeline.utterance

    if passage.like:
        tune = recorded_tune(passage.like, final, config.expressiveness)
    elif takes.narrator.own_tune or not utterance.words:
        tune = engine_tune(takes, final, config.expressiveness)
    else:
        # 3. Model. It sees neutral timing, so that a rate or a break changes nothing outside its span.
        pieces = choose_pieces(utterance, voice, config)
        # 4. Joins, and the ending that each sentence needs.
        intonation = join_pieces(pieces, utterance, voice, config)
        tune = model_tune(intonation, utterance, takes, final)

    # 5. Shaping: emphasis, the engine's register, and SSML's pitch controls.
    contour = _shape(tune, timeline, passage.tokens, takes, narrators)

    # 6. Renderer.
    samples: Floats = np.zeros(round(final.duration * rate))
    if sound:
        samples = takes.render(final, contour, RENDERERS[config.renderer](), rate)
        samples = _finished(samples, rate, timeline, passage.tokens, clips)

    words, marks = _timed_tokens(final.words, passage.tokens), list(map(TimedMark._make, timeline.marks))
    written = [as_written(passage.tokens[index]) for index, _ in groupby(word.token for word in final.words)]
    return Speech(samples, rate, contour, words, final, marks, tune.joins_in(contour), written=written)


def _read_clips(passage: Passage, rate: int) -> dict[Path, Floats]:
    return {
        item.path: resample(*read_sound(item.path), rate) for item in passage.items if isinstance(item, Clip)
    }


def _utterance(takes: Takes, passage: Passage, breathing: Passage, config: SynthesisConfig) -> Utterance:
    voice = takes.narrator.voice
    emphasised = {i for i, token in enumerate(passage.tokens) if token.style.emphasis}
    utterance = without_breath_marks(takes.utterance, passage, breathing)
    utterance = voice.interpret(replace(utterance, discourse=passage.discourse), emphasised)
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


def _shape(
    tune: Tune, timeline: Timeline, tokens: Sequence[Token], takes: Takes, narrators: Narrators
) -> Contour:
    if not timeline.utterance.words:
        return Contour(np.zeros(0), np.zeros(0))
    speaker = takes.narrator.voice.info
    width = max(float(to_semitones(speaker.high, speaker.low)), 1.0)
    engines = (narrators[token.style.speaker].engine for token in tokens)
    registers = [Register(engine.register, width, engine.natural_tune) for engine in engines]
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


def _timed_tokens(words: Sequence[Word], tokens: Sequence[Token]) -> list[Timed]:
    readings = ((index, list(group)) for index, group in groupby(words, lambda word: word.token))
    return [Timed(tokens[index].text, group[0].start, group[-1].end) for index, group in readings]
