"""Align a text with a single recording, when there is no other speech to learn the speaker from."""

from collections.abc import Sequence

import numpy as np

from ttsprosody.alignment.acoustic_model import FRAME_STEP, frame_levels, speech_span
from ttsprosody.alignment.dtw_search import dtw_feature_pair, dtw_features, resembles, unspoken_end
from ttsprosody.alignment.espeak_reference import Reference, join_references
from ttsprosody.alignment.forced_aligner import Aligner, UnalignedClip
from ttsprosody.alignment.mismatch_detection import LOUD_LEVEL, MAX_UNTRANSCRIBED
from ttsprosody.alignment.sentence_finder import LongRecording, find_sentences
from ttsprosody.audio.cepstra import HOP
from ttsprosody.core.contour import within_spans
from ttsprosody.core.units import Floats, Seconds

MAX_WHOLE_FRAMES = 2000  # in a longer recording the sentences are first found one by one
LONGEST_SENTENCE = 6000  # frames
MAX_TEMPO_RATIO = 3.0  # between the synthesiser's tempo and the speaker's


class MismatchError(Exception):
    """The recording does not say the text."""

    def __init__(self, sentence: int | None) -> None:
        """Note the first `sentence` that is not heard; `None` if the recording holds more than the text."""
        self.sentence = sentence


def loud_duration(blocks: Sequence[Floats]) -> Seconds:
    """Return for how long blocks of samples are loud. It costs far less than their cepstra."""
    power = np.concatenate(
        [block[: len(block) // HOP * HOP].reshape(-1, HOP).var(axis=1) for block in blocks]
    )
    if not len(power):
        return 0.0
    return float((frame_levels(10 * np.log10(power + 1e-12)[:, None]) > LOUD_LEVEL).sum() * FRAME_STEP)


def align_single_recording(sentences: Sequence[Reference], cepstra: Floats) -> list[Floats]:
    """Return the start and end of each sentence's phones in the recording, in seconds.

    Raises MismatchError if the recording does not say the text.
    """
    # 1. Take a short recording whole, and a long one sentence by sentence.
    part = speech_span(cepstra)
    if part.stop - part.start > MAX_WHOLE_FRAMES and len(sentences) > 1:
        found = find_sentences([LongRecording(sentences, cepstra)])[0].sentences
        if len(found) < len(sentences):
            raise MismatchError(min(set(range(len(sentences))) - found.keys()))
        groups = [([i], frames) for i, frames in found.items()]
    else:
        groups = [(list(range(len(sentences))), part)]

    # 2. Refuse a text and a sound of very different lengths.
    clips = []
    for indices, frames in groups:
        reference, sound = join_references([sentences[i] for i in indices]), cepstra[frames]
        reference_rows = len(dtw_features([reference.cepstra])[0].rows)
        recorded_rows = len(dtw_features([sound])[0].rows)
        if reference_rows > MAX_TEMPO_RATIO * recorded_rows:
            raise MismatchError(indices[0])
        if recorded_rows > MAX_TEMPO_RATIO * reference_rows or len(sound) > LONGEST_SENTENCE:
            raise MismatchError(None)
        clips.append(UnalignedClip(reference, sound, len(sound) * FRAME_STEP))
    # 3. Align, and check the result.
    aligner = Aligner.train(clips)
    spans: list[Floats] = []
    for clip, (indices, frames) in zip(clips, groups, strict=True):
        if (timed := aligner.align(clip)) is None:
            raise MismatchError(indices[0])
        sizes = np.cumsum([len(sentences[i].utterance.phones) for i in indices])
        spans += np.split(timed.spans + frames.start * FRAME_STEP, sizes[:-1])
    _require_match(sentences, cepstra, spans)
    return spans


def _require_match(sentences: Sequence[Reference], cepstra: Floats, spans: Sequence[Floats]) -> None:
    """Raise MismatchError unless each sentence sounds like the part of the recording that it was given.

    This is needed because a forced aligner fits any words to any sound.
    """
    templates, sound = dtw_feature_pair([sentence.cepstra for sentence in sentences], cepstra)
    for index, (template, phones) in enumerate(zip(templates, spans, strict=True)):
        first, stop = np.searchsorted(
            sound.frames, [phones[0, 0] / FRAME_STEP - 3, phones[-1, 1] / FRAME_STEP + 3]
        )
        if not resembles(template.rows, sound.rows[first:stop]):
            raise MismatchError(index)
    outside = ~within_spans(np.arange(len(cepstra)) * FRAME_STEP, np.vstack(spans))
    if (outside & (frame_levels(cepstra) > LOUD_LEVEL)).sum() * FRAME_STEP > MAX_UNTRANSCRIBED:
        raise MismatchError(None)
    # A few words that were never said take their time from their neighbours, and pass the tests above.
    reference_rows = np.vstack([template.rows for template in templates])
    if 2 * len(sound.rows) <= MAX_WHOLE_FRAMES and (end := unspoken_end(reference_rows, sound.rows)):
        raise MismatchError(0 if end == "first" else len(sentences) - 1)
