"""Recognise German ordinals such as "die 3. Ausfahrt", and give them the ending that their phrase asks for.

German nouns have capitals, so a capital after the dot does not show whether a sentence has ended.
"""

import re
from collections.abc import Sequence

from ttsprosody.core.script import Token

_MONTH = "(?:jan|febr)uar|märz|april|mai|ju[nl]i|august|(?:septem|okto|novem|dezem)ber"
# Nouns that are often numbered, by gender. Each may end a compound.
_NOUNS = {
    "masculine": f"""{_MONTH}|platz|stock|tag|teil|band|krieg|advent|versuch|satz|akt|gang|rang|monat|schritt
        |eintrag|punkt|kreisverkehr|titel|termin|anlauf|abschnitt|sieg|preis|wecker|timer|zug|bezirk
        |weg|mann|sohn|raum|bus|halt|treffer|knopf|schalter|sensor|alarm|anruf|song|film|fall""",
    "feminine": """etage|klasse|auflage|woche|minute|stunde|runde|liga|reihe|stra(?:ß|ss)e|ung|heit|keit|ion
        |onie|fahrt|ampel|tür|spur|seite|folge|staffel|stufe|zeile|spalte|frage|aufgabe|ausgabe|stelle|etappe
        |hälfte|halbzeit|gasse|brücke|ebene|lampe|nachricht|person|strophe|szene|phase|gruppe|schaft|nacht
        |taste|kerze|tochter|frau|hilfe|wahl|welle|tasse|zone|linie|episode|saison|chance|antwort|ecke""",
    "neuter": "jahrhundert|jahrtausend|mal|jahr|kapitel|geschoss|quartal|semester|haus|lied|buch|kind|spiel",
}
# These need no article: "Haus 5, 3. Stock". Others may open a sentence: "Stell es auf 21. Heizung an."
_NEEDS_NO_ARTICLE = f"""(?x){_MONTH}|platz|stock|etage|klasse|auflage|(?:bundes)?liga|advent|jahrhunderts?|akt
    |quartal|obergeschoss|weltkriegs?|s[iy][nm](?:f|ph)onie|kapitel|(?:geburts|spiel|jahres)tag|minute|runde
    |versuch|reihe|ausfahrt"""
_POSSESSIVE = "(?:[msdk]?ein|ihr|unser|eur)"
_ALWAYS_BEFORE_NOUN = f"am|im|vom|zum|zur|beim|ins|das|de[mns]|(?:{_POSSESSIVE}|jed|dies)e[mnrs]|jede"
_ALSO_BEFORE_NUMBER = f"die|der|{_POSSESSIVE}e?|euer|diese|in"  # "Nehmen Sie die 42."
_MOSTLY_BEFORE_NUMBER = "ist|sind|beträgt|auf|gleis|nummer"
_LINKS_NUMBERS = "als|und|oder|bis"
# Numbered nouns that also open a command or a report: "Zähle bis 10. Frage mich dann."
_OPENS_SENTENCE = r"frage|stelle|folge|spiel|versuch|antwort|hilfe|timer|wecker|alarm|\w+ung"
_DATIVE_PREPOSITION = "ab|aus|bei|mit|nach|seit|von|zu"
_OTHER_PREPOSITION = "an|auf|hinter|in|neben|über|unter|vor|zwischen|während|wegen"


def is_german_ordinal(before: str, following: str) -> bool:
    """Tell whether a number with a dot is an ordinal, from the word before it and a capitalised one after."""
    if before in ("Der", "Die"):  # these two words alone would be no sentence
        return True
    before, noun = before.lower(), following.lower()
    if re.fullmatch(f"{_ALWAYS_BEFORE_NOUN}|[msd]eine|ihre|unsere", before):
        return True
    if re.fullmatch(_MOSTLY_BEFORE_NUMBER, before):  # "Die Antwort ist 42. Versuch es."
        return bool(re.fullmatch(f"{_MONTH}|advent|klasse|liga", noun))
    if re.fullmatch(_LINKS_NUMBERS, before) and re.fullmatch(_OPENS_SENTENCE, noun):
        return False
    is_cued = re.fullmatch(f"{_ALSO_BEFORE_NUMBER}|{_LINKS_NUMBERS}", before) and _gender(noun)
    return bool(is_cued or re.fullmatch(_NEEDS_NO_ARTICLE, noun))


def read_german_ordinal(tokens: Sequence[Token], index: int) -> str | None:
    """Spell the token at `index` if it is an ordinal whose ending is known."""
    token = tokens[index]
    number = re.fullmatch(r"([1-9][0-9]{0,2})(\.?)", token.text)
    if not number:
        return None
    earlier = ["" if t.punctuation else t.text.lower() for t in tokens[:index]]
    # The dot that ends "Ich komme am 3." is the ordinal's too.
    if not number[2] and not (token.signs[1].startswith(".") and earlier[-1:] in (["am"], ["vom"], ["zum"])):
        return None
    while earlier[-1:] in (["und"], ["oder"], ["bis"]) and re.fullmatch(r"\d+\.", "".join(earlier[-2:-1])):
        del earlier[-2:]  # "am 3. und 4. Mai" share an article
    noun = next((t.text for t in tokens[index + 1 : index + 4] if t.text[0].isupper()), "")
    preposition, article = ["", "", *earlier][-2:]
    ending = _ending(preposition, article, noun)
    if ending is None:
        return None
    from ttsprosody.text.foreign_numbers import foreign_ordinal

    return foreign_ordinal(int(number[1]), "de", ending)


def _gender(noun: str) -> str | None:
    """Return the gender of a noun that is often numbered, or None for any other word."""
    word = noun.lower()
    return next(
        (gender for gender, ends in _NOUNS.items() if re.fullmatch(rf"(?x)\w*(?:{ends})", word)), None
    )


def _ending(preposition: str, article: str, noun: str) -> str | None:
    """Return an adjective's ending, or None if it is unknown. The first two are whatever words precede it."""
    gender = _gender(noun)
    if article == "der":  # the masculine nominative, or the feminine dative or genitive
        governed = re.fullmatch(f"{_DATIVE_PREPOSITION}|{_OTHER_PREPOSITION}", preposition)
        if gender == "masculine":
            return "e"
        return "en" if governed or gender == "feminine" else None
    if article == "die" and noun.endswith("en"):  # a plural
        return "en"
    if article in ("jedes", "dieses") and noun.endswith("s") and gender is None:  # a genitive
        return "en"
    if re.fullmatch(f"die|das|ins|{_POSSESSIVE}e|(?:jed|dies)es?", article):
        return "e"
    if article in ("jeder", "dieser"):
        return "en" if gender == "feminine" else "e"
    if re.fullmatch(_ALWAYS_BEFORE_NOUN, article):
        return "en"
    # With no article that shows the case, the adjective shows it.
    if gender is None:
        return None
    if re.fullmatch(f"{_DATIVE_PREPOSITION}|in", article):
        return "er" if gender == "feminine" else "em"
    if gender == "masculine":
        return "en" if article in ("bis", "für") else "er"
    return "e" if gender == "feminine" else "es"
