"""Put the words, stress and punctuation of a transcript onto phones that labels have already timed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.formats.phonesets import is_unknown, to_ipa
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.structure import make_utterance, make_word
from ttsprosody.linguistics.utterance import Phone, Utterance, Word

EDGE = " "  # between two words of the text, and in each pause of the labels
MOST_DIFFERENCE = 0.42  # edit distance per phone, above which labels and text are different sentences


def has_unknown_words(labelled: Utterance) -> bool:
    return any(is_unknown(phone.label) for phone in labelled.phones)


def fill_unknown_words(labelled: Utterance, aligned: Utterance) -> Utterance:
    """An aligner labels a word that its dictionary lacks as one long phone. Give it those of `aligned`."""

    def filled(word: Word) -> Word:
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


def put_words(labelled: Utterance, read: Utterance) -> Utterance | None:
    """`labelled` with what it lacks taken from `read`, or `None` if they are not the same sentence."""
    written = [(i, phone) for i, word in enumerate(read.words) for phone in (*word.phones, None)]
    heard: list[Phone | None] = []
    for phone, following in zip(labelled.phones, [*labelled.phones[1:], None], strict=True):
        heard += [phone] if following and following.start - phone.end < 1e-4 else [phone, None]
    places, difference = _match(_symbols(heard), _symbols([phone for _, phone in written]))
    if difference > MOST_DIFFERENCE * max(len(labelled.phones), len(read.phones), 10):
        return None
    matches = [written[place] for phone, place in zip(heard, places, strict=True) if phone]
    sources = [i for i, _ in matches]

    phones = list(labelled.phones)
    if all(to_ipa(phone.label, labelled.language)[1] is None for phone in phones):
        phones = _stressed(phones, [phone for _, phone in matches])
    if any(word.text for word in labelled.words):
        sizes = [len(word.phones) for word in labelled.words]
        texts = [(word.text, word.token) for word in labelled.words]
    else:
        runs = [(read.words[i], len(list(run))) for i, run in groupby(sources)]
        sizes, texts = [size for _, size in runs], [(word.text, word.token) for word, _ in runs]

    owners = np.repeat(np.arange(len(sizes)), sizes)
    marks = [""] * len(sizes)
    for i, word in enumerate(read.words):
        # The last phone may have been matched to the next word, so the one before it places the mark.
        first, stop = np.searchsorted(sources, [i, i + 1])
        marks[owners[max(stop - 1 - (stop - first > 2), 0)]] += word.punctuation
    if not any(word.punctuation for word in read.words) and any(word.text for word in labelled.words):
        marks = [word.punctuation for word in labelled.words]
    words = [
        make_word(text, phones[stop - size : stop], labelled.language, punctuation=mark, token=token)
        for (text, token), size, stop, mark in zip(texts, sizes, np.cumsum(sizes), marks, strict=True)
    ]
    return make_utterance(words, labelled.duration, labelled.language)


def _symbols(phones: Sequence[Phone | None]) -> list[str]:
    return [phone.symbol if phone else EDGE for phone in phones]


def _stressed(phones: Sequence[Phone], sources: Sequence[Phone | None]) -> list[Phone]:
    """Each stress goes to one vowel: where labels split a diphthong, the more open part."""
    result = [replace(phone, stress=0) for phone in phones]
    for source, run in groupby(range(len(phones)), lambda i: sources[i]):
        vowels = [i for i in run if phones[i].kind is PhoneClass.VOWEL]
        if source and vowels:
            chosen = min(vowels, key=lambda i: articulation(phones[i].symbol).height)
            result[chosen] = replace(phones[chosen], stress=source.stress)
    return result


def _match(heard: Sequence[str], written: Sequence[str]) -> tuple[list[int], float]:
    """For each of `heard`, its place in `written` by the least edit distance; and that distance."""
    dropped = np.cumsum([0, *(0.0 if symbol == EDGE else 0.7 for symbol in written)])
    edges = np.array([True, *(symbol == EDGE for symbol in written)])
    rows = {symbol: np.array([_difference(symbol, other) for other in written]) for symbol in set(heard)}

    def added(symbol: str) -> Floats:
        """The cost of inserting `symbol` at each place: more for a phone between words or a pause in one."""
        return np.where(edges, 0.1, 1.5) if symbol == EDGE else np.where(edges, 0.75, 0.7)

    costs, arrivals = [dropped], []
    for symbol in heard:
        arrival = np.stack([np.append(np.inf, costs[-1][:-1] + rows[symbol]), costs[-1] + added(symbol)])
        costs.append(np.minimum.accumulate(arrival.min(axis=0) - dropped) + dropped)
        arrivals.append(arrival)
    places, stop = [], len(written)
    for arrival in reversed(arrivals):
        stop = int(np.argmin(arrival.min(axis=0)[: stop + 1] - dropped[: stop + 1]))
        matched = bool(arrival[0, stop] <= arrival[1, stop])
        places.append(min(stop if edges[stop] and not matched else stop - 1, len(written) - 1))
        stop -= matched
    return places[::-1], float(costs[-1][-1])


@cache
def _difference(a: str, b: str) -> float:
    if a == b or EDGE in (a, b):
        return 0.0 if a == b else np.inf
    x, y = articulation(a), articulation(b)
    if x.kind is y.kind is PhoneClass.VOWEL:
        return 0.1 + 0.4 * (abs(x.place - y.place) + abs(x.height - y.height))
    if PhoneClass.VOWEL in (x.kind, y.kind):
        return 0.7 if PhoneClass.GLIDE in (x.kind, y.kind) or x.rhotic & y.rhotic else 1.5
    obstruents = max(x.kind, y.kind) <= PhoneClass.VOICED_FRICATIVE
    manner = 0.0 if x.kind is y.kind else 0.3 if obstruents else 0.7
    return 0.1 + manner + min(1.5 * abs(x.place - y.place), 0.6)
