"""Choose speakers of ours to stand in for the voices that a document names and no engine here has."""

import re
from typing import Literal

from ttsprosody.core.script import Speaker

# de-DE-KatjaNeural, en-US-Wavenet-D, or Azure's long form, which ends "(en-US, JennyNeural)".
_CLOUD_VOICE = re.compile(r"(?:Microsoft [\w ]+\()?([a-z]{2,3}-[A-Z]{2})(?:-|, )(?:[a-z]+-)?([A-Z][a-z]*)")
# The given names of widely used voices of Azure and Polly.
_GIVEN_NAMES: dict[Literal["male", "female"], str] = {
    "female": """Amber Amy Ana Aria Ashley Ava Camila Carla Celine Clara Colette Conchita Cora Dalia Danielle
        Denise Elizabeth Elsa Elvira Emma Francisca Isabella Ivy Jane Jenny Joanna Katja Kendra Kimberly Lea
        Libby Lucia Lupe Maisie Marlene Mia Michelle Monica Nanami Nancy Natasha Neerja Nicole Olivia Ruth
        Salli Sara Sonia Svetlana Tatyana Vicki Xiaoxiao""",
    "male": """Alvaro Andrew Antonio Arthur Brandon Brian Christopher Conrad Daniel Davis Diego Dmitry Enrique
        Eric Giorgio Gregory Guy Hans Henri Jacob Jason Joey Jorge Justin Keita Kevin Liam Mathieu Matthew
        Maxim Miguel Roger Russell Ryan Steffan Stephen Thomas Tony William Yunxi""",
}


def cloud_language(name: str) -> str | None:
    """Return the language in the name of a cloud service's voice, or None for any other name."""
    cloud = _CLOUD_VOICE.match(name)
    return cloud[1] if cloud else None


def stand_in(name: str, number: int, language: str | None) -> Speaker:
    """Return the speaker for a document's `number`th voice name, counted from 1.

    The number is the variant, so different names get different speakers as far as the engine has them.
    """
    cloud = _CLOUD_VOICE.match(name)
    given_name = cloud[2] if cloud else name
    gender = next((gender for gender, names in _GIVEN_NAMES.items() if given_name in names.split()), None)
    return Speaker(language=language, gender=gender, variant=number if number > 1 else None)
