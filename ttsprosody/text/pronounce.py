"""Say text another way: by an alias, by IPA, or as a lexicon asks."""

import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ttsprosody.core.script import Mark
from ttsprosody.text.pieces import Context, DraftToken, Piece, Pronunciation
from ttsprosody.text.signs import clean
from ttsprosody.text.words import words_of


def pronounce(written: Sequence[DraftToken], how: Pronunciation, context: Context) -> list[DraftToken]:
    """Words in place of `written`. They keep its last punctuation, and its say in where sentences end."""
    said = _in_ipa(written, how.text, context) if how.is_ipa else words_of(how.text, context)
    for word in said:
        word.stands_for = word.text
    if said and written:
        last = said[-1]
        said[0].stands_for = written[0].text
        last.stands_for, last.enclosed = written[-1].text, written[-1].enclosed
        last.punctuation = written[-1].punctuation or last.punctuation
    return said


def _in_ipa(written: Sequence[DraftToken], ipa: str, context: Context) -> list[DraftToken]:
    # People type an apostrophe for stress and a colon for length; U+02BC is IPA's own ejective.
    typed = "ʼ".join(clean(part) for part in ipa.split("ʼ")).replace("'", "ˈ").replace(":", "ː")
    parts = unicodedata.normalize("NFC", typed).strip().strip("/[]").split()
    if not parts:
        return [replace(word) for word in written]
    if len(parts) == len(written):
        return [replace(word, ipa=part) for word, part in zip(written, parts, strict=True)]
    whole = "".join(parts)
    return [DraftToken("-".join(word.text for word in written) or whole, context, ipa=whole)]


def lexicon_key(words: Sequence[DraftToken]) -> str:
    """How a run of words is looked up: with the punctuation inside it, but not that after it."""
    return " ".join([*(word.text + word.punctuation for word in words[:-1]), words[-1].text])


def apply_lexicons(pieces: Iterable[Piece]) -> Iterator[Piece]:
    stream = iter(pieces)
    ahead: deque[Piece] = deque()
    while (piece := ahead.popleft() if ahead else next(stream, None)) is not None:
        if not isinstance(piece, DraftToken) or piece.stands_for is not None or not piece.context.lexicons:
            yield piece
            continue
        run = _run(piece, ahead, stream)
        found = _look_up(run)
        if found is None:
            yield piece
            continue
        count, said = found
        while count > 1:  # marks inside the entry go before it
            if isinstance(passed := ahead.popleft(), DraftToken):
                count -= 1
            else:
                yield passed
        yield from said


def _run(first: DraftToken, ahead: deque[Piece], stream: Iterator[Piece]) -> list[DraftToken]:
    """`first` and the words after it that one entry could cover."""
    run, seen = [first], 0
    longest = max(lexicon.longest for lexicon in first.context.lexicons)
    while len(run) < longest:
        if seen == len(ahead):
            ahead.extend(islice(stream, 1))
        piece = ahead[seen] if seen < len(ahead) else None
        if isinstance(piece, DraftToken) and piece.stands_for is None and piece.context == first.context:
            run.append(piece)
        elif not isinstance(piece, Mark):
            break
        seen += 1
    return run


def _look_up(run: list[DraftToken]) -> tuple[int, list[DraftToken]] | None:
    """The longest entry of the first lexicon that has one: how many words it covers, and what to say."""
    context = run[0].context
    for lexicon in context.lexicons:
        for count in range(min(len(run), lexicon.longest), 0, -1):
            written = run[:count]
            key = lexicon_key(written)
            keys = [f"{key}.", key] if written[-1].punctuation.startswith(".") else [key]
            for form in (*keys, *(key[0].lower() + key[1:] for key in keys)):
                if how := lexicon.entries.get(form):
                    said = pronounce(written, how, context)
                    if said and form.endswith("."):
                        said[-1].abbreviated = True
                    return count, said if how.is_ipa else [_with_phonemes(word) for word in said]
    return None


def _with_phonemes(word: DraftToken) -> DraftToken:
    """PLS says the words of an alias by their phonemes, but never by their own aliases."""
    for lexicon in word.context.lexicons:
        how = lexicon.entries.get(word.text)
        if how and how.is_ipa:
            return replace(word, ipa=_in_ipa([word], how.text, word.context)[0].ipa)
    return word
