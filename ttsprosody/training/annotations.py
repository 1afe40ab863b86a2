"""Read a recording's transcript and phone labels from the files beside it."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import decode, read_bytes
from ttsprosody.formats import phonesets, subtitles
from ttsprosody.formats.praat import interval_tiers
from ttsprosody.formats.registry import is_label_file, parse_label_file
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.text.language_detection import guess_language
from ttsprosody.text.reader import read_script
from ttsprosody.training.corpus import (
    DEFAULT_RECOGNISER,
    TEXT_SUFFIXES,
    Recording,
    clean_text,
    strip_timestamps,
)

LANGUAGE_SAMPLE = 40  # recordings
ENOUGH_RECORDINGS = 200  # recordings; more than any model needs


class Annotation(NamedTuple):
    """What a corpus says of one recording: its text, its timed phones, or both."""

    text: str  # empty if the labels need none
    labelled: Utterance | None


def read_annotation(recording: Recording, language: str | None) -> Annotation:
    """Read a recording's transcript and labels. Raises InputError if it has neither."""
    text, labelled, label_text = recording.text, None, ""
    for path in recording.companions:
        data, suffix = read_bytes(path), path.suffix.lower()
        if suffix in TEXT_SUFFIXES or (suffix == ".lab" and not _has_times(data)):
            text = text or _paragraphs(decode(data, str(path)), str(path))
        elif suffix == ".textgrid" and (words := _single_tier_text(data, path)):
            label_text = words
        elif labelled is None:
            source = parse_label_file(data, str(path), language=language)
            label_text = _text_of(source.utterance) or label_text
            if source.timed and source.utterance.words:
                labelled = replace(source.utterance, target=None)
                if source.format == "utt" and label_text:  # Festival has read the text already
                    return Annotation("", labelled)
    if not (text or label_text or labelled):
        raise InputError(f"it has no transcript; add one, or build with --transcribe {DEFAULT_RECOGNISER}")
    return Annotation(text or label_text, labelled)


def corpus_language(recordings: Sequence[Recording]) -> str | None:
    """Guess a corpus's language from its words, or else its phone names; `None` if neither is clear."""
    texts, by_phones = [], Counter[str | None]()
    for recording in recordings[:: max(len(recordings) // LANGUAGE_SAMPLE, 1)]:
        with suppress(InputError):  # it is reported when it is measured
            text, labelled = read_annotation(recording, None)
            texts.append(text)
            if labelled:
                texts.append(_text_of(labelled))
                by_phones[phonesets.guess_language(phone.label for phone in labelled.phones)] += 1
    return guess_language(" ".join(texts)) or max(by_phones, key=by_phones.__getitem__, default=None)


def max_sentences(recordings: Sequence[Recording]) -> int:
    """Return an upper bound on the examples that the recordings could give.

    Sentences are counted only in a corpus with so few recordings that a model might lack enough.
    """
    count = len(recordings)
    if count >= ENOUGH_RECORDINGS:
        return count
    for recording in recordings:
        with suppress(InputError):  # it is reported when it is measured
            count += sum(1 for _ in read_script(read_annotation(recording, None).text, markup=False)) - 1
    return max(count, len(recordings))


def _paragraphs(content: str, source: str) -> str:
    """Return a text or subtitles as clean paragraphs. These are kept because a heading has no full stop."""
    if subtitles.is_subtitles(content):
        content = subtitles.spoken_text(content, source)
    else:
        content = strip_timestamps(content)
    return "\n\n".join(filter(None, map(clean_text, re.split(r"\n\s*\n", content))))


def _has_times(data: bytes) -> bool:
    """Tell whether a .lab file holds timed labels, and not plain text for a forced aligner."""
    return is_label_file(data) or bool(re.search(rb"(?m)^#\s*$", data))


def _text_of(utterance: Utterance) -> str:
    """Join an utterance's words and punctuation into text."""
    return " ".join(word.text + word.punctuation for word in utterance.words if word.text)


def _single_tier_text(data: bytes, path: Path) -> str:
    """Return the text of a TextGrid whose only tier has words or sentences; "" for any other."""
    tiers = interval_tiers(decode(data, str(path)), str(path))
    if len(tiers) != 1 or re.search("ph[no]|seg|fonem|фонем", next(iter(tiers)).lower()):
        return ""
    return clean_text(
        " ".join(label for tier in tiers.values() for *_, label in tier if not phonesets.is_silence(label))
    )
