"""From eSpeak's events to words that each belong to one token."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from ttsprosody.core.units import Seconds
from ttsprosody.engines.espeak.library import PHONEME, WORD, EspeakEvent
from ttsprosody.engines.tokens import marked_phone
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone

_SHARED: Seconds = 0.02  # a phone shorter than this was sounded as part of the one before it
_CLOSURE: Seconds = 0.06

Spoken = list[Phone]


def words_of_tokens(
    events: Sequence[EspeakEvent],
    offsets: Sequence[int],
    duration: Seconds,
    alone: Callable[[int], list[str]],
) -> list[list[Spoken]]:
    """For each token, the phones of each word that it was read as.

    `offsets` are where the tokens begin in the text, and `alone(i)` is the IPA of token `i` by itself.
    """
    found: list[list[Spoken]] = [[] for _ in offsets]
    token = 0
    for position, phones in _words(events, duration):
        token = max(bisect_right(offsets, position) - 1, token)
        found[token].append(phones)
    # eSpeak reads "in the" as one word of the first token, leaving the next token with nothing.
    heard = [i for i, words in enumerate(found) if words]
    for first, stop in pairwise([*heard, len(found)]):
        if stop - first > 1:
            expected = {i: symbols for i in range(first, stop) if (symbols := alone(i))}
            if len(expected) > 1:
                phones = [phone for word in found[first] for phone in word]
                found[first] = []
                for i, share in zip(expected, _share_out(phones, list(expected.values())), strict=True):
                    found[i] = [share] if share else []
    return found


def _words(events: Sequence[EspeakEvent], duration: Seconds) -> list[tuple[int, Spoken]]:
    timed = [event for event in events if event.type in (WORD, PHONEME)]
    ends = iter([*[event.time for event in timed if event.type == PHONEME][1:], duration])
    words: list[tuple[int, Spoken]] = [(0, [])]
    for event in timed:
        if event.type == WORD:
            words.append((event.position, []))
        else:
            _append(words[-1][1], event.name, event.time, next(ends))
    return [word for word in words if word[1]]


def _append(phones: Spoken, name: str, start: Seconds, end: Seconds) -> None:
    symbol = name.strip("ˈˌ-")
    if not symbol or symbol.startswith("("):  # a pause, or a change of language
        return
    if phones and symbol in "ʲʰː":
        phones[-1] = replace(phones[-1], symbol=phones[-1].symbol + symbol, end=end)
        return
    if phones and phones[-1].end < start:  # a pause inside a word is a closure
        phones[-1] = replace(phones[-1], end=start)
    if phones and end - start < _SHARED:
        start = _give_up_tail(phones)
    if phones[1:] and phones[-1].symbol == "l" and phones[-1].duration < _CLOSURE and _is_stop(symbol):
        # The l of "help" is sounded inside the vowel; its own time is the stop's closure.
        liquid = phones.pop()
        phones.append(replace(liquid, start=_give_up_tail(phones), end=liquid.start))
        start = liquid.start
    if symbol not in "ʲʰː":
        phones.append(marked_phone(name, start, end))


def _give_up_tail(phones: Spoken) -> Seconds:
    """Cut a third off the last phone, and return its new end."""
    phones[-1] = replace(phones[-1], end=phones[-1].end - phones[-1].duration / 3)
    return phones[-1].end


def _is_stop(symbol: str) -> bool:
    return articulation(symbol).kind is PhoneClass.STOP


def _share_out(phones: Spoken, expected: Sequence[list[str]]) -> list[Spoken]:
    """Give each word as many vowels as it has alone, and then as many closing consonants."""
    shares = []
    for symbols in expected[:-1]:
        wanted = [i for i, symbol in enumerate(symbols) if articulation(symbol).kind is PhoneClass.VOWEL]
        vowels = [i for i, phone in enumerate(phones) if phone.kind is PhoneClass.VOWEL]
        cut = len(symbols)
        if 0 < len(wanted) < len(vowels):
            cut = min(vowels[len(wanted) - 1] + len(symbols) - wanted[-1], vowels[len(wanted)])
        cut = max(min(cut, len(phones) - 1), 0)
        shares.append(phones[:cut])
        phones = phones[cut:]
    return [*shares, phones]
