"""Choose the pronunciation of homographs such as "read" and "live", from their context or a given role."""

from ttsprosody.text.english.homograph_readings import homographs
from ttsprosody.text.english.token_window import TokenWindow

# The starts of Penn's and CLAWS's tags, and the roles that each may mean, in order of preference.
_TAGS = (
    (("VBD", "VBN", "VVD", "VVN"), ("past", "verb")),
    (("VB", "VV"), ("verb", "verb-s", "past")),
    (("NN", "NP"), ("noun", "plural")),
    (("JJ", "AJ", "RB", "RR", "AV"), ("adjective", "noun")),
)
_SENSES = {"DEFAULT": 0, "SENSE_0": 0, "SENSE_1": 1}


def read_homograph(window: TokenWindow) -> list[str] | None:
    """Give a homograph the IPA that its context calls for. A word that stands alone is left to the engine."""
    spelling = window.text.lower()
    homograph = homographs().get(spelling)
    if homograph is None or len(window.tokens) == 1:
        return None
    from ttsprosody.text.english import homograph_model  # text with no homograph does not pay for it

    choice = homograph_model.shipped_model().choose(homograph, window)
    if choice == 0 and homograph.engine_knows_usual:
        return None
    return [f"{window.text}/{homograph.readings[choice].ipa(window.american)}"]


def reading_for_role(spelling: str, role: str, *, american: bool = True) -> str | None:
    """Return a homograph's IPA for the `role` of SSML's `w`, or None if the word or the role is unknown.

    A role is a Penn or CLAWS tag, DEFAULT or SENSE_1, with any prefix. The first that fits counts.

    >>> reading_for_role("read", "amazon:VBD"), reading_for_role("bass", "amazon:SENSE_1")
    ('ɹˈɛd', 'bˈæs')
    """
    homograph = homographs().get(spelling.lower())
    if homograph is None:
        return None
    for tag in (name.rpartition(":")[2].upper() for name in role.split()):
        if tag in _SENSES:
            return homograph.readings[_SENSES[tag]].ipa(american)
        for wanted in next((roles for starts, roles in _TAGS if tag.startswith(starts)), ()):
            for reading in homograph.readings:
                if wanted in reading.roles:
                    return reading.ipa(american)
    return None
