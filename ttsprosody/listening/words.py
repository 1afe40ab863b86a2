"""The words of the test page, which a study may replace."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.listening.scales import Scale

WORDS_FILE = Path(__file__).with_name("words.toml")
ENGLISH: dict[str, Any] = tomllib.loads(WORDS_FILE.read_text("utf-8"))
_BLANK = re.compile(r"\{\w*\}")
_RIGHT_TO_LEFT = {"ar", "ckb", "dv", "fa", "he", "ps", "sd", "ug", "ur", "yi"}


def completed(words: Mapping[str, Any], scale: Scale) -> dict[str, Any]:
    """In English where the study has no word of its own."""
    return {**ENGLISH, **words, "answers": words.get("answers") or list(scale.answers.values())}


def direction(language: str) -> str:
    return "rtl" if base_language(language) in _RIGHT_TO_LEFT else "ltr"


def check_words(words: Mapping[str, Any], scale: Scale) -> None:
    english = completed({}, scale)
    for key, value in words.items():
        if key not in english:
            raise unknown("word", key, english)
        if isinstance(english[key], list):
            labels = english[key] if (key, value) == ("answers", []) else value
            if not (
                isinstance(labels, list) and len(labels) == len(english[key]) and all(map(is_text, labels))
            ):
                raise InputError(f"{key}: give {len(english[key])} labels, in the order of {english[key]}")
        elif not is_text(value):
            raise InputError(f"{key}: give text in quotes")
        elif strange := set(_BLANK.findall(value)) - set(blanks := _BLANK.findall(english[key])):
            cure = f"use {' or '.join(blanks)}" if blanks else "remove it"
            raise InputError(f"{key}: nothing fills {min(strange)}; {cure}")
    if base_language(words.get("language", "en")) != "en":
        left = [key for key, value in completed(words, scale).items() if value == english[key]]
        if left:
            log.warning(f"these words of the page stay in English: {', '.join(left)}")


def is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())
