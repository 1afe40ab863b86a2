"""Transfer a transcript's words, stress and punctuation onto phones that labels have already timed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.formats.phonesets import is_unknown, to_ipa
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone, Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word
from ttsprosody.numerics.edit_distance import edit_table

BOUNDARY = " "  # between two words of the text, and in each pause of the labels
MAX_DISTANCE = 0.42  # edit distance per phone, above which labels and text are different sentences


def has_unknown_words(labelled: Utterance) -> bool:
    """Tell whether the labels mark a word that their aligner had no pronunciation for."""
    return any(is_unknown(phone.label) for phone in labelled.phones)


def fill_unknown_words(labelled: Utterance, aligned: Utterance) -> Utterance:
    """Give each unknown word of `labelled` the phones that `aligned` has at that time.

    An aligner labels a word that its dictionary lacks as one long phone.
    """

    def filled(word: Word) -> Word:
        """Return `word`, with the aligned phones stretched over it if it is unknown."""
        if not any(is_unknown(phone.label) for phone in word.phones):
            return word
        inside = [w for w in aligned.words if word.start <= (w.start + w.end) / 2 < word.end]
        if not inside:
            return word
        phones = [phone for w in inside for phone in w.phones]
        edges = np.cumsum([0, *(phone.duration for phone in phones)])
        times = np.interp(edges, [0, edges[-1]], [word.start, word.end]).tolist()
        phones = [replace(phone, start=times[i], end=times[i + 1]) for i, phone in enumerate(phones)]
        text = word.text or inside[0].text
        return make_word(text, phones, labelled.language, punctuation=word.punctuation, token=word.token)

    return labelled.with_words(map(filled, labelled.words))


def transfer_words(labelled: Utterance, transcript: Utterance) -> Utterance | None:
    """Complete `labelled` with the words, stress and punctuation of the transcript's utterance.

    What the labels already have is kept. Returns `None` if the two are not the same sentence.
    """
    # 1. Align the two phone strings. `None` stands for a word boundary or a pause.
    text_phones = [(i, phone) for i, word in enumerate(transcript.words) for phone in (*word.phones, None)]
    label_phones: list[Phone | None] = []
    for phone, following in zip(labelled.phones, [*labelled.phones[1:], None], strict=True):
        label_phones += [phone] if following and following.start - phone.end < 1e-4 else [phone, None]
    places, difference = _align_phones(_symbols(label_phones), _symbols([phone for _, phone in text_phones]))
    if difference > MAX_DISTANCE * max(len(labelled.phones), len(transcript.phones), 10):
        return None
    matches = [text_phones[place] for phone, place in zip(label_phones, places, strict=True) if phone]
    sources = [i for i, _ in matches]

    # 2. Take the stress and the words from the transcript, if the labels have none.
    phones = list(labelled.phones)
    if all(to_ipa(phone.label, labelled.language)[1] is None for phone in phones):
        phones = _with_stress(phones, [phone for _, phone in matches])
    if any(word.text for word in labelled.words):
        sizes = [len(word.phones) for word in labelled.words]
        texts = [(word.text, word.token) for word in labelled.words]
    else:
        runs = [(transcript.words[i], len(list(run))) for i, run in groupby(sources)]
        sizes, texts = [size for _, size in runs], [(word.text, word.token) for word, _ in runs]

    # 3. Give each punctuation mark to the labelled word that it follows.
    word_of_phone = np.repeat(np.arange(len(sizes)), sizes)
    marks = [""] * len(sizes)
    for i, word in enumerate(transcript.words):
        # The last phone may have been matched to the next word, so the one before it places the mark.
        first, stop = np.searchsorted(sources, [i, i + 1])
        deciding = stop - 2 if stop - first > 2 else stop - 1
        marks[word_of_phone[max(deciding, 0)]] += word.punctuation
    if not any(word.punctuation for word in transcript.words) and any(word.text for word in labelled.words):
        marks = [word.punctuation for word in labelled.words]
    words = [
        make_word(text, phones[stop - size : stop], labelled.language, punctuation=mark, token=token)
        for (text, token), size, stop, mark in zip(texts, sizes, np.cumsum(sizes), marks, strict=True)
    ]
    return make_utterance(words, labelled.duration, labelled.language)


def _symbols(phones: Sequence[Phone | None]) -> list[str]:
    """Return the phones' symbols, with `BOUNDARY` for each `None`."""
    return [phone.symbol if phone else BOUNDARY for phone in phones]


def _with_stress(phones: Sequence[Phone], sources: Sequence[Phone | None]) -> list[Phone]:
    """Copy the stress of each of `sources` to one matched vowel: of a split diphthong, the more open part."""
    result = [replace(phone, stress=0) for phone in phones]
    for source, run in groupby(range(len(phones)), lambda i: sources[i]):
        vowels = [i for i in run if phones[i].kind is PhoneClass.VOWEL]
        if source and vowels:
            chosen = min(vowels, key=lambda i: articulation(phones[i].symbol).height)
            result[chosen] = replace(phones[chosen], stress=source.stress)
    return result


def _align_phones(label_phones: Sequence[str], text_phones: Sequence[str]) -> tuple[list[int], float]:
    """Align two phone strings by weighted edit distance.

    Returns the index in `text_phones` of each of `label_phones`, and the distance.
    """
    deletions = np.array([0.0 if symbol == BOUNDARY else 0.7 for symbol in text_phones])
    edges = np.array([True, *(symbol == BOUNDARY for symbol in text_phones)])
    substitutions = {
        symbol: np.array([_substitution_cost(symbol, other) for other in text_phones])
        for symbol in set(label_phones)
    }

    def insertion_costs(symbol: str) -> Floats:
        """Return the cost of inserting `symbol` at each place.

        It is more for a phone between words, or for a pause inside one.
        """
        return np.where(edges, 0.1, 1.5) if symbol == BOUNDARY else np.where(edges, 0.75, 0.7)

    rows = [(substitutions[symbol], insertion_costs(symbol)) for symbol in label_phones]
    costs = edit_table(rows, deletions)
    # Trace back a row at a time: skip any deletions, then see which of the other two edits led there.
    deleted = np.cumsum([0, *deletions])
    places, stop = [], len(text_phones)
    for above, (substitution, insertion) in zip(costs[-2::-1], reversed(rows), strict=True):
        substituted, inserted = np.append(np.inf, above[:-1] + substitution), above + insertion
        stop = int(np.argmin((np.minimum(substituted, inserted) - deleted)[: stop + 1]))
        matched = bool(substituted[stop] <= inserted[stop])
        places.append(min(stop if edges[stop] and not matched else stop - 1, len(text_phones) - 1))
        stop -= matched
    return places[::-1], float(costs[-1][-1])


@cache
def _substitution_cost(a: str, b: str) -> float:
    """Return the cost of substituting one phone for another, by how differently they are articulated."""
    if a == b or BOUNDARY in (a, b):
        return 0.0 if a == b else np.inf
    x, y = articulation(a), articulation(b)
    if x.kind is y.kind is PhoneClass.VOWEL:
        return 0.1 + 0.4 * (abs(x.place - y.place) + abs(x.height - y.height))
    if PhoneClass.VOWEL in (x.kind, y.kind):
        return 0.7 if PhoneClass.GLIDE in (x.kind, y.kind) or x.rhotic & y.rhotic else 1.5
    obstruents = max(x.kind, y.kind) <= PhoneClass.VOICED_FRICATIVE
    manner = 0.0 if x.kind is y.kind else 0.3 if obstruents else 0.7
    return 0.1 + manner + min(1.5 * abs(x.place - y.place), 0.6)
