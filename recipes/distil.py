"""Put one network in the place of the default voice's trees and networks: distil.py CORPORA WORK VOICE

WORK and VOICE are as default_voice.py left them.
"""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from default_voice import SHARES, measured, spread_out
from labelled_text import SCORED_CHAPTERS, read_clips, read_helsinki

from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.boosted.model import Boosted
from ttsprosody.shaping.sentence_endings import with_learned_types
from ttsprosody.synthesis.synthesiser import SilentSynthesiser
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.model_training import annotate_examples
from ttsprosody.voice.store import Voice, load_voice, rewrite_part

LONG_TEXTS = 3000
RECORDINGS = 600  # of each speaker
PARAGRAPH = 4  # sentences, so that some words are repeated or contrasted


def texts(corpora: Path) -> list[str]:
    clips = [clip["text"] for clip in read_clips(corpora) if not clip["id"].startswith(SCORED_CHAPTERS)]
    return [
        *(r.text for r in read_corpus(corpora / "kathleen", corpora / "kathleen/train.txt")),
        *(sentence.text for sentence in read_helsinki(corpora / "helsinki/train.txt")),
        *random.Random(0).sample(clips, LONG_TEXTS),
    ]


def spoken(texts: list[str], voice: Voice) -> Iterator[Utterance]:
    """Through eSpeak: mostly in the voice's rhythm, and sometimes in the engine's."""
    ours, engines = (SilentSynthesiser(voice=voice, model="line", rhythm=r) for r in ("voice", "engine"))
    for number, first in enumerate(range(0, len(texts), PARAGRAPH)):
        parts = (ours if number % 4 else engines).stream(" ".join(texts[first : first + PARAGRAPH]))
        yield from (part.utterance for part in parts if part.utterance.words)


def recorded(corpora: Path, work: Path, voice: Voice) -> Iterator[Utterance]:
    """With people's timing, as label files have it, and the whole range of focus."""
    for name in SHARES:
        examples = spread_out(measured(name, corpora, work), RECORDINGS)
        yield from (example.utterance for example in annotate_examples(examples, voice.word_predictor("en")))


def sentences(corpora: Path, work: Path, voice: Voice) -> Iterator[Utterance]:
    """As the model is given them."""
    for utterances in (spoken(texts(corpora), voice), recorded(corpora, work, voice)):
        for utterance in (with_learned_types(utterance, voice.learned_types) for utterance in utterances):
            yield from (replace(utterance, phrases=phrases) for phrases in utterance.sentences())


def main(corpora: Path, work: Path, folder: Path) -> None:
    voice = load_voice(folder)
    rewrite_part(voice, "boosted", voice.part("boosted", Boosted).distilled(sentences(corpora, work, voice)))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
