"""The way in: plain text, Markdown or SSML to sentences."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ttsprosody.core.script import Sentence
from ttsprosody.text.english import in_words
from ttsprosody.text.lines import plain_text
from ttsprosody.text.pieces import Context, Piece, Text
from ttsprosody.text.pronounce import apply_lexicons
from ttsprosody.text.recognise import decode_document, recognise
from ttsprosody.text.reporting import mark_reported
from ttsprosody.text.sentences import find_sentences
from ttsprosody.text.words import find_words


def read_script(
    content: str | bytes,
    *,
    source: str = "<text>",
    folder: Path | None = None,
    language: str = "en",
    markup: bool | str | None = None,
    as_engine: bool = False,
) -> Iterator[Sentence]:
    """The sentences of plain text, Markdown or SSML. Any `InputError` is raised before the first of them.

    `source` names the content in messages. `audio` and `lexicon` read only under `folder`. `language` is
    assumed where `xml:lang` is silent. `markup` overrules recognition: `plain` or False, `ssml` or True,
    or `markdown`. With `as_engine`, no word is rewritten and no language or layout is guessed.

    >>> [[token.text for token in sentence.tokens] for sentence in read_script("Dr. Lee left. Why?")]
    [['Dr.', 'Lee', 'left'], ['Why']]
    """
    text = decode_document(content, source, language) if isinstance(content, bytes) else content
    if isinstance(markup, bool):
        markup = "ssml" if markup else "plain"
    kind = markup or recognise(text, source, markdown=not as_engine)
    pieces = _pieces(text, kind, source, folder, Context(language, as_engine=as_engine))
    if not as_engine and not text.isascii():
        from ttsprosody.text.alphabets import switch_languages

        pieces = switch_languages(pieces, text, source)
    sentences = find_sentences(mark_reported(apply_lexicons(find_words(pieces))), language)
    return sentences if as_engine else (in_words(sentence, language) for sentence in sentences)


def _pieces(
    text: str, kind: str, source: str, folder: Path | None, context: Context
) -> Iterable[Text | Piece]:
    """Plain text does not pay for importing the parsers."""
    if kind == "ssml":
        from ttsprosody.text.ssml import read_ssml

        return read_ssml(text, source, folder, context)
    if kind == "markdown":
        from ttsprosody.text.markdown import read_markdown

        return read_markdown(text, source, context)
    return plain_text(text, context)
