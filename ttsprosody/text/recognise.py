"""Detect a document's character encoding, and whether it is plain text, Markdown or SSML."""

import re

from ttsprosody.core.files import decode, is_legacy
from ttsprosody.text.code_pages import guess_code_page

_XML_ENCODING = re.compile(rb"""\s*+<\?xml\s[^<>]{0,200}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_SSML_ELEMENT = r"""(?:[\w.-]{1,40}:)?
    (?:speak|p|s|w|token|break|mark|prosody|emphasis|sub|say-as|phoneme|voice|lang|audio|lexicon|lookup)"""
_XML_OPENING = re.compile(r"[\s\ufeff]*+<(?:\?xml\s|!DOCTYPE\s|(?:[\w.-]{1,40}:)?speak[\s/>])", re.IGNORECASE)
# A lone "<p>" or "a<s and" may be prose; a closing tag, an empty tag or an attribute is not.
_SSML_TAG = re.compile(
    rf"""<(?: /{_SSML_ELEMENT}\s*+> | {_SSML_ELEMENT} (?: \s*+/> | \s++[\w:-]{{1,40}}\s*+=\s*+["'“”] )
            | /\w{{1,40}}:[\w-]{{1,40}}> | \w{{1,40}}:[\w-]{{1,40}} (?:\s[^<>]{{0,200}})? /> )""",
    re.IGNORECASE | re.VERBOSE,
)
_MARKDOWN_SUFFIXES = (".md", ".markdown", ".mdown", ".mkd")
# What prose would hardly have by chance: a heading, a fence, a list, a table's rule, a link or bold words.
_MARKDOWN = re.compile(
    r"""^\ufeff?(?: \#{1,6}\ +[^\s\d] | \#{2,6}\ | ```
          | (?:[-*+]|\d{1,3}[.)])\ [^\n]++\n (?:[ \t][^\n]*+\n|\r?\n){0,5} \ *(?:[*+]|(?<=\ )-|\d{1,3}[.)])[ ]
          | -\ [^\n]{0,200}+(?<![.?!…\r])\r?\n-\ | \|?\ ?:?---+:?\ ?\| )
      | \]\([^\s()]{0,500}[./\#][^\s()]{1,500}\) | (?<![\w*])\*\*\w[^*\n]{0,200}(?<!\s)\*\*(?![\w*])""",
    re.MULTILINE | re.VERBOSE,
)


def is_ssml(text: str) -> bool:
    """Tell whether the text opens as an XML document or holds an unmistakable SSML tag."""
    return bool(_XML_OPENING.match(text) or _SSML_TAG.search(text))


def recognise(text: str, source: str, *, markdown: bool = True) -> str:
    """Return `ssml`, `markdown` or `plain`, judging by the content and by the suffix of `source`."""
    if markdown and source.lower().endswith(_MARKDOWN_SUFFIXES) and not _XML_OPENING.match(text):
        return "markdown"  # where <p> and <mark> are HTML
    if is_ssml(text):
        return "ssml"
    return "markdown" if markdown and _MARKDOWN.search(text) else "plain"


def decode_document(data: bytes, source: str, language: str = "en") -> str:
    """Decode a document as its XML declaration says, or else as Unicode or in a code page of `language`."""
    match = _XML_ENCODING.match(data)
    declared = match[1].decode().lower() if match else None
    if declared and declared.startswith(("utf-16", "utf16", "utf-32", "ucs", "unicode")):
        declared = None  # the declaration is wrong, because it could be read as ASCII
    elif declared in ("iso-8859-1", "latin1", "latin-1") and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        declared = "windows-1252"  # as browsers do, for its curly quotes
    if not declared and is_legacy(data):
        declared = guess_code_page(data, language)
        if not declared:
            return decode(data, source, cure="save it as UTF-8, or name its --language")
    return decode(data, source, declared)
