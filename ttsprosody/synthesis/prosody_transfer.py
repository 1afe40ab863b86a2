"""Copy the F0 contour and timing of a recording onto the same text, for the `like` option."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.alignment.corpus_free_aligner import (
    MAX_TEMPO_RATIO,
    MismatchError,
    align_single_recording,
    loud_duration,
)
from ttsprosody.alignment.espeak_reference import Reference
from ttsprosody.alignment.recording_quality import CURE, describe_poor_sound
from ttsprosody.audio.cepstra import RATE, mel_cepstra
from ttsprosody.audio.pitch import track_pitch
from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.sound import read_mono_blocks
from ttsprosody.core.contour import Contour, span_times, within_spans
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.models.base import Example
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.engine_takes import MARGIN, Takes, speak_passage
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import Passage, passage_of

LONGEST_RECORDING: Seconds = 1200  # it is held in memory whole
LENGTH_SLACK: Seconds = 10  # the aligner judges smaller differences in length, and names the sentence
QUOTED_WORDS = 6  # in an error message


def imitate(work: Iterable[Passage], recording: PathLike, narrators: Narrators) -> list[Passage]:
    """Return the passages, each with the recording's timing and contour in `recorded`."""
    blocks, passages = _read_recording(recording), list(work)
    # 1. Have the engine speak each passage, and align its phones to the recording.
    takes = _speak_within(passages, narrators, blocks, recording)
    if not takes:
        return passages
    samples = np.concatenate(blocks)
    samples = (samples - samples.mean()) / np.ptp(samples)
    cepstra = mel_cepstra(samples, RATE)
    poor_sound = describe_poor_sound([cepstra])
    try:
        spans = align_single_recording([_reference_reading(spoken) for spoken in takes.values()], cepstra)
    except MismatchError as error:
        if poor_sound:
            raise InputError(
                f"{recording}: it has {poor_sound}, in which the words cannot be found; {CURE}"
            ) from None
        unheard = None if error.sentence is None else passages[list(takes)[error.sentence]]
        raise _mismatch_error(recording, unheard) from None
    if poor_sound:
        log.warning(f"{recording}: it has {poor_sound}, so its tune may be copied badly; {CURE}")

    # 2. Track the recording's pitch.
    pitch = _speech_pitch(samples, np.vstack(spans))
    if not (median := pitch.median):
        raise InputError(f"{recording}: no pitch is heard in it; give a recording that is not whispered")

    # 3. Give each passage its stretch of the timing and the pitch.
    previous_end = None
    for (i, spoken), phones in zip(takes.items(), spans, strict=True):
        start, end = phones[0, 0] - MARGIN, phones[-1, 1] + MARGIN
        timed = replace(spoken.utterance, target=None).retimed(phones - start, end - start)
        melody = Example("", timed, pitch.between(start, end).shifted(-start), np.zeros(0)).melody
        # Silence at the start of the file is no pause of the speaker's, so it is not copied.
        pause = passages[i].pauses[0] if previous_end is None else max(phones[0, 0] - previous_end, MARGIN)
        recorded = replace(timed, target=melody.scaled(1 / median) if melody.voiced.any() else None)
        passages[i] = replace(passages[i], recorded=recorded, pauses=(pause, *passages[i].pauses[1:]))
        previous_end = phones[-1, 1]
    return passages


def imitate_labels(labels: Utterance, timed: bool, config: SynthesisConfig) -> tuple[Utterance, Contour]:
    """Return the labels and the recording's contour on their timing, in ratios to its median.

    Labels that are not `timed` take the recording's times.
    """
    if not all(word.text for word in labels.words):
        raise InputError("like: these labels have phones but no words; give a .utt, a TextGrid or text")
    narrators = Narrators(SynthesisConfig(language=labels.language, model="engine"))
    recorded = imitate([passage_of(labels)], config.like or "", narrators)[0].recorded
    if not (recorded and recorded.target):
        raise InputError("like: eSpeak can say none of these labels' words; give text")
    heard = [[word for word in recorded.words if word.token == i] for i in range(len(labels.words))]
    knots = [_warp_points(word, said) for word, said in zip(labels.words, heard, strict=True) if said]
    if not timed and all(heard):
        spans = [
            np.interp([(phone.start, phone.end) for phone in word.phones], *points)
            for word, points in zip(labels.words, knots, strict=True)
        ]
        labels = labels.retimed(np.vstack(spans), recorded.duration)
        knots = [_warp_points(word, said) for word, said in zip(labels.words, heard, strict=True)]
    times = span_times(0, labels.duration)
    ratios = recorded.target.at(np.interp(times, *np.hstack(knots)))
    return labels, Contour(times, ratios**config.expressiveness)


