"""Score the reading of homographs, beside eSpeak alone: homographs.py [DATA]

It scores the shipped classifier on the everyday sentences in homograph_sentences.txt. With DATA, the folder
that holds homographs/, it also cross-validates the recipe on Wikipedia Homograph Data. Each sentence is read
as the product reads it. Where the product gives no pronunciation, eSpeak's phones are judged.
"""

import runpy
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from statistics import mean
from unittest.mock import patch

from ttsprosody.engines.espeak.library import session
from ttsprosody.engines.piper.phonemes import split_by_word
from ttsprosody.numerics.edit_distance import levenshtein
from ttsprosody.text.english import homograph_model
from ttsprosody.text.english.homograph_readings import homographs

recipe = runpy.run_path(str(Path(__file__).parents[1] / "recipes/homographs.py"))
EVERYDAY = Path(__file__).with_name("homograph_sentences.txt")
FOLDS = 5
# Differences of notation, and of weak vowels, that tell no two readings apart.
ALIKE = str.maketrans({"ɒ": "ɑ", "ɐ": "ə", "ᵻ": "ɪ", "ɾ": "t", "ɚ": "əɹ", "ː": "", "ˌ": "", " ": ""})


@cache
def nearest_reading(spelling: str, ipa: str) -> int | None:
    """Return the index of the reading that is nearer to the IPA, or None if they are equally near."""
    said = list(ipa.translate(ALIKE))
    readings = homographs()[spelling].readings
    first, second = (levenshtein(list(r.american.translate(ALIKE)), said).total for r in readings)
    return None if first == second else int(second < first)


@cache
def espeak_reading(example) -> int | None:
    """Return the reading that eSpeak gives the homograph in its sentence."""
    with session("en-us", quick=True) as espeak:
        whole, *parts = (
            "".join(espeak.phonemes(text, ipa=True)) for text in ("".join(example[:3]), *example[:3])
        )
    return nearest_reading(example.word.lower(), split_by_word(whole, parts)[1].strip())


def product_reading(example) -> int | None:
    """Return the reading that the product gives the homograph."""
    window = recipe["locate"](example)
    given = [word.ipa for word in window.tokens[window.position].said if word.ipa]
    return nearest_reading(example.word.lower(), given[0]) if given else espeak_reading(example)


def cross_validate(examples: list) -> list[bool]:
    """Tell for each example whether it is read rightly by a classifier that was trained without its fold."""
    lexicon = recipe["read_lexicon"]()
    labelled = [(recipe["locate"](example), example.reading) for example in examples]
    right = [False] * len(examples)
    for fold in range(FOLDS):
        model = recipe["train"]([pair for i, pair in enumerate(labelled) if i % FOLDS != fold], lexicon)
        with patch.object(homograph_model, "shipped_model", lambda model=model: model):
            right[fold::FOLDS] = [product_reading(e) == e.reading for e in examples[fold::FOLDS]]
    return right


def report(name: str, examples: list, right: list[bool]) -> None:
    """Print the accuracy of the product, of eSpeak, and of always taking the commoner reading."""
    alone = [espeak_reading(example) == example.reading for example in examples]
    counts = Counter((example.word.lower(), example.reading) for example in examples)
    commoner = sum(max(counts[word, 0], counts[word, 1]) for word in {word for word, _ in counts})
    pairs = Counter(zip(right, alone, strict=True))
    print(
        f"{name}: {len(examples)} homographs, {mean(right):.1%} right; eSpeak alone {mean(alone):.1%}; "
        f"commoner reading {commoner / len(examples):.1%}; "
        f"{pairs[True, False]} of eSpeak's errors mended, {pairs[False, True]} new"
    )


def main(data: Path | None) -> None:
    """Print the scores."""
    everyday = recipe["read_marked"](EVERYDAY)
    right = [product_reading(example) == example.reading for example in everyday]
    report("Everyday", everyday, right)
    for example, is_right in zip(everyday, right, strict=True):
        if not is_right:
            print(f"  wrong: {example.before}[{example.word}]{example.after}")
    if data:
        wikipedia = recipe["read_wikipedia"](data)
        right = cross_validate(wikipedia)
        report("Wikipedia", wikipedia, right)
        print("  by fold:", *(f"{mean(right[fold::FOLDS]):.1%}" for fold in range(FOLDS)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
