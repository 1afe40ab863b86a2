"""Convert text and IPA to the letters and phones that a Festival voice knows. Others can crash it."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

from ttsprosody.engines.festival.voices import FestivalVoice
from ttsprosody.formats.phonesets import nearest_symbol, to_festival, to_ipa
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.phones import PhoneClass, parse_pairs, without_ties
from ttsprosody.linguistics.utterance import Phone

_PLAIN_LETTERS = str.maketrans(
    parse_pairs("ß ss  æ ae  Æ Ae  œ oe  Œ Oe  ø o  Ø O  ł l  Ł L  đ d  ð th  þ th  ı i  ’ '  ⁄ /  − -  – -")
    | {"€": " euro "}
)
_ENGLISH_LETTERS = _PLAIN_LETTERS | str.maketrans(
    {"€": " euros ", "°": " degrees ", "×": " times ", "÷": " over ", "¥": " yen ", "£": "#"}
)
_LATIN_TO_CYRILLIC = str.maketrans(
    dict(zip("abcdefghiklmnopqrstuvwyz", "абкдефгхиклмнопкрстуввиз", strict=True))
    | {"j": "дж", "x": "кс", "%": " процентов ", "№": " номер "}
)
_CHARACTER_NAMES = {
    "en": parse_pairs("""
        . dot  - dash  / slash  \\ backslash  @ at  _ underscore  # hash  + plus  * star  & and  = equals
        ^ caret  % percent  $ dollar  ` backtick
    """),
    "ru": parse_pairs("""
        б б+э  в в+э  г г+э  д д+э  ж ж+э  з з+э  й +и_краткое  к к+а  л +эль  м +эм  н +эн  п п+э  р +эр
        с +эс  т т+э  ф +эф  х х+а  ц ц+э  ч ч+е  ш ш+а  щ щ+а  ъ твёрдый_знак  ь мягкий_знак  а +а  е +е
        и +и  о +о  у +у  ы +ы  э +э  ю +ю  я +я  . точка  , запятая  - дефис  @ собака
    """),
}
_RUSSIAN_WORD = re.compile(r"[0-9]+|(?![ъь])(?:\+?[аеёиоуыэюя]|[а-я])+")
_IPA_PHONE = re.compile(r"[ˈˌ]|(?:t[ʃsɕ]|dʒ|[aeɔ]ɪ|[aoə]ʊ|[^\W\d_ʰ-˿])[ːʲ\u0329]*")


def transliterate(text: str, voice: FestivalVoice) -> list[str]:
    """Split text into words, written only in characters that the voice can read."""
    language = base_language(voice.language)
    if language == "en":
        plain = unicodedata.normalize("NFKD", text).translate(_ENGLISH_LETTERS)
        # Festival would read the end of an abbreviation as "dot".
        words = re.sub(r"[^!-~ ]|(?<=\w)\.$", "", plain).split()
    elif language == "ru":
        lower = re.sub("(.)\u0301", r"+\1", text.lower())  # the voice reads + as a stress mark
        bare = re.sub("[À-ɏ]", lambda letter: unicodedata.normalize("NFD", letter[0])[0], lower)
        words = _RUSSIAN_WORD.findall(bare.translate(_LATIN_TO_CYRILLIC))
    else:
        if language == "it":  # the voice would read 0,05 as 0,5
            text = re.sub(r"^([0-9.]+),(0[0-9]+)$", lambda n: f"{n[1]} virgola {' '.join(n[2])}", text)
        words = "".join(_encodable(letter, voice.encoding) for letter in text).split()
    return words


def _encodable(letter: str, encoding: str) -> str:
    """Return the letter if the encoding has it, or else its plain form: s for š."""
    whole = letter.encode(encoding, "ignore")
    plain = unicodedata.normalize("NFKD", letter).translate(_PLAIN_LETTERS)
    return (whole or plain.encode(encoding, "ignore")).decode(encoding)


def character_name(character: str, voice: FestivalVoice) -> str:
    """Return the words that name a character, or the character itself if the voice can name it."""
    language = base_language(voice.language)
    if name := _CHARACTER_NAMES.get(language, {}).get(character.lower()):
        return name.replace("_", " ")
    if language == "en" and len(character) == 1 and not character.isalnum():
        return unicodedata.name(character, "").lower()
    return character


def nearest_phones(ipa: str, voice: FestivalVoice, inventory: Collection[str]) -> list[Phone]:
    """Convert IPA to the nearest phones of the voice, untimed and labelled with the voice's names.

    With no stress mark, the first full vowel is stressed.
    """
    # Finnish lists long phones that have no short one, and fails on them.
    usable = [name for name in inventory if name.removesuffix(":") in inventory]
    names_by_ipa = {to_ipa(name, voice.phoneset)[0]: name for name in sorted(usable, reverse=True)}
    phones = []
    stress = 0 if "ˈ" in ipa else 1
    if voice.language == "en-us":
        ipa = re.sub("[ɜɝ]ː?[ɹr]?", "ɜː", ipa)  # one phone, with its r
    untied = without_ties(ipa)
    for symbol in _IPA_PHONE.findall(untied.replace("g", "ɡ").replace("ʋ", "v")):
        if symbol in "ˈˌ":
            stress = 1 if symbol == "ˈ" else 2
            continue
        american = to_festival(symbol) if voice.language == "en-us" else ()
        in_inventory = american and set(american) <= set(inventory)
        for name in american if in_inventory else [names_by_ipa[nearest_symbol(symbol, names_by_ipa)]]:
            phone = Phone(to_ipa(name, voice.phoneset)[0], 0, 0, 0, name)
            if phone.kind is PhoneClass.VOWEL and ("ˈ" in ipa or phone.symbol != "ə"):
                phone, stress = replace(phone, stress=stress), 0
            phones.append(phone)
    return phones
