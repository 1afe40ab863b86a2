"""Every language of the embedded eSpeak, read through our reader and by the engine alone."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from ttsprosody.engines.base import expand_tokens
from ttsprosody.engines.espeak.abbreviations import rejoin_abbreviations
from ttsprosody.engines.espeak.data import data_path
from ttsprosody.engines.espeak.input_text import tokens_to_text
from ttsprosody.engines.espeak.library import PHONEME, session
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.synthesis.passages import split_into_passages
from ttsprosody.text.foreign_units import WORDS
from ttsprosody.text.reader import read_script

PROBES = {
    "numbers": "ta 7 105 1,5 2.75 1.000 1 000 −3 10-15 3/4 007 la",
    "ordinals": "ta 7. juni 3º 2-a 1st 5-én ma 42. Mana XIV. Lana",
    "abbreviations": "ta np. mana ul. Lana t.ex. mana zn. 5 la",
    "apostrophes": "l'ama d’ora 'n mana po' la o‘ma 'tala'",
    "signs": "5 % 3 € $4 a & o 2 + 2 = 4 @ * a/o",
    "punctuation": "Mana? Lana! Ta (ma) «la», na. Sa",
}
# What we read otherwise on purpose. English is compared as the drop-in reads it, with no rewriting.
IMPROVEMENTS = [
    ("pl", "3 < 5"),  # the sign is named
    ("cs", "To je Dr. Novák"),  # a title ends no sentence
    ("es", "Vino J. Ruiz"),  # nor does an initial or a listed abbreviation, in seven languages
    ("de", "am 3. Mai"),  # an ordinal before a noun
    ("el", "Τι; Καλά"),  # the Greek question mark ends a sentence
    ("he", "שָׁלוֹם"),  # vowel points are not spelled out
    ("fr", "un *mot*"),  # decoration is silent
    ("fr", "il fait -3"),  # in eight languages: a sign,
    ("nl", "het is 20.5"),  # a decimal with a dot,
    ("ru", "3,14"),  # a Russian decimal,
    ("ru", "22 %"),  # a percentage,
    ("es", "21 °C"),  # a temperature
    ("pl", "2,50 zł"),  # and money
    ("de", "an der 2. Ampel"),  # an ordinal has its ending
]
# In the languages whose amounts we read, the probes go without them.
AMOUNTS = re.compile(r" ?(?:1,5|−3|5 %|3 € \$4)")
STOP = 0.27  # seconds; a sentence's pause is 0.3, and a colon's 0.23

with session("en") as opened:
    LANGUAGES = {voice.file: voice.languages[0][0] for voice in opened.voices()}


def has_dictionary(file):
    lines = [line.split() for line in Path(data_path(), "lang", file).read_text().splitlines()]
    names = [line[1].split("-")[0] for line in lines if line[:1] in (["dictionary"], ["language"])]
    return any(Path(data_path(), f"{name}_dict").exists() for name in names)


def sounds(espeak, text):
    """The phones with their stress, and a bar where a sentence ends."""
    events = [event for event in espeak.synthesise(text)[1] if event.type == PHONEME]
    phones = [(a.name, a.time, b.time) for a, b in pairwise(events) if a.name and a.name[0] != "("]
    ends = ["|" * (b[1] - a[2] > STOP) for a, b in pairwise(phones)]
    return "".join(name + end for (name, _, _), end in zip(phones, [*ends, ""], strict=False))


def both_readings(voice, language, texts):
    """For each text, the engine's own reading and ours."""
    scripts = [read_script(text, language=language, as_engine=language.startswith("en")) for text in texts]
    read = [list(split_into_passages(rejoin_abbreviations(script, lambda _: voice))) for script in scripts]
    with session(voice) as espeak:
        for text, parts in zip(texts, read, strict=True):
            written = (
                "".join(tokens_to_text(expand_tokens(part.tokens, language), espeak)[1]) for part in parts
            )
            yield sounds(espeak, text), "|".join(filter(None, (sounds(espeak, part) for part in written)))


def test_every_language_is_covered():
    assert len(LANGUAGES) == 141
    # The wheel lists these three, but has no dictionary for them.
    assert [LANGUAGES[file] for file in LANGUAGES if not has_dictionary(file)] == ["fo", "kaa", "xex"]


@pytest.mark.parametrize("file", [file for file in LANGUAGES if has_dictionary(file)])
def test_we_give_the_engines_phones_and_sentence_ends(file):
    language, probes = LANGUAGES[file], list(PROBES.values())
    if base_language(language) in WORDS:
        probes = [AMOUNTS.sub("", probe) for probe in probes]
    readings = list(both_readings(file, language, probes))
    assert any(own for own, _ in readings)
    assert {kind: pair for kind, pair in zip(PROBES, readings, strict=True) if pair[0] != pair[1]} == {}


@pytest.mark.parametrize(("language", "text"), IMPROVEMENTS)
def test_each_improvement_is_still_a_difference(language, text):
    ((own, ours),) = both_readings(language, language, [text])
    assert own != ours
