"""Train the default voice: default_voice.py DATA WORK OUTPUT

WORK holds the readings of kokoro_teacher.py and the words.npz of word_predictor.py.
"""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from blending import as_spoken, spread_out, widened
from kokoro_teacher import VOICES
from register import in_register
from steps import MEDIAN, step, stored_teacher

from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example, Stored
from ttsprosody.models.boosted.model import Boosted
from ttsprosody.models.boosted.network import Schedule
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.predictor import WordPredictor
from ttsprosody.training.contour_scores import pitch_percentiles
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.training.model_training import annotate_examples, describe_voice
from ttsprosody.training.provenance import Origin, describe_origins
from ttsprosody.voice.store import write_voice

# Each speaker's share of the contour.
RECORDED = {"kathleen": 0.16, "arctic_bdl": 0.1, "arctic_slt": 0.02}
TEACHER = dict.fromkeys(VOICES["en-us"].split(), 0.08)
SHARES = RECORDED | TEACHER
SCHEDULE = Schedule(epochs=10, rate=3e-3, most_steps=18000, weight_decay=0.1, dropout=0.15, outlier=4.0)
SPOKEN_SPREAD = 2.8  # semitones
INVENTORY = {"kathleen": 1000, "arctic_bdl": 600}  # recordings for the selectors, the rhythm and the rest
CLEAR_CONSONANTS = 1.2  # times their recorded length; eSpeak's are easier to tell apart with more time

Speakers = Mapping[str, Sequence[Example]]


def recorded_speakers(corpora: Path, work: Path) -> Speakers:
    """Measure each recorded speaker's training sentences, and move them to the common register."""
    speakers = {}
    for name in RECORDED:
        measure = partial(load_examples, corpora / name, ids=corpora / name / "train.txt", language="en-us")
        speakers[name] = in_register(step(work, name, measure), MEDIAN)
    return speakers


def spoken_clearly(example: Example) -> Example:
    """Lengthen an example's consonants, for the rhythm alone, which reads only the phones' lengths."""
    utterance = example.utterance
    lengths = [p.duration * (1 if p.kind is PhoneClass.VOWEL else CLEAR_CONSONANTS) for p in utterance.phones]
    ends = np.cumsum(lengths)
    return replace(example, utterance=utterance.retimed(np.column_stack([ends - lengths, ends]), ends[-1]))


def train_speakers(speakers: Speakers, rhythm: Rhythm, words: WordPredictor) -> Boosted:
    """Train the network, with an output for each of `SHARES`."""
    prepared = [as_spoken(speakers[name], rhythm, words, recorded=name in RECORDED) for name in SHARES]
    return Boosted.of_speakers(prepared, MEDIAN, SCHEDULE)


def sentence_types(speakers: Speakers) -> dict[str, int]:
    """Count the sentences of each type. Kokoro hardly marks an exclamation, so those are left to the rule."""
    kinds = (s[0].sentence_type for own in speakers.values() for e in own for s in e.utterance.sentences())
    counts = Counter(kind.name.lower() for kind in kinds)
    return {kind: counts[kind] for kind in ("statement", "wh_question")}


def provenance(speakers: Speakers, corpora: Path) -> dict:
    """Record how much of each speaker the voice heard, and which recordings."""
    recordings = [r for name in RECORDED for r in read_corpus(corpora / name, corpora / name / "train.txt")]
    return {
        "sentences": sum(map(len, speakers.values())),
        "speakers": {
            name: {"share": SHARES[name], "minutes": round(sum(e.utterance.duration for e in examples) / 60)}
            for name, examples in speakers.items()
        },
        **describe_origins([Origin(recording) for recording in recordings]),
    }


def write_notice(corpora: Path, output: Path) -> None:
    """Join the voice's own notice to those of its sources."""
    others = [
        corpora / name for name in ("arctic_bdl/COPYING", "arctic_slt/COPYING", "ljspeech_timings/LICENSE")
    ]
    texts = [path.read_text("utf-8") for path in (Path(__file__).with_name("NOTICE-lively"), *others)]
    (output / "NOTICE").write_text("\n\n".join(texts), "utf-8")


def main(data: Path, work: Path, output: Path) -> None:
    """Train each part that the work folder lacks, and write the voice."""
    corpora, words = data / "corpora", WordPredictor.from_arrays(np.load(work / "words.npz"))
    speakers = {**recorded_speakers(corpora, work), **stored_teacher(work, "en-us")}

    # 1. Everything but `boosted` learns from recorded people alone.
    inventory = [
        replace(example, name=f"{name}/{example.name}")
        for name, count in INVENTORY.items()
        for example in annotate_examples(spread_out(speakers[name], count), words)
    ]
    pitch = _, median, _ = pitch_percentiles(inventory)
    rhythm = step(work, "rhythm", lambda: Rhythm.train([spoken_clearly(example) for example in inventory]))
    parts: dict[str, Stored] = {"words": words, "rhythm": rhythm}

    # 2. `boosted` learns from everyone, and is widened on the teacher's varied sentences.
    network = step(work, "boosted", partial(train_speakers, speakers, rhythm, words))
    blend = network.blended(list(SHARES.values()))
    sample = [
        rhythm.retime(predict_accents(e.utterance, words)) for e in spread_out(speakers["af_sarah"], 400)
    ]
    parts["boosted"] = widened(blend, sample, MEDIAN, SPOKEN_SPREAD)

    for name in MODELS.own:
        if name not in parts:
            parts[name] = step(
                work, name, partial(MODELS[name].train, inventory, median, MODELS[name].Training())
            )

    info = replace(
        describe_voice(output.name, "en-us", inventory, pitch, parts),
        median=MEDIAN,
        sentence_types=sentence_types(speakers),
        learned_commas=True,
        licence="see NOTICE",
        provenance=provenance(speakers, corpora),
    )
    output.mkdir(parents=True, exist_ok=True)
    write_voice(output, info, parts)
    write_notice(corpora, output)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
