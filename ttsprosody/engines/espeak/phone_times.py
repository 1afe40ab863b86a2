"""Turn eSpeak's word and phoneme events into timed phones for each token."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from ttsprosody.core.units import Seconds
from ttsprosody.engines.base import parse_phone
from ttsprosody.engines.espeak.library import PHONEME, WORD, EspeakEvent
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone

_SHORTEST_PHONE: Seconds = 0.02  # a phone shorter than this was sounded as part of the one before it
_CLOSURE: Seconds = 0.06  # an /l/ shorter than this before a stop is really the stop's closure

WordPhones = list[Phone]


def align_words(
    events: Sequence[EspeakEvent],
    offsets: Sequence[int],
    duration: Seconds,
    phonemes_alone: Callable[[int], list[str]],
) -> list[list[WordPhones]]:
    """Return, for each token, the phones of each word that it was read as.

    `offsets` are where the tokens begin in the text. `phonemes_alone(i)` is token `i`'s IPA by itself.
    """
    token_words: list[list[WordPhones]] = [[] for _ in offsets]
    token = 0
    for position, phones in _group_events(events, duration):
        token = max(bisect_right(offsets, position) - 1, token)
        token_words[token].append(phones)
    # eSpeak reads "in the" as one word of the first token, leaving the next token with nothing.
    spoken_tokens = [i for i, words in enumerate(token_words) if words]
    for first, stop in pairwise([*spoken_tokens, len(token_words)]):
        if stop - first > 1:
            expected = {i: symbols for i in range(first, stop) if (symbols := phonemes_alone(i))}
            if len(expected) > 1:
                phones = [phone for word in token_words[first] for phone in word]
                token_words[first] = []
                for i, share in zip(
                    expected, _split_merged_words(phones, list(expected.values())), strict=True
                ):
                    token_words[i] = [share] if share else []
    return token_words


def _group_events(events: Sequence[EspeakEvent], duration: Seconds) -> list[tuple[int, WordPhones]]:
    """Group phoneme events into words, each with its position in the text."""
    timed = [event for event in events if event.type in (WORD, PHONEME)]
    ends = iter([*[event.time for event in timed if event.type == PHONEME][1:], duration])
    words: list[tuple[int, WordPhones]] = [(0, [])]
    for event in timed:
        if event.type == WORD:
            words.append((event.position, []))
        else:
            _append_phone(words[-1][1], event.name, event.time, next(ends))
    return [word for word in words if word[1]]


def _append_phone(phones: WordPhones, name: str, start: Seconds, end: Seconds) -> None:
    """Add one phoneme event to a word's phones, correcting times that do not match the sound."""
    symbol = name.strip("ˈˌ-")
    if not symbol or symbol.startswith("("):  # a pause, or a change of language
        return
    if phones and symbol in "ʲʰː":
        phones[-1] = replace(phones[-1], symbol=phones[-1].symbol + symbol, end=end)
        return
    if phones and phones[-1].end < start:  # a pause inside a word is a closure
        phones[-1] = replace(phones[-1], end=start)
    if phones and end - start < _SHORTEST_PHONE:
        start = _shorten_last_phone(phones)
    if phones[1:] and phones[-1].symbol == "l" and phones[-1].duration < _CLOSURE and _is_stop(symbol):
        # The l of "help" is sounded inside the vowel; its own time is the stop's closure.
        liquid = phones.pop()
        phones.append(replace(liquid, start=_shorten_last_phone(phones), end=liquid.start))
        start = liquid.start
    if symbol not in "ʲʰː":
        phones.append(parse_phone(name, start, end))


def _shorten_last_phone(phones: WordPhones) -> Seconds:
    """Cut the last third off the last phone, and return its new end."""
    phones[-1] = replace(phones[-1], end=phones[-1].end - phones[-1].duration / 3)
    return phones[-1].end


def _is_stop(symbol: str) -> bool:
    """Return whether an IPA symbol is a voiceless stop."""
    return articulation(symbol).kind is PhoneClass.STOP


def _split_merged_words(phones: WordPhones, expected: Sequence[list[str]]) -> list[WordPhones]:
    """Split the phones of words that eSpeak ran together, given each word's `expected` symbols.

    Each word gets as many vowels as it has alone, and then as many final consonants.
    """
    shares = []
    for symbols in expected[:-1]:
        expected_vowels = [
            i for i, symbol in enumerate(symbols) if articulation(symbol).kind is PhoneClass.VOWEL
        ]
        vowels = [i for i, phone in enumerate(phones) if phone.kind is PhoneClass.VOWEL]
        cut = len(symbols)
        if 0 < len(expected_vowels) < len(vowels):
            cut = min(
                vowels[len(expected_vowels) - 1] + len(symbols) - expected_vowels[-1],
                vowels[len(expected_vowels)],
            )
        cut = max(min(cut, len(phones) - 1), 0)
        shares.append(phones[:cut])
        phones = phones[cut:]
    return [*shares, phones]
