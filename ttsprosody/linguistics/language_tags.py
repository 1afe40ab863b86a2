"""Parse language tags, as SSML, locales and engines' voice names write them."""


def normalise_tag(tag: str) -> str:
    """Write a tag in lower case and with hyphens.

    >>> normalise_tag("en_GB")
    'en-gb'
    """
    return tag.lower().replace("_", "-")


def dialect(tag: str) -> str:
    """Return the normalised tag without an eSpeak voice variant.

    >>> dialect("en-US+f3")
    'en-us'
    """
    return normalise_tag(tag).partition("+")[0]


def base_language(tag: str) -> str:
    """Return the language alone.

    >>> [base_language(tag) for tag in ("en-US", "en_GB", "en+f3")]
    ['en', 'en', 'en']
    """
    return dialect(tag).partition("-")[0]


def region(tag: str) -> str | None:
    """Return the two-letter region that follows the language, if there is one.

    >>> region("en-GB-x-rp"), region("cmn-latn-pinyin")
    ('gb', None)
    """
    subtags = dialect(tag).split("-")
    return subtags[1] if len(subtags) > 1 and len(subtags[1]) == 2 else None


def is_american(language: str) -> bool:
    """Tell whether a kind of English is American, which plain "en" is taken to be."""
    return dialect(language) == "en" or region(language) == "us"


def is_british(tag: str) -> bool:
    """Tell whether a tag names British English or one of its accents."""
    return normalise_tag(tag).startswith("en-gb")
