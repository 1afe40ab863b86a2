"""Give quoted speech to a second speaker, as SSML's `voice` round each quotation would."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ttsprosody.core.script import Speaker
from ttsprosody.text.reader_types import DraftToken, Piece, TextBoundary

# Each opening quotation mark, and those that may close it. In English ‘ and ’ have become ' by now.
_CLOSERS = {
    '"': '"”', "“": '”"', "„": '“”"', "”": "”", "«": "»", "»": "«»", "‹": "›", "›": "‹",
    "「": "」", "『": "』", "'": "'", "‘": "'", "‚": "‘'",
}  # fmt: skip
_ELISION = re.compile(r"(?i)t(?:is|was|were|will|would)|em|cause|til|till|bout|round|n|\d\ds?")
_SAYS = re.compile(
    r"(?i)sa(?:y|ys|id|ying)|(?:shout|whisper|answer|ask|yell|mutter)(?:s|ed|ing)?|(?:cri|repli)e[sd]"
)
_LONGEST_PARAGRAPH = 5000  # pieces that are held back at once
_LONGEST_TERM = 3  # words


def mark_dialogue(pieces: Iterable[Piece], voice: str) -> Iterator[Piece]:
    """Pass the pieces on, with the engine voice `voice` for quoted words that name none of their own."""
    held: list[Piece] = []
    for piece in pieces:
        held.append(piece)
        is_boundary = isinstance(piece, TextBoundary) and piece >= TextBoundary.PARAGRAPH
        if is_boundary or len(held) >= _LONGEST_PARAGRAPH:
            yield from _mark_paragraph(held, voice)
            held = []
    yield from _mark_paragraph(held, voice)


def _mark_paragraph(pieces: list[Piece], voice: str) -> list[Piece]:
    """Change the speaker of one paragraph's quotations in place, and return its pieces."""
    words = [piece for piece in pieces if isinstance(piece, DraftToken)]
    for quotation in _quotations(words):
        for word in quotation:
            style = word.context.style
            if not style.speaker.name:
                speaker = Speaker(voice, style.speaker.language)
                word.context = replace(word.context, style=replace(style, speaker=speaker))
    return pieces


def _quotations(words: Sequence[DraftToken]) -> Iterator[Sequence[DraftToken]]:
    """Yield the words of each outermost quotation that is speech."""
    first = 0
    while first < len(words):
        sign = _opening_sign(words, first)
        last = _last_word(words, first, sign) if sign else None
        if last is not None and not _is_term(words, first, last):
            yield words[first : last + 1]
        first = (first if last is None else last) + 1


def _opening_sign(words: Sequence[DraftToken], index: int) -> str:
    """Return the quotation mark that opens at a word, or "". After a dash or a colon it needs no space."""
    joined = re.search(r"[-—–:：(\[]([\"“'‘«])$", words[index - 1].after or "") if index else None
    signs = words[index].opening_signs or (joined[1] if joined else "")
    sign = next((sign for sign in signs if sign in _CLOSERS), "")
    return "" if signs == "'" and _ELISION.fullmatch(words[index].written) else sign


def _last_word(words: Sequence[DraftToken], first: int, sign: str) -> int | None:
    """Return the index of a quotation's last word, or None if its mark proves to be an apostrophe.

    Speech that goes on in the next paragraph has no closing mark. A single mark straight after a word may
    be an apostrophe, as in "the boys' room", so it closes the quotation only if no surer one follows.
    """
    is_single, doubtful = "'" in _CLOSERS[sign], None
    for index in range(first, len(words)):
        after = words[index].after or ""
        if is_single and index > first and _opening_sign(words, index) == sign:
            return doubtful
        if any(closer in after for closer in _CLOSERS[sign]):
            if not is_single or not after.startswith("'"):
                return index
            doubtful = index if doubtful is None else doubtful
    opens_paragraph = first == 0 and words[0].written[:1].isupper()
    return doubtful if is_single and not (doubtful is None and opens_paragraph) else len(words) - 1


def _is_term(words: Sequence[DraftToken], first: int, last: int) -> bool:
    """Tell whether a quotation only sets off a term in mid-sentence, as in: the "fall line" is near."""
    if first == 0 or last - first >= _LONGEST_TERM or not words[first].written[:1].islower():
        return False
    before = words[first - 1]
    is_exclaimed = bool(set(words[last].punctuation) & set("?!"))
    return not (before.punctuation or is_exclaimed or _SAYS.fullmatch(before.written))
