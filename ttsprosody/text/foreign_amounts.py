"""Find signed numbers, decimals, percentages, temperatures and money in the languages of `foreign_units`.

As in English, each token keeps its text and gains its spoken words. What is uncertain is left to the engine.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ttsprosody.core.script import Item, Mark, Sentence, Speaker, Style, Token
from ttsprosody.linguistics.language_tags import base_language, region
from ttsprosody.linguistics.word_classes import WordClass, classify
from ttsprosody.text.foreign_units import WORDS, Amount, decimal_mark, measure_words, say_amount, say_sign
from ttsprosody.text.german_ordinals import read_german_ordinal

_CURRENCY_SIGNS = {
    "€": "EUR", "$": "USD", "US$": "USD", "£": "GBP", "¥": "JPY", "₽": "RUB", "руб": "RUB", "zł": "PLN",
    "R$": "BRL", **{code: code for code in ("EUR", "USD", "GBP", "JPY", "RUB", "PLN", "BRL", "CHF")},
}  # fmt: skip
_PESO_REGIONS = ("ar", "cl", "co", "cu", "do", "mx", "uy")  # where "$" is no dollar
# Units that are written as words. Pounds are missing because they may be a weight.
_UNIT_NOUNS = {
    "°": "gra+d|graden|grados?|gradi|graus?|degrés?|градус(?:а|ов)?|stopień|stopni[ae]?",
    "%": "pro[cz]enta?|процент(?:а|ов)?",
    "EUR": "euros?|евро",
    "USD": "dollars?|dollar[oi]|dólar(?:es)?|доллар(?:а|ов)?|dolar(?:a|y|ów)?",
    "RUB": "рубл(?:ь|я|ей)",
    "PLN": "złot(?:y|e|ych|ego)",
    "BRL": "reais",
}
_CURRENCY = "|".join(map(re.escape, _CURRENCY_SIGNS))
_AMOUNT = re.compile(
    rf"""(?P<sign>[-−+])? (?:(?P<currency>{_CURRENCY})\ ?(?P<inner_sign>[-−])?)?
    (?P<number> (?P<range_start>[0-9]{{1,4}}(?:,[0-9])?[-–])?
      (?P<whole> [1-9][0-9]{{0,2}} (?P<group>[ .,']) [0-9]{{3}} (?:(?P=group)[0-9]{{3}}){{0,2}}
               | 0 | [1-9][0-9]{{0,11}} )
      (?: (?P<mark>[.,]) (?P<decimals>[0-9]{{1,9}}) )? )
    (?(currency) | (?: \ ? (?P<symbol> [°º]\ ?[CСF] | [℃℉°%] | {_CURRENCY} ) \.?
                     | \  (?P<noun>(?i:{"|".join(_UNIT_NOUNS.values())})) )? )
    (?: (?<![0-9]) / (?P<per>[^\W\d]\S*) )? (?=\ |$)""",
    re.VERBOSE,
)
_MAX_TOKENS = 8  # of one amount, with the word after it
_MILLIONS = re.compile(
    r"(?i)mil(?:a|le)?$|mil+[ijhoó]|[mb]i[ol]?\.?$|bil+[ihoó]|mrd|ml[nd]|ty[sś]|мл|милл|тыс|duizend|tausend|tsd"
)
_OTHER_SYMBOL = re.compile(
    r"[kMGmµch]?(?:Wh?|V|Ah?|Hz|B|Pa|g|[lL]|m[²³]?|bar)(?:/\w+)?|dBm?|ppm|lx|кВт\S*|к[мг]"
)
_COPULA = re.compile(
    r"\b(?:ist|sind|beträgt|is|zijn|bedraagt|est|fait|vaut|es|son|hace|è|sono|é|são|jest|wynosi|составляет"
    r"|равен|равн[ао])(?: d[ei])?$"
)
_NO_QUANTITY = re.compile(r"(?i)[vw]ers[ijã]|верси|firmware|software|update|dat[aeu]|дата|fecha")
_GENITIVE_PREPOSITIONS = {
    "ru": "до от около из без свыше более менее больше меньше выше ниже порядка",
    "pl": "do od około poniżej powyżej bez",
}


def normalise_foreign(sentence: Sentence, language: str) -> Sentence:
    """Give a sentence's amounts and German ordinals their spoken words.

    `language` applies to tokens whose speaker has none.
    """
    items: list[Item] = []
    for _, group in groupby(sentence.items, lambda item: isinstance(item, Token | Mark)):
        run = list(group)  # no amount spans a break
        rewritten = iter(_normalise_tokens([item for item in run if isinstance(item, Token)], language))
        items += (next(rewritten) if isinstance(item, Token) else item for item in run)
    return replace(sentence, items=tuple(item for item in items if not isinstance(item, Token) or item.text))


def _normalise_tokens(tokens: list[Token], language: str) -> list[Token]:
    """Give tokens their spoken words, in place. One that has joined the next is left with no text."""
    index = 0
    while index < len(tokens):
        tag = tokens[index].style.speaker.language or language
        base = base_language(tag)
        readings: Sequence[str] = ()
        if base in WORDS and not (tokens[index].ipa or tokens[index].spell):
            ordinal = read_german_ordinal(tokens, index) if base == "de" else None
            readings = [ordinal] if ordinal else _read_amount(tokens, index, tag)
        for i, reading in enumerate(readings, index):
            if reading != tokens[i].text:
                style = Style(speaker=Speaker(language=base))
                tokens[i] = replace(
                    tokens[i], said=tuple(Token(word, style=style) for word in reading.split())
                )
        index += len(readings) or 1
    return tokens


def expand_amount(value: str, language: str) -> str | None:
    """Put into words a value that markup declares to be an amount, or return None if it is not one."""
    match = _AMOUNT.fullmatch(value)
    if not match or base_language(language) not in WORDS or not (amount := _parse(match, language)):
        return None
    return " ".join(_say(match, amount, language)).strip()


def name_minus(text: str, language: str) -> str:
    """Replace a hyphen that starts a number, and is known to be its sign, with the word for minus."""
    base = base_language(language)
    return f"{say_sign('-', base)} {text[1:]}" if base in WORDS and re.match(r"-\w", text) else text


def _read_amount(tokens: list[Token], index: int, language: str) -> list[str]:
    """Return a reading for each token of the amount that starts at `index`, or nothing.

    It edits `tokens`: digit groups are joined, and a dash in the amount is no longer punctuation.
    """
    if tokens[index].text == "−":
        return [say_sign("-", base_language(language))]
    if not re.match(rf"[-−+]?(?:[0-9]|{_CURRENCY})", tokens[index].text):
        return []
    # 1. Match the amount, and judge any hyphen before it.
    phrase = _phrase_at(tokens, index)
    match = _AMOUNT.match(phrase)
    amount = match and _parse(match, language)
    sign = _sign(tokens, index, amount.unit if amount else "", language)
    if sign is None:
        return []
    following = phrase[match.end() :].strip().partition(" ")[0] if match else ""
    if not match or not amount or not _is_certain(match, tokens, index, following, language):
        return _read_sign_alone(tokens[index].text, sign, language)
    # 2. Put it into words.
    amount = amount._replace(sign=sign or amount.sign)
    amount = amount._replace(case=_case(tokens, index, amount, phrase[match.end() :], language))
    needs_words = match["mark"] == "." or (amount.decimals and base_language(language) == "ru")
    if not (amount.sign or amount.unit or amount.case or needs_words):
        return []
    number, unit = _say(match, amount, language)
    # 3. Share the words among the tokens.
    if sign and index and tokens[index].signs[0] in ("-", "–") and tokens[index - 1].signs[1] == " ":
        tokens[index - 1] = _without_punctuation(tokens[index - 1])
    span = range(index, index + len(match[0].split()))
    for i in span:
        if amount.is_money and _has_dash_for_cents(tokens[i]):
            tokens[i] = _without_punctuation(tokens[i])
        if i > index and re.search("[0-9] [0-9]|[°º] [CСF]", f"{tokens[i - 1].text[-1]} {tokens[i].text}"):
            tokens[i - 1 : i + 1] = Token("", signs=("", "")), _join(tokens[i - 1], tokens[i])
    parts = iter([number, unit] if sum(bool(tokens[i].text) for i in span) > 1 else [f"{number} {unit}"])
    return [next(parts) if tokens[i].text else "" for i in span]


def _join(first: Token, second: Token) -> Token:
    """Make one written word of two, such as "1 000", since timings leave out a token that is not spoken."""
    text = first.text + first.signs[1] + second.signs[0] + second.text
    return replace(second, text=text, signs=(first.signs[0], second.signs[1]))


def _phrase_at(tokens: Sequence[Token], index: int) -> str:
    """Join the tokens from `index` as far as any punctuation, change of speaker or given pronunciation."""
    texts = []
    for token in tokens[index : index + _MAX_TOKENS]:
        if token.ipa or token.spell or token.style.speaker != tokens[index].style.speaker:
            break
        texts.append(token.text)
        if token.punctuation and not _has_dash_for_cents(token):
            break
    return " ".join(texts)


def _has_dash_for_cents(token: Token) -> bool:
    """Tell whether a token is a round price, as in "5,- €"."""
    return token.signs[1].rstrip() in (",-", ",–", ",--")


def _without_punctuation(token: Token) -> Token:
    """Return a token that no punctuation follows in speech. Captions still show its signs."""
    return replace(
        token, punctuation="", around=token.around and replace(token.around, after=" ", punctuation="")
    )


def _parse(match: re.Match[str], language: str) -> Amount | None:
    """Return the amount that `_AMOUNT` matched, or None if its marks can be read in two ways."""
    whole, decimals = re.sub(r"\D", "", match["whole"]), match["decimals"] or ""
    if match["mark"] and match["mark"] == match["group"]:
        return None
    if match["group"] in (".", ",") and len(whole) <= 6 and not decimals:  # thousands, or three decimals
        if decimal_mark(language) == ".":
            return None
        if match["group"] == ",":
            whole, decimals = whole[:-3], whole[-3:]
        elif re.fullmatch(r"[0-9]{2}\.[0-9]{2}[1-9]", match["whole"]) and _is_degrees_or_percent(match):
            whole, decimals = whole[:-3], whole[-3:]  # a sensor's "21.125 °C"
    symbol = (match["currency"] or match["symbol"] or "").replace(" ", "")
    if symbol == "$" and base_language(language) == "es" and region(language) in _PESO_REGIONS:
        unit = "MXN"
    elif match["noun"]:
        unit = next(unit for unit, nouns in _UNIT_NOUNS.items() if re.fullmatch(nouns, match["noun"], re.I))
    else:
        plain = symbol.translate(str.maketrans({"º": "°", "С": "C", "℃": "°C", "℉": "°F"}))
        unit = _CURRENCY_SIGNS.get(plain, plain)
    sign = (match["sign"] or match["inner_sign"] or "").replace("−", "-")
    return Amount(sign, int(whole), decimals, unit)


def _is_degrees_or_percent(match: re.Match[str]) -> bool:
    """Tell whether the unit that `_AMOUNT` matched is one whose values seldom reach ten thousand."""
    unit = match["symbol"] or match["noun"] or ""
    return bool(re.match(f"(?i)[°º℃℉%]|{_UNIT_NOUNS['°']}|{_UNIT_NOUNS['%']}", unit))


def _say(match: re.Match[str], amount: Amount, language: str) -> tuple[str, str]:
    """Return the words for the number and for the unit. A noun stays as typed, unless it has cents."""
    base = base_language(language)
    number, unit = say_amount(amount, language)
    if match["range_start"]:
        number = f"{say_sign(amount.sign, base)} {re.sub('[-–]', f' {WORDS[base].to} ', match['number'])}"
    if match["noun"] and not (amount.is_money and amount.decimals):
        if amount.case == "genitive" and match["noun"].lower() != unit:  # the author chose another case
            number = say_amount(amount._replace(case=""), language)[0]
        unit = match["noun"]
    return number, f"{unit} {WORDS[base].per} {match['per']}" if match["per"] else unit


def _sign(tokens: Sequence[Token], index: int, unit: str, language: str) -> str | None:
    """Return the sign of the number at `index`, which may be empty, or None if a hyphen there is no minus."""
    token, before = tokens[index], tokens[index - 1] if index else None
    if token.text[0] in "−+":
        return token.text[0].replace("−", "-")
    gap = (before.signs[1] if before else " ") + token.signs[0]
    # An en dash may also open an aside or a line of dialogue.
    detached = re.search(r"(?:[ (\[«„“\"':…]|\.\.)(?:-|(–))$", gap)
    if token.text[0] != "-" and not (detached and (unit.startswith("°") or not detached[1])):
        return ""
    earlier = "".join(t.text + t.signs[1] for t in tokens[max(index - 2, 0) : index])
    start = re.search(r"([0-9]+)(?:[.,:][0-9]+)? ?(?:[%€]|°[CС]?)? $", earlier)
    if start and gap in (" ", " -", " –"):  # perhaps a range, as in "10 -15 °C", but none runs downwards
        end = re.search("[0-9]+", _phrase_at(tokens, index))
        return "-" if unit and end and int(start[1]) > int(end[0]) else None
    if unit:
        return "-"
    in_name = re.search(r"[^\W\d]-[0-9]+,? (?:\w+ )?$", earlier)  # "COVID-19 und -20"
    in_aside = any(re.match(r"-(?!-)", t.signs[1]) and t.text[-1].isalpha() for t in tokens[index:])
    items = [i for i in range(len(tokens)) if _may_be_list_item(tokens, i, language)]
    in_list = index in items and (not index or (len(items) > 1 and tokens[max(items[0] - 1, 0)].punctuation))
    return None if in_name or in_aside or in_list else "-"


def _may_be_list_item(tokens: Sequence[Token], index: int, language: str) -> bool:
    """Tell whether a token looks like the start of "-2 apples": a hyphen and a number before a noun."""
    words = _phrase_at(tokens, index).split() if tokens[index].text.startswith("-") else []
    if len(words) < 2 or _AMOUNT.fullmatch(" ".join(words[:2])):
        return False
    return classify(words[1], language, stressed=True) is WordClass.CONTENT


def _read_sign_alone(text: str, sign: str, language: str) -> list[str]:
    """Read the sign of something like "-5km" or "-3/-1", and leave the rest to the engine."""
    base = base_language(language)
    if not sign or not re.match("[-−+]?[0-9]", text):
        return []
    return [f"{say_sign(sign, base)} " + re.sub("/[-−]", f" / {say_sign('-', base)} ", text.lstrip("-−+"))]


def _is_certain(
    match: re.Match[str], tokens: Sequence[Token], index: int, following: str, language: str
) -> bool:
    """Tell whether a match is surely the amount that it looks like. `following` is the word after it."""
    base = base_language(language)
    has_unit = match["currency"] or match["symbol"] or match["noun"]
    if match["range_start"]:  # otherwise a telephone number or a score
        return bool(match["symbol"] and not (match["decimals"] and match["symbol"] in _CURRENCY_SIGNS))
    if match["currency"] and _MILLIONS.match(following):  # the currency belongs after that word
        return False
    if match["currency"] and any(re.fullmatch(nouns, following) for nouns in _UNIT_NOUNS.values()):
        return False  # "R$ 5 reais" names it twice
    if re.fullmatch("[0-9]+ 100", match["number"]) and _is_degrees_or_percent(match):  # "Lampe 2 100 %"
        return False
    comes_first = match["symbol"] in ("$", "£", "R$", "US$") or (match["symbol"] == "€" and base == "nl")
    if comes_first and re.match("-?[0-9]", following):  # in "in 2024 € 5" it is the next number's
        return False
    if _may_be_ordinal(match[0], tokens[index - 1].text.lower() if index else "", following, base):
        return False
    if has_unit or match["sign"] in ("-", "−"):
        return True
    if match["group"] == " ":  # perhaps two numbers, or a telephone number
        return False
    return (
        match["mark"] != "."
        or bool(match["sign"])
        or _is_decimal_point(match, tokens, index, following, base)
    )


def _may_be_ordinal(amount: str, before: str, following: str, language: str) -> bool:
    """Tell whether a ring may mark an ordinal, as in "il 3° piano" and "el 3º C", and not degrees."""
    if language not in ("es", "fr", "it", "pt") or not re.fullmatch("[0-9]+(?: ?°|[°º] [CF])", amount):
        return False
    if re.fullmatch("el|al|del|il|le|au|du|no|classe", before):
        return True
    if not following or not amount.endswith("°"):
        return False
    return language != "fr" or classify(following, language, stressed=True) is WordClass.CONTENT


def _is_decimal_point(
    match: re.Match[str], tokens: Sequence[Token], index: int, following: str, language: str
) -> bool:
    """Tell whether the dot in a number with no sign or known unit is not that of a time, date or version."""
    may_be_time = re.fullmatch(r"(?:1?[0-9]|2[0-4])\.[0-5][0-9]", match["number"])
    if any(_NO_QUANTITY.match(token.text) for token in tokens[:index]):
        return False
    if _OTHER_SYMBOL.fullmatch(following) or (match["whole"] == "0" and not may_be_time):
        return True
    measure = measure_words(language).get(following.lower()) if following else None
    if measure or _MILLIONS.match(following):
        return not (may_be_time and measure == "duration-hour")
    if not index or may_be_time or re.fullmatch(r"(?:[12]?[0-9]|3[01])\.(?:0[1-9]|1[0-2])", match["number"]):
        return False
    if tokens[index - 1].punctuation == ":":  # but "Termin: 20.5." is a German date
        return not (language == "de" and tokens[index].punctuation == ".")
    return bool(_COPULA.search(" ".join(token.text for token in tokens[max(index - 2, 0) : index])))


def _case(tokens: Sequence[Token], index: int, amount: Amount, rest: str, language: str) -> str:
    """Return the case that the preposition before an amount asks for. `rest` is the phrase after it."""
    base = base_language(language)
    before = tokens[index - 1].text.lower() if index and not tokens[index - 1].punctuation else ""
    if base == "de":
        return "dative" if amount.unit and before in ("bei", "mit", "von", "zu", "ab", "aus") else ""
    if base not in _GENITIVE_PREPOSITIONS:
        return ""
    upper = re.match(" (?:до|do) ", rest) and _AMOUNT.match(rest, len(" do "))  # "от 3 до 5 °C"
    opens_range = upper and (upper["symbol"] or upper["noun"] or upper["sign"])
    if before in ("с", "z"):  # in other uses they take the instrumental
        return "genitive" if opens_range else ""
    is_amount = amount.unit or amount.sign == "-" or opens_range
    return "genitive" if is_amount and before in _GENITIVE_PREPOSITIONS[base].split() else ""
