"""Train the default voice: default_voice.py CORPORA WORK OUTPUT [LEFT_OUT...]

WORK holds the corpora of synthetic_speech.py and the words.npz of word_predictor.py. Measured recordings are
kept there too. With speakers LEFT_OUT, it trains only what scoring on those speakers needs.
"""

import pickle
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import to_hertz, to_semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import SentenceType
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example, Request, session_levels
from ttsprosody.models.boosted.model import Boosted, BoostedTraining
from ttsprosody.models.question_line import QuestionLine
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.predictor import WordPredictor
from ttsprosody.shaping.join_correction import concatenate_pieces
from ttsprosody.training.contour_scores import pitch_percentiles
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.training.model_training import annotate_examples, describe_voice
from ttsprosody.training.provenance import Origin, describe_origins
from ttsprosody.voice.store import load_voice, write_voice

# Each speaker's share of the tune, chosen on sentences held back from train.txt.
SHARES = {
    "kathleen": 0.38,
    "arctic_bdl": 0.15,
    "arctic_slt": 0.03,
    "piper_lj": 0.27,
    "piper_cori": 0.1,
    "piper_john": 0.07,
}
# The networks' shares, in the same order, by a sentence's syllables. The recorded speakers read only short
# sentences, and predict each other best there; the long ones are Piper's.
BLENDS = {15: (0.78, 0.08, 0.02, 0.12, 0, 0), 25: (0.3, 0.1, 0, 0.42, 0.11, 0.07)}
INVENTORY = {"kathleen": 800, "arctic_bdl": 400, "piper_lj": 200, "piper_cori": 200}  # recordings
MEDIAN = load_voice("slt").info.median
SPREAD = 2.8  # semitones: the standard deviation of a lively reader's pitch
LOWEST, HIGHEST = -2.2, 3.3  # standard deviations; beyond them lie creak and the pitch tracker's errors
# Widening the networks' average also widens the dips at consonants, so they are made smaller beforehand.
CONSONANT_DETAIL = 0.5
CLEAR_CONSONANTS = 1.2  # times their recorded length; eSpeak's are easier to tell apart with more time


def measured(name: str, corpora: Path, work: Path) -> list[Example]:
    kept = work / f"{name}.pickle"
    if not kept.exists():
        ids = None if name.startswith("piper") else corpora / name / "train.txt"
        examples = load_examples(
            (corpora if ids else work) / name,
            ids=ids,
            language="nl" if name == "flemishguy" else "en-us",
            progress=True,
        )
        kept.write_bytes(pickle.dumps(examples))
    return pickle.loads(kept.read_bytes())


def in_one_register(examples: Sequence[Example]) -> list[Example]:
    """At `MEDIAN` and `SPREAD`, with no drift between recording sessions."""
    median = np.median(np.concatenate([e.pitch.f0[e.pitch.voiced] for e in examples]))
    tunes = []
    for example, level in zip(examples, session_levels(examples, median), strict=True):
        pitch, melody = (
            to_semitones(c.f0[example.pitch.voiced], median) for c in (example.pitch, example.melody)
        )
        tunes.append(melody + CONSONANT_DETAIL * (pitch - melody) - level)
    centre, deviation = np.median(np.concatenate(tunes)), np.std(np.concatenate(tunes))
    moved = []
    for example, tune in zip(examples, tunes, strict=True):
        f0 = np.zeros(len(example.pitch))
        f0[example.pitch.voiced] = to_hertz(
            SPREAD * np.clip((tune - centre) / deviation, LOWEST, HIGHEST), MEDIAN
        )
        moved.append(replace(example, pitch=Contour(example.pitch.times, f0)))
    return moved


def without_yes_no_questions(examples: Sequence[Example]) -> list[Example]:
    """Only Piper has any here, and it does not raise them as people do."""
    return [
        e for e in examples if all(p.sentence_type is not SentenceType.QUESTION for p in e.utterance.phrases)
    ]


def spoken_clearly(example: Example) -> Example:
    """For the rhythm alone, which reads only the phones' lengths."""
    utterance = example.utterance
    lengths = [p.duration * (1 if p.kind is PhoneClass.VOWEL else CLEAR_CONSONANTS) for p in utterance.phones]
    ends = np.cumsum(lengths)
    return replace(example, utterance=utterance.retimed(np.column_stack([ends - lengths, ends]), ends[-1]))


