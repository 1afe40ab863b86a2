"""The synthesis pipeline, from one passage of script to speech. `synthesise` lists its steps."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttsprosody.audio.renderers import DEFAULT_RENDERER, RENDERERS
from ttsprosody.audio.renderers.base import HIGHEST_F0, LOWEST_F0
from ttsprosody.audio.sound import limit_peaks, mix_in, quantise, read_sound, resample
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Clip, Token
from ttsprosody.core.units import Floats, Seconds, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.shaping.emphasis import emphasise
from ttsprosody.shaping.pitch_and_volume import Register, apply_pitch_controls, apply_volume
from ttsprosody.shaping.timing import Timeline, lay_out
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.contour_source import choose_contour, has_mixed_sources, with_question_rises
from ttsprosody.synthesis.engine_takes import Takes, speak_passage
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import Passage
from ttsprosody.synthesis.phrase_breaks import (
    uses_voice_rhythm,
    with_phrase_breaks,
    without_added_commas,
    without_engine_breaks,
)
from ttsprosody.synthesis.speech import Speech, TimedChapter, TimedMark, TimedText
from ttsprosody.synthesis.written_words import written_words

LONGEST_PASSAGE: Seconds = 3600  # each is held in memory whole


def synthesise(
    passage: Passage, narrators: Narrators, config: SynthesisConfig, *, sound: bool = True
) -> Speech:
    """Speak one passage. Without `sound`, the samples are silence of the right length.

    The samples may run past the utterance's end, by the engine's `decay`.
    The result depends on how the passage is spoken, and not on how or where it is written: see `with_text`.
    """
    rate = config.sample_rate or narrators.default.engine.sample_rate
    clips = _read_clips(passage, rate)

    # 1. Engine: the words, their phones and their sound, in the phrases that the voice would make.
    phrased = with_phrase_breaks(passage, narrators, config)
    takes = speak_passage(phrased, narrators, seed=config.seed)

    # 2. Utterance: those words in their context and the voice's rhythm, then laid out as the markup asks.
    utterance = passage.recorded or _neutral_utterance(takes, passage, phrased, config)
    timeline = _make_timeline(passage, utterance, clips, rate)
    final = timeline.utterance

    # 3. F0 contour, with its sentence endings: from a model, the engine or a recording.
    relative = choose_contour(passage, takes, utterance, final, config)
    semitones = with_question_rises(relative, passage, takes, final, config)

    # 4. Shaping: emphasis, the engine's register, and SSML's pitch controls.
    contour = _shape_pitch(semitones, relative.times, timeline, passage.tokens, takes, narrators)

    # 5. Renderer.
    samples: Floats = np.zeros(round(takes.sound_end(final) * rate))
    if sound:
        samples = takes.render(final, contour, RENDERERS[config.renderer or DEFAULT_RENDERER](), rate)
        samples = _finish_sound(samples, rate, timeline, passage.tokens, clips)

    marks = list(map(TimedMark._make, timeline.marks))
    return Speech(samples, rate, contour, utterance=final, marks=marks, joins=relative.joins_in(contour))


def with_text(speech: Speech, passage: Passage) -> Speech:
    """Give a passage's speech its written words, and their places, cues and chapter in the document."""
    tokens, spoken = passage.tokens, speech.utterance.words
    words, chapter = written_words(spoken, tokens), passage.sentences[0].chapter
    # Two chapters share the pause between them, so that neither's file begins or ends abruptly.
    silence = int(np.argmax(speech.samples != 0)) if chapter and len(speech.samples) else 0
    return replace(
        speech,
        words=[TimedText(word.text, word.start, word.end) for word in words],
        written=[word.caption for word in words],
        offsets=[word.offsets for word in words],
        cues=list(dict.fromkeys(cue for word in spoken if (cue := tokens[word.token].style.cue))),
        chapters=[TimedChapter(chapter, silence // 2 / speech.sample_rate)] if chapter else [],
    )


def _read_clips(passage: Passage, rate: int) -> dict[Path, Floats]:
    """Read the passage's SSML `audio` clips, at the sample rate `rate`."""
    return {
        item.path: resample(*read_sound(item.path), rate) for item in passage.items if isinstance(item, Clip)
    }


def _neutral_utterance(
    takes: Takes, passage: Passage, phrased: Passage, config: SynthesisConfig
) -> Utterance:
    """Give the engine's words the voice's accents and rhythm, before markup changes their timing."""
    voice = takes.narrator.voice
    emphasised = {i for i, token in enumerate(passage.tokens) if token.style.emphasis}
    keeps_timing = not config.rhythm and (passage.labels or has_mixed_sources(takes))
    retimes = not keeps_timing and uses_voice_rhythm(takes.narrator, config)
    utterance = takes.utterance
    if retimes and not passage.labels and voice.word_predictor(utterance.language):
        utterance = without_engine_breaks(utterance)
    utterance = without_added_commas(utterance, passage, phrased)
    utterance = _mark_quotation_ends(utterance, passage)
    utterance = voice.interpret(replace(utterance, discourse=passage.discourse), emphasised)
    return voice.rhythm.retime(utterance) if retimes and utterance.words else utterance


def _mark_quotation_ends(utterance: Utterance, passage: Passage) -> Utterance:
    """Set `Word.ends_quotation`, since engines do not pass quotation marks on."""
    if not (ends := passage.quotation_ends):
        return utterance
    return utterance.with_words(replace(word, ends_quotation=word.token in ends) for word in utterance.words)


def _make_timeline(
    passage: Passage, utterance: Utterance, clips: Mapping[Path, Floats], rate: int
) -> Timeline:
    """Lay the passage out in time, and refuse one that is too long to hold in memory."""
    lengths = {path: len(clip) / rate for path, clip in clips.items()}
    timeline = lay_out(passage.items, utterance, passage.pauses[0], lengths)
    if timeline.utterance.duration > LONGEST_PASSAGE:
        raise InputError("one sentence, duration or contour lasts more than an hour; split it")
    return timeline


def _shape_pitch(
    semitones: Floats,
    times: Floats,
    timeline: Timeline,
    tokens: Sequence[Token],
    takes: Takes,
    narrators: Narrators,
) -> Contour:
    """Return the final contour in Hz, with emphasis and SSML's pitch controls, in the engine's register."""
    if not timeline.utterance.words:
        return Contour(np.zeros(0), np.zeros(0))
    speaker = takes.narrator.voice.info
    width = max(float(to_semitones(speaker.high, speaker.low)), 1.0)
    engines = (narrators[token.style.speaker].engine for token in tokens)
    registers = [Register(engine.register, width, engine.natural_tune) for engine in engines]
    semitones = emphasise(
        semitones, times, timeline.utterance, tokens, keep_later_accents=takes.has_natural_contour
    )
    f0 = apply_pitch_controls(semitones, times, timeline, tokens, registers)
    return Contour(times, np.clip(f0, LOWEST_F0, HIGHEST_F0))


def _finish_sound(
    samples: Floats, rate: int, timeline: Timeline, tokens: Sequence[Token], clips: Mapping[Path, Floats]
) -> Floats:
    """Apply the volumes, mix in the clips, and limit the peaks so that nothing clips.

    The samples are rounded to 16 bits, as in any file, so that the cache can hold them exactly.
    """
    samples = apply_volume(samples, rate, timeline.utterance, tokens)
    for clip, start in timeline.clips:
        mix_in(samples, clips[clip.path] * 10 ** (clip.style.volume / 20), round(start * rate))
    return quantise(limit_peaks(samples, rate))
