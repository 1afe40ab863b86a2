"""Apply the user's pronunciations: the aliases and IPA of `sub`, `phoneme` and lexicons."""

import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ttsprosody.core.script import Mark
from ttsprosody.linguistics.x_sampa import x_sampa_to_ipa
from ttsprosody.text.reader_types import DraftToken, Piece, Pronunciation, ReadingContext
from ttsprosody.text.tokeniser import clean_text, tokenise_text

# Each alphabet that `phoneme` may name, and how it becomes IPA.
ALPHABETS: dict[str, Callable[[str], str]] = {"ipa": str, "x-sampa": x_sampa_to_ipa, "xsampa": x_sampa_to_ipa}


def apply_pronunciation(
    written: Sequence[DraftToken], pronunciation: Pronunciation, context: ReadingContext
) -> list[DraftToken]:
    """Return the tokens to speak in place of `written`.

    They keep its final punctuation and remember its text, so that sentences end in the same places.
    """
    spoken = (
        _attach_ipa(written, pronunciation.text, context)
        if pronunciation.is_ipa
        else tokenise_text(pronunciation.text, context)
    )
    for word in spoken:
        word.original_text = word.text
    if spoken and written:
        last = spoken[-1]
        spoken[0].original_text = written[0].text
        last.original_text, last.enclosed = written[-1].text, written[-1].enclosed
        last.punctuation = written[-1].punctuation or last.punctuation
    return spoken


def _attach_ipa(written: Sequence[DraftToken], ipa: str, context: ReadingContext) -> list[DraftToken]:
    """Attach IPA to words: one part to each if the counts match, or else all of it to one joined token."""
    # People type an apostrophe for stress and a colon for length; U+02BC is IPA's own ejective.
    typed = "ʼ".join(clean_text(part) for part in ipa.split("ʼ")).replace("'", "ˈ").replace(":", "ː")
    parts = unicodedata.normalize("NFC", typed).strip().strip("/[]").split()
    if not parts:
        return [replace(word) for word in written]
    if len(parts) == len(written):
        return [replace(word, ipa=part) for word, part in zip(written, parts, strict=True)]
    whole = "".join(parts)
    return [DraftToken("-".join(word.text for word in written) or whole, context, ipa=whole)]


def lexicon_key(words: Sequence[DraftToken]) -> str:
    """Return the lexicon key of a run of words, with the punctuation inside it but not that after it."""
    return " ".join([*(word.text + word.punctuation for word in words[:-1]), words[-1].text])


def apply_lexicons(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Replace each word or phrase that has an entry in a lexicon in force."""
    stream = iter(pieces)
    ahead: deque[Piece] = deque()
    while (piece := ahead.popleft() if ahead else next(stream, None)) is not None:
        if not isinstance(piece, DraftToken) or piece.original_text is not None or not piece.context.lexicons:
            yield piece
            continue
        run = _candidate_words(piece, ahead, stream)
        found = _look_up(run)
        if found is None:
            yield piece
            continue
        count, spoken = found
        while count > 1:  # marks inside the entry go before it
            if isinstance(passed := ahead.popleft(), DraftToken):
                count -= 1
            else:
                yield passed
        yield from spoken


def _candidate_words(first: DraftToken, ahead: deque[Piece], stream: Iterator[Piece]) -> list[DraftToken]:
    """Return `first` and the following words that one entry could cover, buffering them in `ahead`."""
    run, seen = [first], 0
    max_words = max(lexicon.max_words for lexicon in first.context.lexicons)
    while len(run) < max_words:
        if seen == len(ahead):
            ahead.extend(islice(stream, 1))
        piece = ahead[seen] if seen < len(ahead) else None
        if isinstance(piece, DraftToken) and piece.original_text is None and piece.context == first.context:
            run.append(piece)
        elif not isinstance(piece, Mark):
            break
        seen += 1
    return run


def _look_up(run: list[DraftToken]) -> tuple[int, list[DraftToken]] | None:
    """Find the longest entry that starts the run, in the first lexicon that has one.

    Returns the number of words that it covers and the tokens to speak, or None.
    """
    context = run[0].context
    for lexicon in context.lexicons:
        for count in range(min(len(run), lexicon.max_words), 0, -1):
            written = run[:count]
            key = lexicon_key(written)
            keys = [f"{key}.", key] if written[-1].punctuation.startswith(".") else [key]
            for form in (*keys, *(key[0].lower() + key[1:] for key in keys)):
                if pronunciation := lexicon.entries.get(form):
                    spoken = apply_pronunciation(written, pronunciation, context)
                    if spoken and form.endswith("."):
                        spoken[-1].abbreviated = True
                    return count, spoken if pronunciation.is_ipa else [
                        _with_phonemes(word) for word in spoken
                    ]
    return None


def _with_phonemes(word: DraftToken) -> DraftToken:
    """Give a word of an alias its IPA from the lexicons. PLS never applies a second alias to it."""
    for lexicon in word.context.lexicons:
        pronunciation = lexicon.entries.get(word.text)
        if pronunciation and pronunciation.is_ipa:
            return replace(word, ipa=_attach_ipa([word], pronunciation.text, word.context)[0].ipa)
    return word
