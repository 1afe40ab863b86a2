"""List the voices so that Home Assistant offers them in every country, and starts with the best one.

It picks one language tag: that of the user's country, else the language's home, such as fr-FR, else the bare
one. It shows only the voices that have exactly that tag, sorted by description, and preselects the first.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ttsprosody.engines.catalogue import ListedVoice
from ttsprosody.linguistics.language_tags import base_language, region

_HOMES = {"vi": "VN", "zh": "CN"}  # where the country's code is not the language's


class TaggedVoice(NamedTuple):
    """A voice as Wyoming describes it."""

    name: str
    description: str
    languages: list[str]


def tag_voices(voices: Iterable[ListedVoice], preferred: Collection[str]) -> list[TaggedVoice]:
    """Give each voice its language tags, and put first the one that is recommended for each tag.

    That is the first of the `preferred` names to have the tag, or else eSpeak's plainest voice for it.
    """

    def rank(voice: ListedVoice) -> tuple[int, bool, int]:
        place = list(preferred).index(voice.name) if voice.name in preferred else len(preferred)
        return place, not voice.name.startswith("espeak:"), len(voice.name)

    ranked = sorted(voices, key=rank)
    in_use = {_locale(voice.language) for voice in ranked}
    tags = {voice.name: _tags(voice.language, in_use) for voice in ranked}
    names_by_tag = defaultdict(list)
    for name in tags:
        for tag in tags[name]:
            names_by_tag[tag].append(name)

    def describe(voice: ListedVoice) -> TaggedVoice:
        leads = [t for t in tags[voice.name] if names_by_tag[t][0] == voice.name and names_by_tag[t][1:]]
        # A bracket sorts before any letter, and "en)" before "en-GB)".
        label = f"(Recommended for {min(leads)}) " if leads else ""
        return TaggedVoice(voice.name, label + voice.description, tags[voice.name])

    return sorted(map(describe, ranked), key=lambda voice: voice.description)


def _tags(code: str, in_use: Collection[str]) -> list[str]:
    """Return a voice's regional tag, the language's home tag if other voices have it, and its bare tag.

    >>> _tags("en-gb-x-rp", ["en-US"]), _tags("fr", ["fr-FR"]), _tags("de", [])
    (['en-GB', 'en'], ['fr-FR', 'fr'], ['de'])
    """
    own = _locale(code)
    bare = own.partition("-")[0]
    home = f"{bare}-{_HOMES.get(bare, bare.upper())}"
    tags = [own] if own != bare else []
    if home in in_use and home != own:
        tags.append(home)
    return [*tags, bare]


def _locale(code: str) -> str:
    """Convert an engine's language code to the form that Home Assistant uses.

    >>> [_locale(code) for code in ("en-us", "en-gb-x-rp", "cmn-latn-pinyin", "de")]
    ['en-US', 'en-GB', 'zh', 'de']
    """
    language, country = base_language(code), region(code)
    language = {"cmn": "zh"}.get(language, language)
    return f"{language}-{country.upper()}" if country else language
