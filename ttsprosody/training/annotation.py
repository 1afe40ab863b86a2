"""What a corpus says of one recording: its text, its timed phones, or both."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import decode, read_bytes
from ttsprosody.formats import phonesets, subtitles, textgrid
from ttsprosody.formats.registry import is_source, parse_source
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.text.languages import guess_language
from ttsprosody.text.reader import read_script
from ttsprosody.training.corpus import DEFAULT_RECOGNISER, TEXTS, Recording
from ttsprosody.training.transcripts import clean, without_times

LANGUAGE_SAMPLE = 40  # recordings
PLENTY = 200  # recordings; more than any model needs


class Annotation(NamedTuple):
    text: str  # empty if the labels need none
    labelled: Utterance | None


def read_annotation(recording: Recording, language: str | None) -> Annotation:
    text, labelled, label_text = recording.text, None, ""
    for path in recording.companions:
        data, suffix = read_bytes(path), path.suffix.lower()
        if suffix in TEXTS or (suffix == ".lab" and not _has_times(data)):
            text = text or _prose(decode(data, str(path)), str(path))
        elif suffix == ".textgrid" and (words := _words_alone(data, path)):
            label_text = words
        elif labelled is None:
            source = parse_source(data, str(path), language=language)
            label_text = _text_of(source.utterance) or label_text
            if source.timed and source.utterance.words:
                labelled = replace(source.utterance, target=None)
                if source.format == "utt" and label_text:  # Festival has read the text already
                    return Annotation("", labelled)
    if not (text or label_text or labelled):
        raise InputError(f"it has no transcript; add one, or build with --transcribe {DEFAULT_RECOGNISER}")
    return Annotation(text or label_text, labelled)


def corpus_language(recordings: Sequence[Recording]) -> str | None:
    """By the words or else the names of the phones, if either makes it clear."""
    texts, by_phones = [], Counter[str | None]()
    for recording in recordings[:: max(len(recordings) // LANGUAGE_SAMPLE, 1)]:
        with suppress(InputError):  # it is reported when it is measured
            text, labelled = read_annotation(recording, None)
            texts.append(text)
            if labelled:
                texts.append(_text_of(labelled))
                by_phones[phonesets.guess_language(phone.label for phone in labelled.phones)] += 1
    return guess_language(" ".join(texts)) or max(by_phones, key=by_phones.__getitem__, default=None)


def most_sentences(recordings: Sequence[Recording]) -> int:
    """How many examples the recordings could give, as far as any model's needs go."""
    count = len(recordings)
    for recording in recordings if count < PLENTY else ():
        with suppress(InputError):  # it is reported when it is measured
            count += sum(1 for _ in read_script(read_annotation(recording, None).text, markup=False)) - 1
    return max(count, len(recordings))


def _prose(content: str, source: str) -> str:
    """A text or subtitles as paragraphs. These are kept because a heading ends with no full stop."""
    if subtitles.is_subtitles(content):
        content = subtitles.spoken_text(content, source)
    else:
        content = without_times(content)
    return "\n\n".join(filter(None, map(clean, re.split(r"\n\s*\n", content))))


def _has_times(data: bytes) -> bool:
    """A .lab holds either labels or, for a forced aligner, plain text."""
    return is_source(data) or bool(re.search(rb"(?m)^#\s*$", data))


def _text_of(utterance: Utterance) -> str:
    return " ".join(word.text + word.punctuation for word in utterance.words if word.text)


def _words_alone(data: bytes, path: Path) -> str:
    """The text of a TextGrid that has one tier, of words or sentences."""
    tiers = textgrid.tiers(decode(data, str(path)), str(path))
    if len(tiers) != 1 or re.search("ph[no]|seg|fonem|фонем", next(iter(tiers)).lower()):
        return ""
    return clean(
        " ".join(label for tier in tiers.values() for *_, label in tier if not phonesets.is_silence(label))
    )
