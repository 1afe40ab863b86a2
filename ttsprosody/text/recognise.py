"""Find out what some content is: its encoding, and whether it is SSML or Markdown."""

import re

from ttsprosody.core.files import decode, is_legacy

_ENCODING = re.compile(rb"""\s*+<\?xml\s[^<>]{0,200}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_NAME = r"""(?:[\w.-]{1,40}:)?
    (?:speak|p|s|w|token|break|mark|prosody|emphasis|sub|say-as|phoneme|voice|lang|audio|lexicon|lookup)"""
_OPENING = re.compile(r"[\s\ufeff]*+<(?:\?xml\s|!DOCTYPE\s|(?:[\w.-]{1,40}:)?speak[\s/>])", re.IGNORECASE)
# A lone "<p>" or "a<s and" may be prose; a closing tag, an empty tag or an attribute is not.
_TAG = re.compile(
    rf"""<(?: /{_NAME}\s*+> | {_NAME} (?: \s*+/> | \s++[\w:-]{{1,40}}\s*+=\s*+["'“”] )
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
    return bool(_OPENING.match(text) or _TAG.search(text))


def recognise(text: str, source: str, *, markdown: bool = True) -> str:
    """`ssml`, `markdown` or `plain`, by the content and by the suffix of `source`."""
    if markdown and source.lower().endswith(_MARKDOWN_SUFFIXES) and not _OPENING.match(text):
        return "markdown"  # where <p> and <mark> are HTML
    if is_ssml(text):
        return "ssml"
    return "markdown" if markdown and _MARKDOWN.search(text) else "plain"


def decode_document(data: bytes, source: str, language: str = "en") -> str:
    """`language` tells the code page of text that is not Unicode."""
    match = _ENCODING.match(data)
    declared = match[1].decode().lower() if match else None
    if declared and declared.startswith(
        ("utf-16", "utf16", "utf-32", "ucs", "unicode")
    ):  # but it was just read as ASCII
        declared = None
    elif declared in ("iso-8859-1", "latin1", "latin-1") and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        declared = "windows-1252"  # as browsers do, for its curly quotes
    if not declared and is_legacy(data):
        from ttsprosody.text.code_pages import code_page

        declared = code_page(data, language)
        if not declared:
            return decode(data, source, cure="save it as UTF-8, or name its --language")
    return decode(data, source, declared)
