"""Read a W3C Pronunciation Lexicon Specification (PLS) file."""

import os
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes
from ttsprosody.text import limits
from ttsprosody.text.format_detection import decode_document
from ttsprosody.text.pronunciations import ALPHABETS, entry_key
from ttsprosody.text.reader_types import Lexicon, Pronunciation, ReadingContext
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.tokeniser import tokenise_text
from ttsprosody.text.xml_parser import Element, parse_xml


def read_lexicon(path: Path, warnings: dict[str, str], language: str) -> Lexicon:
    """Read a PLS file, adding any warnings to `warnings`. `language` is used to tokenise its graphemes."""
    return parse_pls(lexicon_text(path, language), Document(str(path), warnings=warnings), language)


def lexicon_text(path: Path, language: str) -> str:
    """Return the text of a lexicon file, unless it is too large."""
    if os.path.isfile(path) and path.stat().st_size > 4 * limits.DOCUMENT_CHARACTERS:  # noqa: PTH113
        raise InputError(f"{path}:1: this lexicon is past the size limit; split it")
    return decode_document(read_bytes(path), str(path), language)


def parse_pls(text: str, document: Document, language: str) -> Lexicon:
    """Parse the text of a PLS file."""
    tree = parse_xml(text, document.source)
    root = next(tree.find("lexicon"), None)
    if root is None:
        raise document.error(tree, "this is not a PLS lexicon; its root must be <lexicon>")
    lexicon = Lexicon()
    preferred: set[str] = set()
    for lexeme in root.find("lexeme"):
        if "role" in lexeme.attributes:
            document.warn(lexeme, "<lexeme> attribute role is not supported and is ignored")
        chosen = _choose_pronunciation(document, lexeme, root)
        if chosen is None:
            continue
        text, is_phoneme = _checked_text(document, chosen), chosen.name == "phoneme"
        pronunciation = Pronunciation(
            ALPHABETS[_alphabet(chosen, root)](text) if is_phoneme else text, is_phoneme
        )
        for grapheme in lexeme.find("grapheme"):
            words = tokenise_text(_checked_text(document, grapheme), ReadingContext(language))
            if not 0 < len(words) <= limits.GRAPHEME_WORDS:
                document.warn(
                    grapheme, f"a <grapheme> needs 1 to {limits.GRAPHEME_WORDS} words, or is ignored"
                )
                continue
            key = entry_key(words)
            if key not in lexicon.entries or (_is_preferred(chosen) and key not in preferred):
                lexicon.entries[key] = pronunciation
            if _is_preferred(chosen):
                preferred.add(key)
            lexicon.max_words = max(lexicon.max_words, len(words))
    return lexicon


def _is_preferred(element: Element) -> bool:
    """Tell whether a `phoneme` or `alias` element is marked as preferred."""
    return element.attributes.get("prefer") == "true"


def _alphabet(element: Element, root: Element) -> str:
    """Return the alphabet of a `phoneme` element, which by default is the lexicon's."""
    return element.attributes.get("alphabet", root.attributes.get("alphabet", "ipa")).strip().lower()


def _choose_pronunciation(document: Document, lexeme: Element, root: Element) -> Element | None:
    """Return a lexeme's first preferred pronunciation, or else its first usable one."""
    usable = []
    for child in lexeme.children:
        if isinstance(child, Element) and child.name in ("phoneme", "alias"):
            alphabet = _alphabet(child, root)
            if child.name == "alias" or alphabet in ALPHABETS:
                usable.append(child)
            else:
                document.warn(child, f"alphabet {quoted(alphabet)} is not supported; write IPA or X-SAMPA")
    return max(usable, key=_is_preferred, default=None)


def _checked_text(document: Document, element: Element) -> str:
    """Return an element's stripped text, or raise `InputError` if it is too long."""
    text, limit = element.text.strip(), limits.PRONUNCIATION_CHARACTERS
    if len(text) > limit:
        raise document.error(
            element, f"<{element.tag}> is longer than the limit of {limit} characters; cut it"
        )
    return text
