"""The way in: plain text or SSML to sentences."""

from collections.abc import Iterator
from pathlib import Path

from ttsprosody.core.script import Sentence
from ttsprosody.text.pieces import Context
from ttsprosody.text.pronounce import apply_lexicons
from ttsprosody.text.recognise import decode_document, is_ssml
from ttsprosody.text.sentences import find_sentences
from ttsprosody.text.words import find_words, plain_text


def read_script(
    content: str | bytes,
    *,
    source: str = "<text>",
    folder: Path | None = None,
    language: str = "en",
    markup: bool | None = None,
    as_engine: bool = False,
) -> Iterator[Sentence]:
    """The sentences of plain text or SSML. Any `InputError` is raised here, before the first of them.

    `source` names the content in messages. `audio` and `lexicon` read only under `folder`. `language`
    is assumed for abbreviations and `say-as` where `xml:lang` is silent. `markup` overrules the
    recognition of SSML. With `as_engine`, numbers, signs and capitals are left for the engine to read.

    >>> [[token.text for token in sentence.tokens] for sentence in read_script("Dr. Lee left. Why?")]
    [['Dr.', 'Lee', 'left'], ['Why']]
    """
    text = decode_document(content, source) if isinstance(content, bytes) else content
    if not (is_ssml(text) if markup is None else markup):
        return find_sentences(find_words(plain_text(text, Context(language))), language)

    from ttsprosody.text.ssml import read_ssml  # plain text does not pay for the XML modules

    return find_sentences(apply_lexicons(find_words(read_ssml(text, source, folder, language))), language)
