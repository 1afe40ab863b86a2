"""The entry point of text analysis: read any kind of document as sentences."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ttsprosody.core.script import Sentence
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.chat import name_emoji, separate_emoji, without_fences, without_reasoning
from ttsprosody.text.controls import Controls
from ttsprosody.text.english import normalise_sentence
from ttsprosody.text.format_detection import decode_document, detect_format, is_epub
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
    controls: Controls | None = None,
) -> Iterator[Sentence]:
    """Read a document as sentences. Any `InputError` is raised before the first of them.

    Args:
        content: Plain text, Markdown, SSML, HTML or subtitles, as text or as bytes; or an EPUB's bytes.
        source: Its name in messages. A suffix such as `.md` marks it as Markdown.
        folder: The only folder from which `audio` and `lexicon` may read.
        language: The language wherever `xml:lang` gives none.
        markup: `plain` or False, `ssml` or True, `markdown`, `html` or `subtitles`. None detects the format.
        as_engine: Rewrite no word, and guess no language or layout.
        controls: The caller's rate, lexicons and so on.

    >>> [[token.text for token in sentence.tokens] for sentence in read_script("Dr. Lee left. Why?")]
    [['Dr.', 'Lee', 'left'], ['Why']]
    """
    controls = controls or Controls()
    skips_code = "code" in controls.skip
    context = ReadingContext(
        language, controls.style, controls.lexicons, as_engine=as_engine, skips_code=skips_code
    )
    # 1. Decode and parse the document.
    pieces: Iterable[TextRun | Piece]
    if isinstance(content, bytes) and is_epub(content, source):
        from ttsprosody.text.epub import read_epub

        pieces = read_epub(content, source, context, is_file=folder is not None)
    else:
        text = decode_document(content, source, language) if isinstance(content, bytes) else content
        if isinstance(markup, bool):
            markup = "ssml" if markup else "plain"
        if not as_engine:
            text = without_reasoning(text, keep_words="reasoning" not in controls.skip)
        kind = markup or detect_format(text, source, markdown=not as_engine)
        pieces = parse_document(text, kind, source, folder, context)
        if not as_engine and not text.isascii() and kind != "html":  # which has done it, on its words alone
            from ttsprosody.text.language_detection import switch_languages

            pieces = switch_languages(pieces, text, source)
    # 2. Tokenise, and give words their speakers and pronunciations.
    words: Iterable[Piece] = tokenise(
        pieces if as_engine else separate_emoji(pieces, skip="emoji" in controls.skip)
    )
    if controls.dialogue_voice:
        from ttsprosody.text.dialogue import mark_dialogue

        words = mark_dialogue(words, controls.dialogue_voice)
    words = apply_lexicons(words) if as_engine else name_emoji(apply_lexicons(words))
    # 3. Split into sentences.
    sentences = split_sentences(mark_reported(words), language, controls.scene_pause)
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


def parse_document(
    text: str, kind: str, source: str, folder: Path | None, context: ReadingContext
) -> Iterable[TextRun | Piece]:
    """Parse a document of the given format. The imports are late so that plain text does not pay for them."""
    if kind == "ssml":
        from ttsprosody.text.ssml import read_ssml

        return read_ssml(text, source, folder, context)
    if kind == "markdown":
        from ttsprosody.text.markdown import read_markdown

        return read_markdown(text, source, context)
    if kind == "html":
        from ttsprosody.text.html import read_html

        return read_html(text, source, folder, context)
    if kind == "subtitles":
        from ttsprosody.text.subtitles import read_subtitles

        return read_subtitles(text, source, context)
    return read_plain_text(without_fences(text) if context.skips_code else text, context, source=source)