def _warp_points(word: Word, said: Sequence[Word]) -> Floats:
    """Return matching times in a labelled word (row 0) and in the recording of it (row 1).

    They are the word's edges, and the middles of its vowels if both have as many.
    """
    labelled, recorded = [word.start], [said[0].start]
    said_syllables = [syllable for part in said for syllable in part.syllables]
    if len(word.syllables) == len(said_syllables):
        labelled += [(syllable.nucleus.start + syllable.nucleus.end) / 2 for syllable in word.syllables]
        recorded += [(syllable.nucleus.start + syllable.nucleus.end) / 2 for syllable in said_syllables]
    return np.array([[*labelled, word.end], [*recorded, said[-1].end]])


def _read_recording(recording: PathLike) -> list[Floats]:
    """Read the recording as blocks of samples, and refuse one that is silent or too long."""
    blocks = []
    for block in read_mono_blocks(recording, RATE):
        blocks.append(block)
        if sum(map(len, blocks)) > LONGEST_RECORDING * RATE:
            raise InputError(
                f"{recording}: it lasts over {LONGEST_RECORDING / 60:.0f} minutes; say the text in parts"
            )
    if not any(len(block) and np.ptp(block) >= 0.002 for block in blocks):
        raise InputError(f"{recording}: it is silent; give a recording of the text")
    return blocks


def _speak_within(
    passages: Sequence[Passage], narrators: Narrators, blocks: Sequence[Floats], recording: PathLike
) -> dict[int, Takes]:
    """Have the engine speak the passages that have words, by index.

    A text that is far longer or shorter than the recording is refused here, before the costly analysis.
    """
    takes, length = {}, 0.0
    longest = 2 * MAX_TEMPO_RATIO * sum(map(len, blocks)) / RATE + LENGTH_SLACK
    for i, passage in enumerate(passages):
        if (spoken := speak_passage(passage, narrators)).runs:
            takes[i], length = spoken, length + float(np.diff(spoken.utterance.spans).sum())
        if length > longest:
            raise InputError(f"{recording}: it is far too short for the text; give a recording of all of it")
    if takes and loud_duration(blocks) > MAX_TEMPO_RATIO * length + LENGTH_SLACK:
        raise InputError(f"{recording}: it is far too long for the text; cut it down to these words")
    return takes


def _reference_reading(takes: Takes) -> Reference:
    """Render the takes on one note, as the reference that the recording is aligned to.

    The engine's own phones are the ones aligned, so that nothing need be mapped between phone sets.
    """
    engine, utterance = takes.narrator.engine, takes.utterance
    times = span_times(0, utterance.duration)
    flat = Contour(times, np.full(len(times), engine.register))
    samples = takes.render(utterance, flat, RENDERERS["psola"](), engine.sample_rate)
    return Reference(utterance, mel_cepstra(samples, engine.sample_rate))


def _speech_pitch(samples: Floats, spans: Floats) -> Contour:
    """Track the pitch, and keep it only inside the phones' `spans`."""
    pitch = track_pitch(samples, RATE)
    return pitch.scaled(within_spans(pitch.times, spans).astype(float))  # pauses may hold hum


def _mismatch_error(recording: PathLike, unheard: Passage | None) -> InputError:
    """Say how the recording differs from the text. `unheard` is the passage that it lacks, if any."""
    fault = "it holds speech that the text lacks"
    if unheard is not None:
        words = [token.text for token in unheard.tokens]
        ellipsis = "…" if len(words) > QUOTED_WORDS else ""
        fault = f'it does not say "{" ".join(words[:QUOTED_WORDS])}{ellipsis}"'
    return InputError(f"{recording}: {fault}; give a recording of this very text")
