"""Read a W3C Pronunciation Lexicon Specification (PLS) file."""

from pathlib import Path

from ttsprosody.core.files import read_bytes
from ttsprosody.text import limits, markup
from ttsprosody.text.document import Document, quoted
from ttsprosody.text.markup import Element
from ttsprosody.text.pieces import Context, Lexicon, Pronunciation
from ttsprosody.text.pronounce import lexicon_key
from ttsprosody.text.recognise import decode_document
from ttsprosody.text.words import words_of

_LONGEST_GRAPHEME = 20  # words


def read_lexicon(path: Path, warnings: dict[str, str], language: str) -> Lexicon:
    document = Document(str(path), warnings=warnings)
    if path.stat().st_size > 4 * limits.DOCUMENT_CHARACTERS:
        raise document.error(Element("", {}, 1), "this lexicon is past the size limit; split it")
    tree = markup.parse(decode_document(read_bytes(path), str(path)), str(path))
    root = next(tree.find("lexicon"), None)
    if root is None:
        raise document.error(tree, "this is not a PLS lexicon; its root must be <lexicon>")
    lexicon = Lexicon()
    preferred: set[str] = set()
    for lexeme in root.find("lexeme"):
        if "role" in lexeme.attributes:
            document.warn(lexeme, "<lexeme> attribute role is not supported and is ignored")
        chosen = _choose(document, lexeme, root.attributes.get("alphabet", "ipa"))
        if chosen is None:
            continue
        how = Pronunciation(_text(document, chosen), chosen.name == "phoneme")
        for grapheme in lexeme.find("grapheme"):
            words = words_of(_text(document, grapheme), Context(language))
            if not 0 < len(words) <= _LONGEST_GRAPHEME:
                document.warn(grapheme, f"a <grapheme> needs 1 to {_LONGEST_GRAPHEME} words, or is ignored")
                continue
            key = lexicon_key(words) + ("." if words[-1].punctuation == "." else "")
            if key not in lexicon.entries or (_is_preferred(chosen) and key not in preferred):
                lexicon.entries[key] = how
            if _is_preferred(chosen):
                preferred.add(key)
            lexicon.longest = max(lexicon.longest, len(words))
    return lexicon


def _is_preferred(element: Element) -> bool:
    return element.attributes.get("prefer") == "true"


def _choose(document: Document, lexeme: Element, default_alphabet: str) -> Element | None:
    """The first preferred pronunciation, or else the first."""
    usable = []
    for child in lexeme.children:
        if isinstance(child, Element) and child.name in ("phoneme", "alias"):
            alphabet = child.attributes.get("alphabet", default_alphabet)
            if child.name == "alias" or alphabet.lower() == "ipa":
                usable.append(child)
            else:
                document.warn(child, f"alphabet {quoted(alphabet)} is not supported; write IPA")
    return max(usable, key=_is_preferred, default=None)


def _text(document: Document, element: Element) -> str:
    text, most = element.text.strip(), limits.PRONUNCIATION_CHARACTERS
    if len(text) > most:
        raise document.error(
            element, f"<{element.tag}> is longer than the limit of {most} characters; cut it"
        )
    return text
