"""Find out what some content is: its encoding, and whether it is SSML."""

import re

from ttsprosody.core.files import decode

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


def is_ssml(text: str) -> bool:
    return bool(_OPENING.match(text) or _TAG.search(text))


def decode_document(data: bytes, source: str) -> str:
    match = _ENCODING.match(data)
    declared = match[1].decode().lower() if match else None
    if declared and declared.startswith(
        ("utf-16", "utf16", "utf-32", "ucs", "unicode")
    ):  # but it was just read as ASCII
        declared = None
    elif declared in ("iso-8859-1", "latin1", "latin-1") and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        declared = "windows-1252"  # as browsers do, for its curly quotes
    return decode(data, source, declared)
