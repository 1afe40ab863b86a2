"""Speak a corpus's text, and score the sound against what its readers did."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ttsprosody.audio.sound import read_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.formats import helsinki
from ttsprosody.synthesis.speech import Speech
from ttsprosody.training.analysis import MAX_WHOLE_DURATION
from ttsprosody.training.annotation import read_annotation
from ttsprosody.training.corpus import Recording, read_corpus
from ttsprosody.training.spoken_scores import (
    ProminenceScore,
    Sound,
    SpokenScore,
    score_prominence,
    score_sounds,
)
from ttsprosody.training.transcripts import read_ids

Speak = Callable[[str], Speech]


def evaluate_from_text(corpus: PathLike, ids: PathLike | None, speak: Speak) -> SpokenScore | ProminenceScore:
    """Speak a corpus's text, and score the sound against what its readers did.

    `corpus` is a folder of recordings, or a file of the Helsinki Prosody Corpus. `ids` is a file that names
    the recordings or sentences to use. Without it, all are used.
    """
    if not Path(corpus).is_file():
        return score_sounds(_sound_pairs(read_corpus(corpus, ids), speak))
    sentences = {sentence.name: sentence for sentence in helsinki.read(corpus)}
    chosen = [sentences[name] for name in (read_ids(ids, sentences, corpus) if ids else sentences)]
    return score_prominence(
        (speak(s.text), [word.prominence for word in s.words]) for s in chosen if s.is_plain
    )


def _sound_pairs(recordings: Sequence[Recording], speak: Speak) -> Iterator[tuple[Sound, Sound]]:
    """Yield each usable recording with the synthesis of its transcript, and warn of the others."""
    for recording in recordings:
        try:
            text, recorded = _transcript(recording), read_sound(recording.audio)
            if len(recorded[0]) > MAX_WHOLE_DURATION * recorded[1]:
                raise InputError(f"it lasts over {MAX_WHOLE_DURATION:g} s; cut it into sentences")
        except InputError as error:
            log.warning(f"skipped {recording.name}: {error}")
            continue
        speech = speak(text)
        yield recorded, (speech.samples, speech.sample_rate)


def _transcript(recording: Recording) -> str:
    """Return a recording's text, from its transcript or else its labels."""
    text, labelled = (recording.text, None) if recording.text else read_annotation(recording, None)
    words = labelled.words if labelled else ()
    if text := text or " ".join(word.text + word.punctuation for word in words if word.text):
        return text
    raise InputError("its labels name no words; add a transcript")
