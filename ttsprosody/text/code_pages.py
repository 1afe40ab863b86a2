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
