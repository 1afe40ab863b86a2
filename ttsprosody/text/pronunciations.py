"""Apply the user's pronunciations: the aliases and IPA of `sub`, `phoneme` and lexicons."""

import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ttsprosody.core.script import Mark
from ttsprosody.linguistics.x_sampa import x_sampa_to_ipa
from ttsprosody.text.reader_types import DraftToken, Piece, Pronunciation, ReadingContext
from ttsprosody.text.tokeniser import add_clitic, clean_text, tokenise_text

# Each alphabet that `phoneme` may name, and how it becomes IPA.
ALPHABETS: dict[str, Callable[[str], str]] = {"ipa": str, "x-sampa": x_sampa_to_ipa, "xsampa": x_sampa_to_ipa}


def apply_pronunciation(
    written: Sequence[DraftToken],
    pronunciation: Pronunciation,
    context: ReadingContext,
    *,
    keep_spelling: bool = True,
) -> list[DraftToken]:
    """Return the tokens to speak in place of `written`.

    They keep its final punctuation and remember its text, so that sentences end in the same places. With
    `keep_spelling`, timings and captions show `written` too.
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
        if not pronunciation.is_ipa or len(spoken) != len(written):
            _stand_for(spoken, written, keep_spelling)
    return spoken


def _stand_for(spoken: Sequence[DraftToken], written: Sequence[DraftToken], keep_spelling: bool) -> None:
    """Give the spoken words the place of the written ones, and if asked their spelling and signs."""
    first, last = written[0], written[-1]
    for word in spoken:
        word.offsets = (first.offsets[0], last.offsets[1]) if first.offsets and last.offsets else None
        word.shown = "" if keep_spelling else None
    if keep_spelling:
        spoken[0].shown = "".join(w.before + w.text + (w.after or " ") for w in written[:-1]) + last.text
        spoken[0].shown = spoken[0].shown.removeprefix(first.before)
        spoken[0].opening_signs, spoken[-1].after = first.opening_signs, last.after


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


def entry_key(words: Sequence[DraftToken]) -> str:
    """Return the key under which a lexicon stores an entry. An abbreviation keeps its dot."""
    return lexicon_key(words) + ("." if words[-1].punctuation == "." else "")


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
            for form, clitic in _forms(written, lexicon.matches_capitals):
                if pronunciation := lexicon.entries.get(form):
                    spoken = apply_pronunciation(written, pronunciation, context)
                    if not pronunciation.is_ipa:
                        spoken = [_with_phonemes(word) for word in spoken]
                    if spoken and form.endswith("."):
                        spoken[-1].abbreviated = True
                    if spoken and clitic:
                        shown = spoken[-1].shown  # it has the clitic already
                        spoken[-1].text = spoken[-1].text.removesuffix(clitic)
                        add_clitic(spoken[-1], clitic)
                        spoken[-1].shown = shown
                    return count, spoken
    return None


def _forms(written: Sequence[DraftToken], capitals: bool) -> Iterator[tuple[str, str]]:
    """Yield the keys that may match some words, the closest first, each with any "'s" that it lacks."""
    key = lexicon_key(written)
    stems = [(f"{key}.", "")] if written[-1].punctuation.startswith(".") else []
    stems.append((key, ""))
    if key.endswith("'s") and len(key) > 2 and not written[0].context.verbatim:
        stems.append((key[:-2], "'s"))
    yield from stems
    yield from ((stem[0].lower() + stem[1:], clitic) for stem, clitic in stems)
    if (
        capitals and key.isupper() and len(key) > 3
    ):  # a heading or a shout; anything shorter may be an acronym
        yield from ((key.title(), ""), (key.lower(), ""))


def _with_phonemes(word: DraftToken) -> DraftToken:
    """Give a word of an alias its IPA from the lexicons. PLS never applies a second alias to it."""
    for lexicon in word.context.lexicons:
        pronunciation = lexicon.entries.get(word.text)
        if pronunciation and pronunciation.is_ipa:
            return replace(word, ipa=_attach_ipa([word], pronunciation.text, word.context)[0].ipa)
    return word