def spread_out(examples: Sequence[Example], count: int) -> list[Example]:
    count = min(count, len(examples))
    return [examples[i * len(examples) // count] for i in range(count)]


def centred(model: Boosted, examples: Sequence[Example], words: WordPredictor) -> Boosted:
    """With the median of what it says at `MEDIAN`, which widening about the mean does not keep."""
    tunes = []
    for example in spread_out(examples, 200):
        utterance = predict_accents(example.utterance, words)
        tune = concatenate_pieces(model.predict(utterance, Request(MEDIAN)), utterance.duration)
        tunes.append(tune.at(example.pitch.times[example.pitch.voiced]))
    offset, (centre, gain) = to_semitones(np.median(np.concatenate(tunes)), MEDIAN), model.widening
    return replace(model, widening=np.array([centre + offset / (gain - 1), gain]))


def provenance(speakers: dict[str, list[Example]], corpora: Path) -> dict:
    recorded = [name for name in speakers if not name.startswith("piper")]
    recordings = [r for name in recorded for r in read_corpus(corpora / name, corpora / name / "train.txt")]
    return {
        "sentences": sum(map(len, speakers.values())),
        "speakers": {
            name: {"share": SHARES[name], "minutes": round(sum(e.utterance.duration for e in examples) / 60)}
            for name, examples in speakers.items()
        },
        **describe_origins([Origin(recording) for recording in recordings]),
    }


def write_notice(corpora: Path, output: Path) -> None:
    others = [
        corpora / name for name in ("arctic_bdl/COPYING", "arctic_slt/COPYING", "ljspeech_timings/LICENSE")
    ]
    texts = [path.read_text("utf-8") for path in (Path(__file__).with_name("NOTICE-lively"), *others)]
    (output / "NOTICE").write_text("\n\n".join(texts), "utf-8")


def main(corpora: Path, work: Path, output: Path, left_out: Sequence[str]) -> None:
    words = WordPredictor.from_arrays(np.load(work / "words.npz"))
    speakers = {
        name: annotate_examples(
            in_one_register(without_yes_no_questions(measured(name, corpora, work))), words
        )
        for name in SHARES
        if name not in left_out
    }

    def among_these(shares: Iterable[float]) -> np.ndarray:
        kept = np.array([share for name, share in zip(SHARES, shares, strict=True) if name in speakers])
        return kept / kept.sum()

    # More networks cost a user nothing, since distil.py puts one in their place.
    training = BoostedTraining(networks=1 if left_out else 9)
    blends = {length: among_these(shares) for length, shares in BLENDS.items()}
    boosted = Boosted.of_speakers(
        list(speakers.values()), among_these(SHARES.values()), MEDIAN, training, blends
    )

    inventory = [
        replace(example, name=f"{name}/{example.name}")
        for name in speakers
        for example in spread_out(speakers[name], INVENTORY.get(name, 0))
    ]
    pitch = _, median, _ = pitch_percentiles(inventory)
    others = {} if left_out else {name: MODELS[name] for name in MODELS.own if name != "boosted"}
    parts = {name: kind.train(inventory, median, kind.Training()) for name, kind in others.items()}
    parts["rhythm"] = Rhythm.train([spoken_clearly(example) for example in inventory])
    asked = measured("flemishguy", corpora, work)
    parts["questions"] = QuestionLine.learn(asked, pitch_percentiles(asked)[1])
    parts |= {"boosted": centred(boosted, inventory, words), "words": words}

    info = describe_voice(output.name, "en-us", inventory, pitch, parts)
    # Piper hardly marks an exclamation, so those are left to the rule.
    types = {kind: count for kind, count in info.sentence_types.items() if kind != "exclamation"}
    info = replace(info, median=MEDIAN, sentence_types=types, licence="see NOTICE")
    output.mkdir(parents=True, exist_ok=True)
    write_voice(output, replace(info, provenance=provenance(speakers, corpora)), parts)
    write_notice(corpora, output)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]), sys.argv[4:])
