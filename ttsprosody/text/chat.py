"""What chat replies have that prose does not: emoji, fenced code and a model's reasoning."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.pronunciations import apply_pronunciation
from ttsprosody.text.reader_types import DraftToken, Piece, Pronunciation, TextRun

_REASONING_TAG = re.compile(r"(?i)(?<!`)<(/?)(?:think|thinking|thought|reasoning)>(?!`(?!``))")
_FENCE = re.compile(r"(?ms)^[ \t]*+(```|~~~).*?(?:^[ \t]*+\1[`~]*|\Z)")
# Every emoji has one of these. Signs such as © and ‼, which Unicode also counts, are left to be text.
_PICTOGRAPH = re.compile(
    "[\u20e3\u2139\u2194-\u21aa\u231a-\u23ff\u24c2\u25b6\u25c0\u25fb-\u27bf\u2934\u2935\u2b05-\u2b55"
    "\u3030\u303d\u3297\u3299\U0001f000-\U0001faff]"
)
_SKIN_TONE = re.compile("(?<=.)[\U0001f3fb-\U0001f3ff]")


def without_reasoning(text: str, *, keep_words: bool) -> str:
    """Blank out each `<think>` block, or only its tags. Every other character keeps its offset.

    A reply may have been cut off inside its block, and some models leave out the opening tag.
    """
    tags = list(_REASONING_TAG.finditer(text)) if "<" in text else []
    blocks: list[tuple[slice, slice]] = []  # the two tags of each, either of which may be empty
    opening: slice | None = None
    for tag in tags:
        if not tag[1]:
            opening = opening or slice(*tag.span())
        elif opening or (not blocks and not text.endswith(" ", 0, tag.start())):
            if not opening or text[opening.stop : tag.start()] not in (" and ", " or "):  # tags spoken of
                blocks.append((opening or slice(0, 0), slice(*tag.span())))
            opening = None
    if opening and not text[: opening.start].rpartition("\n")[2].strip(" \t\ufeff"):
        blocks.append((opening, slice(len(text), len(text))))
    if keep_words:
        return _blanked(text, (tag for block in blocks for tag in block))
    return _blanked(text, (slice(first.start, last.stop) for first, last in blocks))


def without_fences(text: str) -> str:
    """Blank out the fenced code in plain text. Every other character keeps its offset."""
    return _blanked(text, (slice(*fence.span()) for fence in _FENCE.finditer(text)))


def _blanked(text: str, places: Iterable[slice]) -> str:
    """Replace parts of a text, which are in order, with as many line ends."""
    parts, done = [], 0
    for place in places:
        parts += [text[done : place.start], "\n" * (place.stop - place.start)]
        done = place.stop
    return "".join([*parts, text[done:]])


def separate_emoji(pieces: Iterable[TextRun | Piece], *, skip: bool) -> Iterator[TextRun | Piece]:
    """Make each emoji a word of its own, or with `skip` leave it out."""
    for piece in pieces:
        if not isinstance(piece, TextRun) or piece.text.isascii() or not _PICTOGRAPH.search(piece.text):
            yield piece
            continue
        import emoji  # text with none does not pay for its tables

        done = 0
        for found in emoji.emoji_list(piece.text):
            start, end = found["match_start"], found["match_end"]
            if _PICTOGRAPH.search(found["emoji"]):
                yield piece.part(done, start)
                yield from (mark for _, mark in piece.part(start, end).marks)
                if not skip:
                    yield DraftToken(found["emoji"], piece.context, offsets=piece.locate(start, end))
                done = end
        yield piece.part(done, len(piece.text))


def name_emoji(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Have each emoji said by its name, as SSML's `sub` would."""
    for piece in pieces:
        is_word = isinstance(piece, DraftToken) and piece.original_text is None and not piece.spell
        if not (isinstance(piece, DraftToken) and is_word and _PICTOGRAPH.search(piece.text)):
            yield piece
        elif name := _emoji_name(piece.text, base_language(piece.context.language)):
            yield from apply_pronunciation([piece], Pronunciation(name, is_ipa=False), piece.context)
        else:
            yield piece


@cache
def _emoji_name(sequence: str, language: str) -> str | None:
    """Return an emoji's name in the Unicode CLDR, or None if the sequence is no emoji.

    In a language that the library lacks, eSpeak names it, but would say a skin tone in place of the name.
    """
    import emoji

    if not emoji.is_emoji(sequence):
        return None
    language = {"cmn": "zh"}.get(language, language)
    if language in emoji.LANGUAGES:
        name = emoji.demojize(sequence, delimiters=("", ""), language=language)
        if name != sequence:
            return name.replace("_", " ")
    return _SKIN_TONE.sub("", sequence)
