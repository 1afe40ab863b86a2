"""Bring a voice of an earlier format up to date as it is read. Its files are not touched.

Format 1 stored no names for its models' inputs, and no microprosody for its selectors. The lists here record
the columns that it had, in their order. They must never change, and so take nothing from today's features.

Format 2 had a word predictor with no recurrent layers, and a question line in every voice.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

FORMAT = 3

_SYLLABLE_FEATURES = """
    stress accent word_class word_accented word_syllables word_syllables_before word_syllables_after
    from_stress onset_size onset_class coda_size coda_class vowel_height vowel_reduced diphthong stress-2
    stress-1 stress+1 stress+2 accent-2 accent-1 accent+1 accent+2 word_class-2 word_class-1 word_class+1
    word_class+2 word_syllables-2 word_syllables-1 word_syllables+1 word_syllables+2 phrase_syllables_before
    phrase_syllables_after phrase_accents_before phrase_accents_after phrase_syllables phrase_position
    sentence_syllables_before sentence_syllables_after sentence_accents_before sentence_accents_after
    sentence_syllables sentence_position phrase_words_before phrase_words_after phrases_before phrases_after
    since_accent until_accent boundary boundary-1 punctuated sentence_type
"""
_PHONE_FEATURES = (
    _SYLLABLE_FEATURES
    + """
    kind kind-1 kind+1 place place-1 place+1 height height-1 height+1 rounded rounded-1 rounded+1 reduced
    reduced-1 reduced+1 complex complex-1 complex+1 rhotic rhotic-1 rhotic+1 kind-2 kind+2
    syllable_phones_before syllable_phones_after word_phones_before word_phones_after phrase_phones_before
    phrase_phones_after from_nucleus
"""
)
_SYLLABLE_TIMING_FEATURES = """
    onset vowel coda phrase_elapsed phrase_left phrase_share sentence_elapsed sentence_left sentence_share
"""
_FRAME_FEATURES = [
    *(
        f"{measure}_{scope}"
        for measure in ("seconds_into", "seconds_left_in", "progress_in", "length_of")
        for scope in ("phone", "vowel", "syllable", "word", "phrase", "sentence")
    ),
    *("length_of_phone-1", "length_of_phone+1", "length_of_vowel-1", "length_of_vowel+1"),
    *("seconds_since_accent", "seconds_until_accent"),
]
_CATEGORY_SIZES = (
    dict.fromkeys(["word_class", "word_class-1", "word_class+1"], 17)
    | dict.fromkeys(["kind", "kind-1", "kind+1", "kind-2", "kind+2", "onset_class", "coda_class"], 8)
    | {"sentence_type": 5}
)


def _network_inputs(feature: str) -> list[str]:
    """Return the names of the network columns that format 1 made from one phone feature."""
    if feature in _CATEGORY_SIZES:
        return [f"{feature}={value}" for value in range(-1, _CATEGORY_SIZES[feature])]
    if feature.startswith("word_class"):
        return [f"{feature}=0"]
    if feature.endswith(("before", "after", "_accent", "syllables")):
        return [f"log1p({feature})", f"{feature}=0"]
    return [feature]


_FORMAT_1_ARRAYS: dict[str, dict[str, Any]] = {
    "rhythm": {"inputs": _PHONE_FEATURES.split()},
    "tilt": {"inputs": (_SYLLABLE_FEATURES + _SYLLABLE_TIMING_FEATURES).split()},
    "boosted": {
        "tree_inputs": _PHONE_FEATURES.split() + _FRAME_FEATURES,
        "phone_inputs": [
            *(name for feature in _PHONE_FEATURES.split() for name in _network_inputs(feature)),
            "log_length",
            "pause",
        ],
        "moment_inputs": [
            *(f"sqrt({name})" for name in _FRAME_FEATURES),
            "near_phone_start",
            "near_phone_end",
        ],
    },
    "accent-groups": {
        "context_names": ["before", "after", "log_duration", "opens_sentence", "boundary", "position"],
        "guided": 6.0,
        "join": 0.3,
        "segmental": 0.0,
    },
    "chatr": {
        "segmental": 0.0,
        "structure_names": [
            "stress",
            "accent",
            "opens_word",
            "closes_word",
            "coda",
            "phrase_final",
            "sentence_final",
            "position",
        ],
    },
}
_FORMAT_2_ARRAYS: dict[str, dict[str, Any]] = {"words": {"recurrent": [], "focus_per_prominence": 0.5}}


def migrate_manifest(manifest: dict[str, Any], version: int) -> dict[str, Any]:
    """Add the keys that a manifest of an earlier format lacks."""
    if version == 2:
        return manifest | {"has_question_line": manifest.get("follows_context", False)}
    return manifest | {"lexicon": 1} if version == 1 else manifest


def migrate_arrays(part: str, arrays: Mapping[str, np.ndarray], version: int) -> Mapping[str, np.ndarray]:
    """Add the arrays that a part of an earlier format lacks.

    Arrays that the part already has are kept: `chatr tune` writes them into a voice of any format.
    """
    missing = {1: _FORMAT_1_ARRAYS, 2: _FORMAT_2_ARRAYS}.get(version, {}).get(part)
    if missing is None:
        return arrays
    return {key: np.array(value) for key, value in missing.items()} | dict(arrays)
