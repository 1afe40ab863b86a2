"""The entry point of text analysis: read plain text, Markdown or SSML as sentences."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ttsprosody.core.script import Sentence
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.english import normalise_sentence
from ttsprosody.text.format_detection import decode_document, detect_format
from ttsprosody.text.plain_text import read_plain_text
from ttsprosody.text.pronunciations import apply_lexicons
from ttsprosody.text.quotations import mark_reported
from ttsprosody.text.reader_types import Piece, ReadingContext, TextRun
from ttsprosody.text.sentence_splitter import split_sentences
from ttsprosody.text.tokeniser import tokenise


def read_script(
    content: str | bytes,
    *,
    source: str = "<text>",
    folder: Path | None = None,
    language: str = "en",
    markup: bool | str | None = None,
    as_engine: bool = False,
) -> Iterator[Sentence]:
    """Read plain text, Markdown or SSML as sentences. Any `InputError` is raised before the first of them.

    Args:
        content: The document, as text or as undecoded bytes.
        source: Its name in messages. A suffix such as `.md` marks it as Markdown.
        folder: The only folder from which `audio` and `lexicon` may read.
        language: The language wherever `xml:lang` gives none.
        markup: `plain` or False, `ssml` or True, or `markdown`. None detects the format.
        as_engine: Rewrite no word, and guess no language or layout.

    >>> [[token.text for token in sentence.tokens] for sentence in read_script("Dr. Lee left. Why?")]
    [['Dr.', 'Lee', 'left'], ['Why']]
    """
    # 1. Decode and parse the document.
    text = decode_document(content, source, language) if isinstance(content, bytes) else content
    if isinstance(markup, bool):
        markup = "ssml" if markup else "plain"
    kind = markup or detect_format(text, source, markdown=not as_engine)
    pieces = _parse_document(text, kind, source, folder, ReadingContext(language, as_engine=as_engine))
    # 2. Switch language where the writing system changes.
    if not as_engine and not text.isascii():
        from ttsprosody.text.language_detection import switch_languages

        pieces = switch_languages(pieces, text, source)
    # 3. Tokenise, apply lexicons, and split into sentences.
    sentences = split_sentences(mark_reported(apply_lexicons(tokenise(pieces))), language)
    # 4. Expand numbers, dates and symbols into words.
    return sentences if as_engine else (_normalise(sentence, language) for sentence in sentences)


def _normalise(sentence: Sentence, language: str) -> Sentence:
    """Give tokens their spoken words. Only a number outside English loads the other languages' rules."""
    sentence = normalise_sentence(sentence, language)
    numbers = (token for token in sentence.tokens if any(map(str.isdigit, token.text)))
    if all(base_language(token.style.speaker.language or language) == "en" for token in numbers):
        return sentence
    from ttsprosody.text.foreign_amounts import normalise_foreign

    return normalise_foreign(sentence, language)


def _parse_document(
    text: str, kind: str, source: str, folder: Path | None, context: ReadingContext
) -> Iterable[TextRun | Piece]:
    """Parse a document of the given format. The imports are late so that plain text does not pay for them."""
    if kind == "ssml":
        from ttsprosody.text.ssml import read_ssml

        return read_ssml(text, source, folder, context)
    if kind == "markdown":
        from ttsprosody.text.markdown import read_markdown

        return read_markdown(text, source, context)
    return read_plain_text(text, context)
