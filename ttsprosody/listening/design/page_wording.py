"""The wording of the test page, which a study may replace or translate."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from ttsprosody.core.errors import InputError, log, unknown_choice
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.listening import DATA_FOLDER
from ttsprosody.listening.study import Scale

WORDS_FILE = DATA_FOLDER / "words.toml"
ENGLISH: dict[str, Any] = tomllib.loads(WORDS_FILE.read_text("utf-8"))
_PLACEHOLDER = re.compile(r"\{\w*\}")
_RIGHT_TO_LEFT = {"ar", "ckb", "dv", "fa", "he", "ps", "sd", "ug", "ur", "yi"}


def complete_wording(words: Mapping[str, Any], scale: Scale) -> dict[str, Any]:
    """Return all the page's wording, in English where the study has none of its own."""
    return {**ENGLISH, **words, "answers": words.get("answers") or list(scale.answers.values())}


def text_direction(language: str) -> str:
    """Return the HTML `dir` of a language: `rtl` or `ltr`."""
    return "rtl" if base_language(language) in _RIGHT_TO_LEFT else "ltr"


def check_wording(words: Mapping[str, Any], scale: Scale) -> None:
    """Check a study's wording against the English, and warn of what a translation leaves out."""
    english = complete_wording({}, scale)
    for key, value in words.items():
        if key not in english:
            raise unknown_choice("word", key, english)
        if isinstance(english[key], list):
            # An empty list of answers stands for the scale's own.
            labels = english[key] if (key, value) == ("answers", []) else value
            if not (
                isinstance(labels, list) and len(labels) == len(english[key]) and all(map(is_text, labels))
            ):
                raise InputError(f"{key}: give {len(english[key])} labels, in the order of {english[key]}")
        elif not is_text(value):
            raise InputError(f"{key}: give text in quotes")
        elif unfilled := set(_PLACEHOLDER.findall(value)) - set(
            placeholders := _PLACEHOLDER.findall(english[key])
        ):
            advice = f"use {' or '.join(placeholders)}" if placeholders else "remove it"
            raise InputError(f"{key}: nothing fills {min(unfilled)}; {advice}")
    if base_language(words.get("language", "en")) != "en":
        untranslated = [key for key, value in complete_wording(words, scale).items() if value == english[key]]
        if untranslated:
            log.warning(f"these words of the page stay in English: {', '.join(untranslated)}")


def is_text(value: object) -> bool:
    """Say whether `value` is a string that is not blank."""
    return isinstance(value, str) and bool(value.strip())
