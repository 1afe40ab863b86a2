"""Replace a built voice's `boosted` by a blend of its speaker and the teacher.

usage: taught_voice.py CORPUS IDS WORK VOICE

WORK holds the readings of kokoro_teacher.py in the voice's language.
"""

import sys
from pathlib import Path

import numpy as np
from blending import as_spoken, widened
from register import in_register
from teacher_corpus import teacher_examples

from ttsprosody.core.units import to_semitones
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.models.boosted.model import SPREAD, Boosted
from ttsprosody.models.boosted.network import Schedule
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.voice.store import load_voice, rewrite_part

TEACHER_SHARE = 0.35
SPEAKER_REPEATS = 2  # so that the teacher's many sentences do not drown the speaker's
SCHEDULE = Schedule(epochs=24, rate=3e-3, weight_decay=0.2, dropout=0.7, outlier=4.0)
NOTICE = """
The model "boosted" also learned from the F0 that Kokoro-82M (hexgrad; Apache License 2.0) predicts for
paragraphs of the Debian Reference. The voice holds none of that text.
"""


def main(corpus: Path, ids: Path, work: Path, folder: Path) -> None:
    """Train on the speaker and the teacher's voices in the speaker's register, and store the blend."""
    voice = load_voice(folder)
    language, median = base_language(voice.info.language), voice.info.median
    own = load_examples(corpus, ids=ids, language=voice.info.language)
    spread = np.concatenate([to_semitones(e.pitch.f0[e.pitch.voiced], median) for e in own]).std()
    teachers = teacher_examples(work / "teacher" / language, language).values()
    speakers = [
        as_spoken(own * SPEAKER_REPEATS, voice.rhythm, None, recorded=True),
        *(as_spoken(in_register(t, median, spread), voice.rhythm, None, recorded=False) for t in teachers),
    ]
    shares = [1 - TEACHER_SHARE, *[TEACHER_SHARE / len(teachers)] * len(teachers)]
    blend = Boosted.of_speakers(speakers, median, SCHEDULE).blended(shares)
    rewrite_part(voice, "boosted", widened(blend, [e.utterance for e in own], median, SPREAD * spread))
    with (folder / "NOTICE").open("a", encoding="utf-8") as notice:
        notice.write(NOTICE)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:5]))
