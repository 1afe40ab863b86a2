"""Detect a document's character encoding, and whether it is plain text, Markdown or SSML."""

import re

from ttsprosody.core.files import decode, is_legacy_encoding
from ttsprosody.linguistics.language_tags import base_language

# The languages, their encodings with the likeliest first, and their commonest letters beyond ASCII.
_CODE_PAGES = (
    ("ru be bg mk", "cp1251 koi8-r cp866 iso8859-5", "оеаинтср"),
    ("uk", "cp1251 koi8-u cp866 iso8859-5", "оаніивтеї"),
    ("sr", "cp1250 cp1251 iso8859-2 iso8859-5", "šžčćđаиоен"),
    ("pl", "cp1250 iso8859-2 cp852", "ąćęłńóśźż"),
    ("cs sk", "cp1250 iso8859-2 cp852", "áéíóúýčďěňřšťůžľĺôä"),
    ("hr bs sl", "cp1250 iso8859-2", "čćđšž"),
    ("hu", "cp1250 iso8859-2 cp852", "áéíóöőúüű"),
    ("ro", "cp1250 iso8859-16", "ăâîşţșț"),
    ("lt lv ltg et", "cp1257 iso8859-13 iso8859-4", "ąčęėįšųūžāēīņļķģõäöü"),
    ("tr az ku", "cp1254 cp857", "çğıöşü"),
    ("eo mt", "iso8859-3", ""),
    ("el", "cp1253 iso8859-7 cp737", "αοετινάέΆ"),
    ("he", "cp1255 cp862", "יוהלאמ"),
    ("ar fa ur", "cp1256 iso8859-6", "اليمونر"),
    ("th", "cp874", ""),
    ("vi", "cp1258", ""),
    ("ja", "cp932 euc-jp", "のはをにがでとたしているすかんこま"),
    ("ko", "cp949", ""),
    ("cmn zh", "gb18030 big5", "的一是不了我你在有人他好天中大，。"),
    ("yue hak", "big5hkscs gb18030", "的一是不我你在有人好係天中大，。"),
)


def guess_code_page(data: bytes, language: str) -> str | None:
    """Guess the legacy encoding of text in a known language, or return None if none fits.

    >>> guess_code_page("Добрый день".encode("koi8-r"), "ru")
    'koi8-r'
    """
    scores = {}
    for languages, encodings, common in _CODE_PAGES:
        if base_language(language) not in languages.split():
            continue
        for encoding in encodings.split():
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError:
                continue
            # Capitals count for less, as KOI8 and Windows-1251 have their cases the other way round.
            common_score = sum(3 * text.count(c) + text.count(c.upper()) for c in common)
            non_ascii = [c for c in text[:10_000] if not c.isascii()]
            lower_case = sum(c.islower() for c in non_ascii)
            unprintable = sum(not c.isprintable() for c in non_ascii)
            scores[encoding] = common_score + (lower_case - unprintable) / 2
    return max(scores, key=scores.__getitem__, default=None)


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


def detect_format(text: str, source: str, *, markdown: bool = True) -> str:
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
    if not declared and is_legacy_encoding(data):
        declared = guess_code_page(data, language)
        if not declared:
            return decode(data, source, cure="save it as UTF-8, or name its --language")
    return decode(data, source, declared)
