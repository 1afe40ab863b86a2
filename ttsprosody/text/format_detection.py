"""Detect a document's character encoding, and its format."""

import codecs
import re
import shlex

from ttsprosody.core.errors import InputError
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
_XML_OPENING = re.compile(r"[\s\ufeff]*+<(?:\?xml\s|!DOCTYPE\s|(?:[\w.-]{1,40}:)?speak[\s/>])", re.IGNORECASE)
_TAG = re.compile(
    r"""< (?P<closing>/)? (?P<prefix>[\w.-]{1,40}:)? (?P<name>[\w-]{1,40}+)
        (?: \s*+> | (?P<empty>(?:\s[^<>]{0,200})?/>) | \s++(?P<attribute>[\w:-]{1,40})\s*+=\s*+["'“”] )""",
    re.VERBOSE,
)
_SSML_ONLY = re.compile("speak|w|token|break|prosody|emphasis|say-as|phoneme|voice|lang|lexicon|lookup")
_SSML_OR_HTML = re.compile("p|s|sub|mark|audio")
_SSML_ATTRIBUTE = re.compile(
    r"<(?:[\w.-]{1,40}:)?(?:sub\s+alias|mark\s+name|audio\s+src|[ps]\s+xml:lang)\s*="
)
# Tags that are shown or spoken of, and not used: in a fence, in a code span, or in "put <p> and </p> round".
_QUOTED_TAGS = re.compile(
    r"""^[ >]{0,8}(```|~~~) .*? (?:^[ >]{0,8}\1|\Z) | (?<!`)(`{1,3})(?!`) [^`\n]{1,500}+ \2
      | (?<=[a-z][ ]) <(?:p|speak)> (?=[ ,][a-z ]) | <([\w-]{1,40})>[ ](?:and|or)[ ]</\3>""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)
_FRONT_MATTER = re.compile(
    r"""\ufeff?(?P<rule>---|\+\+\+) [ \t]*\r?\n
        (?P<fields> (?: (?:[\w"][\w. "-]{0,40}[:=]|[ \t\#\[\]]|-[ ]) [^\n]*+\n | \r?\n )++ )
        (?:(?P=rule)|\.\.\.) [ \t]*(?:\r?\n|\Z)""",
    re.VERBOSE,
)
_USUAL_FIELD = re.compile(
    r"(?im)^(?:title|authors?|date|tags|layout|draft|slug|description|categories|permalink|aliases) ?[:=]"
)
_HTML_OPENING = re.compile(
    r"""(?: [\s\ufeff]++ | <\?[^<>]*+> | <!--(?:[^-]++|-(?!->))*+--> )*+
        < (?: (?P<page>!doctype\s++html|html|head|body) | div|h[1-6]|ul|ol|table|section|article|main
            | header|nav|style|script|meta|title ) (?:>|\s)""",
    re.IGNORECASE | re.VERBOSE,
)
_HTML_IN_PROSE = re.compile(
    r"""< (b|i|u|em|strong|span|a|code|small|font|sup|div|li|h[1-6]) (?:\s[^<>]{0,500}+)? >
          (?![ ](?:and|or)[ ]</) [^<]{1,2000}+ </\1>
      | (?<![ ])<br[ ]?/?> | <br[ ]?/?>(?![ ][a-z])
      | &(?:amp|nbsp|quot|lt|gt|[lr][sd]quo|[mn]dash|hellip|\#\d{2,5});""",
    re.IGNORECASE | re.VERBOSE,
)
_HTML_CHARSET = re.compile(rb"""(?i)<meta\s[^<>]{0,200}?charset\s*=\s*["']?([\w.:-]{1,40})""")
_SUBTITLES_OPENING = re.compile(
    r"[\s\ufeff]*+(?:WEBVTT\b|(?:[\w-]{1,80} *\r*\n\s*+)?\d[\d:]{2,9}[.,] ?\d{1,6} *+--> *+\d"
    r"|\d\d?:\d\d:\d\d\.\d{3},\d\d?:\d\d:\d\d\.\d{3}\s)"
)
_TO_MARKDOWN = "convert it with `pandoc {0} -o out.md`"
# What each file that we do not read starts with, what it is, and how to convert it.
_OTHER_FORMATS = (
    (rb"\s{0,99}%PDF-\d", "a PDF", "convert it with `pdftotext {0} out.txt`"),
    (rb"PK\x03\x04.*word/document\d?\.xml", "a Word file (DOCX)", _TO_MARKDOWN),
    (rb"PK\x03\x04.{26,99}application/vnd\.oasis\.opendocument", "an OpenDocument file", _TO_MARKDOWN),
    (rb"\{\\rtf\d", "an RTF file", _TO_MARKDOWN),
    (rb"\xd0\xcf\x11\xe0", "an old or locked Word file", "convert it with `soffice --convert-to html {0}`"),
    (rb"(?:\xef\xbb\xbf)?\[Script Info]\s", "a SubStation file", "convert it with `ffmpeg -i {0} out.srt`"),
    (rb".{60}BOOKMOBI", "a Kindle book", "convert it with `ebook-convert {0} out.epub`"),
)
_MARKDOWN_SUFFIXES = (".md", ".markdown", ".mdown", ".mkd")
# What prose would hardly have by chance: a heading, a fence, a list, a table's rule, a link or bold words.
_MARKDOWN = re.compile(
    r"""^\ufeff?(?: \#{1,6}\ +[^\s\d] | \#{2,6}\ | ```
          | (?:[-*+]|\d{1,3}[.)])\ [^\n]++\n (?:[ \t][^\n]*+\n|\r?\n){0,5} \ *(?:[*+]|(?<=\ )-|\d{1,3}[.)])[ ]
          | -\ [^\n]{0,200}+(?<![.?!…\r])\r?\n-\ | \|?\ ?:?---+:?\ ?\|
          | (?=[^\n|]*+\|) \ {0,3}\|? (?:\ *+:?-++:?\ *+(?:\|\ *+|(?=\r?$)))++ \r?$ )
      | \]\([^\s()]{0,500}[./\#][^\s()]{1,500}\) | (?<![\w*])\*\*\w[^*\n]{0,200}(?<!\s)\*\*(?![\w*])""",
    re.MULTILINE | re.VERBOSE,
)


def front_matter(text: str) -> str:
    """Return the YAML or TOML header that opens a Markdown document, or "" if there is none."""
    header = _FRONT_MATTER.match(text)
    # Between two rules, "Note: mind the step" is text.
    if header and (_USUAL_FIELD.search(header[0]) or re.match(r"[a-z][\w-]* ?[:=]", header["fields"])):
        return header[0]
    return ""


def detect_format(text: str, source: str, *, markdown: bool = True) -> str:
    """Return `ssml`, `html`, `subtitles`, `markdown` or `plain`, by the content and the suffix of `source`.

    HTML's tags in prose count as Markdown, which keeps the words between them. Without `markdown`, the
    answer is `ssml` or `plain`.
    """
    name, html = source.lower(), _HTML_OPENING.match(text)
    if markdown and html and html["page"]:
        return "html"
    if _XML_OPENING.match(text) and not (markdown and html):
        return "ssml"
    if markdown and (_SUBTITLES_OPENING.match(text) or (name.endswith((".srt", ".vtt")) and "-->" in text)):
        return "subtitles"
    if markdown and name.endswith(_MARKDOWN_SUFFIXES):
        return "markdown"
    if markdown and (name.endswith((".html", ".htm", ".xhtml")) or (html and not _MARKDOWN.search(text))):
        return "html"
    unquoted = _QUOTED_TAGS.sub(" ", text) if "<" in text else ""
    tags = _tags_in_use(unquoted)
    shared = set(filter(_SSML_OR_HTML.fullmatch, tags))
    meant = tags - shared or _SSML_ATTRIBUTE.search(unquoted) or (tags and name.endswith((".ssml", ".xml")))
    # A fault in what is meant as SSML is worth an error, unless the file's name says that it is text.
    if meant and (not name.endswith(".txt") or _is_well_formed(text)):
        return "ssml"
    is_markdown = markdown and bool(_MARKDOWN.search(text) or _USUAL_FIELD.search(front_matter(text)))
    if tags and tags <= {"p", "s"} and not is_markdown and _is_well_formed(text):
        return "ssml"
    has_html = shared or (("<" in text or "&" in text) and _HTML_IN_PROSE.search(unquoted or text))
    return "markdown" if is_markdown or (markdown and has_html) else "plain"


def _tags_in_use(text: str) -> set[str]:
    """Return the names of the SSML and vendor elements that are closed, are empty or have an attribute.

    A lone "<p>", "</p>" or "a<s and" may be prose.
    """
    opened, used = set(), set()
    for tag in _TAG.finditer(text):
        name = tag["name"].lower()
        is_ssml = _SSML_ONLY.fullmatch(name) or _SSML_OR_HTML.fullmatch(name)
        if not is_ssml and not tag["prefix"]:
            continue
        if not tag["closing"]:
            opened.add(name)
        if tag["empty"] or (tag["attribute"] and is_ssml) or (tag["closing"] and name in opened):
            used.add(name)
    return used


def _is_well_formed(text: str) -> bool:
    """Tell whether the text parses as an XML fragment."""
    from ttsprosody.text.xml_parser import parse_xml  # text with no tags does not pay for lxml

    try:
        parse_xml(text, "")
    except InputError:
        return False
    return True


def is_epub(data: bytes, source: str) -> bool:
    """Tell whether a file is meant as an EPUB. Raises `InputError` for a format that must be converted."""
    is_named = source.lower().endswith(".epub")
    if not (data.startswith(b"PK\3\4") and b"application/epub+zip" in data[:200]):
        _refuse_other_formats(data, source)
    return is_named or data.startswith(b"PK\3\4")


def _refuse_other_formats(data: bytes, source: str) -> None:
    """Raise `InputError` for a word processor's file or a PDF, with a command that converts it."""
    for signature, kind, cure in _OTHER_FORMATS:
        if re.match(signature, data, re.DOTALL):
            name = "FILE" if source.startswith("<") else shlex.quote(source)
            raise InputError(f"{source}: this is {kind}, which is not read; {cure.format(name)}")


def _html_encoding(data: bytes) -> str | None:
    """Return the legacy encoding that a page declares, if its bytes bear that out. Pages often lie."""
    match = _XML_ENCODING.match(data) or _HTML_CHARSET.search(data[:4096])
    declared = match[1].decode().lower() if match else "utf-8"
    try:
        is_legacy = not codecs.lookup(declared).name.startswith(("utf", "ascii"))
    except LookupError:
        return None
    return declared if is_legacy and is_legacy_encoding(data) else None


def decode_document(data: bytes, source: str, language: str = "en", *, lenient: bool = False) -> str:
    """Decode a document as it declares, or else as Unicode or in a code page of `language`.

    A web page, or any document with `lenient`, is believed only if its bytes are not Unicode.
    """
    _refuse_other_formats(data, source)
    match = _XML_ENCODING.match(data)
    declared = match[1].decode().lower() if match else None
    if lenient or _HTML_OPENING.match(data[:4096].decode("latin-1")):
        declared = _html_encoding(data)
    if declared and declared.startswith(("utf-16", "utf16", "utf-32", "ucs", "unicode")):
        declared = None  # the declaration is wrong, because it could be read as ASCII
    elif declared in ("iso-8859-1", "latin1", "latin-1") and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        declared = "windows-1252"  # as browsers do, for its curly quotes
    if not declared and is_legacy_encoding(data):
        declared = guess_code_page(data, language)
        if not declared:
            return decode(data, source, cure="save it as UTF-8, or name its --language")
    return decode(data, source, declared)
