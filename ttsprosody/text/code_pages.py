"""Find the legacy encoding of text whose language is known."""

from ttsprosody.linguistics.lexicon import base_language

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


def code_page(data: bytes, language: str) -> str | None:
    """The encoding that makes most sense of it. None if the language has none of its own, or none fits.

    >>> code_page("Добрый день".encode("koi8-r"), "ru")
    'koi8-r'
    """
    scores = {}
    for languages, encodings, common in _CODE_PAGES:
        for encoding in encodings.split() if base_language(language) in languages.split() else ():
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError:
                continue
            # Capitals count for less, as KOI8 and Windows-1251 have their cases the other way round.
            scores[encoding] = (
                sum(3 * text.count(c) + text.count(c.upper()) for c in common)
                + sum(c.islower() - (not c.isprintable()) for c in text[:10_000] if not c.isascii()) / 2
            )
    return max(scores, key=scores.__getitem__, default=None)
