"""Time a text by one recording of it, with no other speech to learn the speaker from."""

from collections.abc import Sequence

import numpy as np

from ttsprosody.alignment.aligner import Aligner, Unaligned
from ttsprosody.alignment.fit import LOUD, MOST_UNSPOKEN
from ttsprosody.alignment.frames import STEP, level, spoken_part
from ttsprosody.alignment.locating import Narration, locate
from ttsprosody.alignment.reading import Reading, join_readings
from ttsprosody.alignment.spotting import resembles, sketch_both, sketches, unspoken_end
from ttsprosody.core.contour import within
from ttsprosody.core.units import Floats

WHOLE = 2000  # frames; in a longer recording the sentences are first found one by one
LONGEST_SENTENCE = 6000  # frames
MOST_STRETCH = 3.0  # between the synthesiser's tempo and the speaker's


class MismatchError(Exception):
    def __init__(self, sentence: int | None) -> None:
        """`sentence` is the first that is not heard, or `None` if the recording holds more than the text."""
        self.sentence = sentence


def follow(sentences: Sequence[Reading], cepstra: Floats) -> list[Floats]:
    """For each sentence, the start and end of its phones in the recording. Raises MismatchError."""
    part = spoken_part(cepstra)
    if part.stop - part.start > WHOLE and len(sentences) > 1:
        found = locate([Narration(sentences, cepstra)])[0].sentences
        if len(found) < len(sentences):
            raise MismatchError(min(set(range(len(sentences))) - found.keys()))
        groups = [([i], frames) for i, frames in found.items()]
    else:
        groups = [(list(range(len(sentences))), part)]

    clips = []
    for indices, frames in groups:
        reading, sound = join_readings([sentences[i] for i in indices]), cepstra[frames]
        said, heard = (len(sketches([each])[0].rows) for each in (reading.cepstra, sound))
        if said > MOST_STRETCH * heard:
            raise MismatchError(indices[0])
        if heard > MOST_STRETCH * said or len(sound) > LONGEST_SENTENCE:
            raise MismatchError(None)
        clips.append(Unaligned(reading, sound, len(sound) * STEP))
    aligner = Aligner.train(clips)
    spans: list[Floats] = []
    for clip, (indices, frames) in zip(clips, groups, strict=True):
        if (timed := aligner.align(clip)) is None:
            raise MismatchError(indices[0])
        sizes = np.cumsum([len(sentences[i].utterance.phones) for i in indices])
        spans += np.split(timed.spans + frames.start * STEP, sizes[:-1])
    _check(sentences, cepstra, spans)
    return spans


def _check(sentences: Sequence[Reading], cepstra: Floats, spans: Sequence[Floats]) -> None:
    """An aligner fits any words to any sound, so each sentence is compared with the sound that it got."""
    templates, sound = sketch_both([sentence.cepstra for sentence in sentences], cepstra)
    for index, (template, phones) in enumerate(zip(templates, spans, strict=True)):
        first, stop = np.searchsorted(sound.frames, [phones[0, 0] / STEP - 3, phones[-1, 1] / STEP + 3])
        if not resembles(template.rows, sound.rows[first:stop]):
            raise MismatchError(index)
    outside = ~within(np.arange(len(cepstra)) * STEP, np.vstack(spans))
    if (outside & (level(cepstra) > LOUD)).sum() * STEP > MOST_UNSPOKEN:
        raise MismatchError(None)
    # A few words that were never said take their time from their neighbours, and pass the tests above.
    said = np.vstack([template.rows for template in templates])
    if 2 * len(sound.rows) <= WHOLE and (end := unspoken_end(said, sound.rows)):
        raise MismatchError(0 if end == "first" else len(sentences) - 1)
