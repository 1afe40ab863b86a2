"""Written amounts: the names of units and currencies, and how ranges, fractions and figures are read."""

import re
import unicodedata
from typing import NamedTuple

from ttsprosody.text import numbers
from ttsprosody.text.english.token_window import TokenWindow, is_one_of

# Each line has the spellings, then after a colon the name, and its plural if that is not made with an s.
_UNITS = """
    nm: nanometer; µm μm: micrometer; mm: millimeter; cm: centimeter; m: meter; km: kilometer;
    in ″: inch, inches; ft ′: foot, feet; yd yds: yard; mi: mile; ha: hectare;
    µg μg mcg: microgram; mg: milligram; g: gram; kg Kg kgs: kilogram; oz: ounce; lb lbs: pound;
    ml mL: milliliter; cl: centiliter; dl dL: deciliter; l L: liter; gal: gallon;
    floz: fluid ounce; tsp: teaspoon;
    tbsp: tablespoon; ns: nanosecond; µs μs: microsecond; ms: millisecond; s sec secs: second;
    min mins: minute; h hr hrs: hour; wk wks: week; mo: month; yr yrs: year;
    mph: mile per hour, miles per hour; kph kmh: kilometer per hour, kilometers per hour; kt kn: knot;
    mpg: mile per gallon, miles per gallon; rpm: revolution per minute, revolutions per minute;
    bpm: beat per minute, beats per minute; fps: frame per second, frames per second;
    ppm: part per million, parts per million; psi: pound per square inch, pounds per square inch;
    °C ℃ ºC: degree Celsius, degrees Celsius; °F ℉ ºF: degree Fahrenheit, degrees Fahrenheit; °: degree;
    Hz: hertz, hertz; kHz: kilohertz, kilohertz; MHz: megahertz, megahertz; GHz: gigahertz, gigahertz;
    dB: decibel; mV: millivolt; V: volt; kV: kilovolt; mA: milliamp; mAh: milliamp hour; Ω: ohm;
    kΩ: kilo ohm; mW: milliwatt; W: watt; kW: kilowatt; MW: megawatt; GW: gigawatt; Wh: watt hour;
    kWh: kilowatt hour; MWh: megawatt hour; hp: horsepower, horsepower; kJ: kilojoule; cal: calorie;
    kcal: kilocalorie; Pa: pascal; hPa: hectopascal; kPa: kilopascal; MPa: megapascal; Nm: newton meter;
    mol: mole; mmol: millimole; kB KB kb: kilobyte; MB: megabyte; GB: gigabyte; TB: terabyte;
    KiB: kibibyte; MiB: mebibyte; GiB: gibibyte; Mb Mbit: megabit; Gb Gbit: gigabit;
    kbps Kbps: kilobit per second, kilobits per second; Mbps: megabit per second, megabits per second;
    Gbps: gigabit per second, gigabits per second; px: pixel; %: percent, percent; ‰: per mille, per mille;
    ¢: cent"""
# After the bar comes the name of a hundredth.
_CURRENCIES = """
    $ USD: dollar | cent; US$: U S dollar | cent; A$ AU$ AUD: Australian dollar | cent;
    C$ CA$ CAD: Canadian dollar | cent; NZ$ NZD: New Zealand dollar | cent;
    HK$ HKD: Hong Kong dollar | cent; £ GBP: pound | penny, pence; € EUR: euro | cent; ¥ ￥ JPY: yen, yen;
    CNY RMB: yuan, yuan; ₹ INR Rs: rupee | paisa, paise; ₽ RUB: ruble | kopeck; ₩ KRW: won, won;
    CHF: Swiss franc | centime; R$ BRL: real, reais | centavo; MXN ₱: peso | centavo; ₪: shekel;
    ₺: lira, lira; ₴: hryvnia; ₦: naira, naira; ₿ BTC: bitcoin"""
_PER_NOUNS = "second minute hour day week month year night person head share unit user gallon pound barrel"
_POWERS = {"²": "square", "2": "square", "³": "cubic", "3": "cubic"}


def _parse_table(entries: str) -> dict[str, str]:
    """Parse one of the tables above into a map from each spelling to its names."""
    pairs = (entry.split(":") for entry in entries.split(";"))
    return {spelling: names.strip() for spellings, names in pairs for spelling in spellings.split()}


UNITS, CURRENCIES = _parse_table(_UNITS), _parse_table(_CURRENCIES)
# A pattern for any currency, with the longest first so that "US$" wins over "$".
CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))


def inflect(names: str, plural: bool) -> str:
    """Return the singular or the plural from an entry such as "meter" or "foot, feet"."""
    one, _, many = (name.strip() for name in names.partition(","))
    return (many or f"{one}s") if plural else one


def unit_name(text: str, *, plural: bool) -> str | None:
    """Return the spoken name of a unit, which may be a rate, or None if it is unknown.

    >>> unit_name("m/s²", plural=True), unit_name("km²", plural=False)
    ('meters per second squared', 'square kilometer')
    """
    first, slash, rest = text.removesuffix(".").partition("/")
    name, rate = _simple_unit_name(first, plural), per_unit_words(slash + rest)
    return None if name is None or rate is None else f"{name} {rate}".strip()


def per_unit_words(text: str) -> str | None:
    """Put a rate such as "/kg" into words. Empty text gives "", and anything else gives None."""
    if text and text[0] != "/":
        return None
    names = [
        part if part in _PER_NOUNS.split() else _simple_unit_name(part, False) for part in text.split("/")[1:]
    ]
    return " ".join(f"per {name}" for name in names) if all(names) else None


def _simple_unit_name(text: str, plural: bool) -> str | None:
    """Return the name of a unit with no slash, perhaps squared or cubed, or None if it is unknown."""
    if text in UNITS:
        return inflect(UNITS[text], plural)
    if text[-1:] not in _POWERS or text[:-1] not in UNITS:
        return None
    name = inflect(UNITS[text[:-1]], plural)
    return f"{name} squared" if text[:-1] == "s" else f"{_POWERS[text[-1]]} {name}"


_GROUPED_DIGITS = (
    "[0-9]{1,3}(?:,[0-9]{3}){1,5}|[0-9]{1,2}(?:,[0-9]{2}){1,3},[0-9]{3}"  # the second is Indian grouping
)
DECIMAL = rf"(?:{_GROUPED_DIGITS}|[0-9]{{1,18}})(?:\.[0-9]+)?|\.[0-9]+"
_NUMBER = rf"[0-9]{{0,4}}[¼-¾⅐-⅞]|(?:[0-9]{{1,4}}[-+])?[0-9]{{1,3}}[/⁄][0-9]{{1,3}}(?![0-9])|{DECIMAL}"
_AMOUNT = rf"""(?x)
    (?P<signs>[~≈<>≤≥±+−-]{{0,2}}) (?P<currency>{CURRENCY})? (?:(?<=Rs)\.)?+
    (?P<minus>[−-])? (?P<low>{_NUMBER})
    (?: (?P<low_scale>%|°|[kKmM])? [-–] (?:{CURRENCY})? (?P<high>{_NUMBER}) )?
    (?P<suffix>(?!/[0-9])[^0-9,.].*)?"""
_SIGN_WORDS = {
    "~": "about", "≈": "about", "<": "less than", ">": "more than", "≤": "at most", "≥": "at least",
    "±": "plus or minus", "+": "plus", "−": "minus", "-": "minus",
}  # fmt: skip
SCALES = {
    "k": "thousand",
    "m": "million",
    "mn": "million",
    "b": "billion",
    "bn": "billion",
    "tn": "trillion",
}
_DENOMINATORS = (*range(2, 11), 12, 16, 32, 64, 100)  # 9/11 and 24/7 are no fractions


class Amount(NamedTuple):
    """The parts of a written amount such as "~$5-10k"."""

    signs: str  # in words, such as "about" or "minus"
    number: str  # in words; a range has both ends
    first_number: str  # the number, or the lower end of a range, as written
    last_number: str  # the number, or the upper end of a range, as written
    is_range: bool
    currency: str
    suffix: str  # what is written straight after it


def parse_amount(text: str) -> Amount | None:
    """Split a token into its signs, currency, number or range, and suffix. Return None if it is no amount."""
    if "€" in text and re.search("[0-9],[0-9]{2}€?$", text):  # €1.234,56
        text = text.replace(".", "").replace(",", ".")
    match = re.fullmatch(_AMOUNT, text) if any(map(str.isnumeric, text)) else None
    if not match:
        return None
    ends = [number_in_words(end) for end in (match["low"], match["high"]) if end]
    if not all(ends):
        return None
    low_scale = SCALES.get((match["low_scale"] or "").lower())  # the first k of "$5k-10k"
    if low_scale and match["currency"]:
        ends[0] = f"{ends[0]} {low_scale}"
    signs = " ".join(_SIGN_WORDS[sign] for sign in match["signs"] + (match["minus"] or ""))
    number, last_number = " to ".join(map(str, ends)), match["high"] or match["low"]
    return Amount(
        signs,
        number,
        match["low"],
        last_number,
        len(ends) > 1,
        match["currency"] or "",
        match["suffix"] or "",
    )


def number_in_words(number: str, *, any_fraction: bool = False) -> str | None:
    """Spell a whole number, a decimal or a fraction, or return None if the text is none of them.

    Only common proper fractions count, unless `any_fraction` is set.

    >>> number_in_words("1,200.05"), number_in_words("2½"), number_in_words("3/4")
    ('one thousand two hundred point zero five', 'two and a half', 'three quarters')
    """
    number = re.sub("[¼-¾⅐-⅞]", lambda sign: "+" + unicodedata.normalize("NFKC", sign[0]), number)
    if parts := re.fullmatch(r"(?:([0-9]*)[-+ ])?([0-9]{1,9})[/⁄]([0-9]{1,9})", number):
        numerator, denominator = int(parts[2]), int(parts[3])
        if not any_fraction and not (
            0 < numerator < denominator and denominator in _DENOMINATORS and parts[2][0] != "0"
        ):
            return None
        spoken = numbers.fraction(numerator, denominator)
        return f"{numbers.cardinal(int(parts[1]))} {_as_mixed_fraction(spoken)}" if parts[1] else spoken
    if not re.fullmatch(DECIMAL, number) or re.match("0[0-9]", number):
        return None
    whole, _, decimals = number.replace(",", "").partition(".")
    spoken = numbers.cardinal(int(whole)) if whole else ""
    return f"{spoken} point {numbers.digits(decimals)}".strip() if decimals else spoken


def _as_mixed_fraction(fraction: str) -> str:
    """Word the fraction of a mixed number: "one half" becomes "and a half"."""
    if fraction.startswith("one "):
        part = fraction.removeprefix("one ")
        article = "an" if part.startswith("eigh") else "a"
        return f"and {article} {part}"
    return f"and {fraction}"


def is_fraction(number: str) -> bool:
    """Tell whether a written number is a fraction with no whole part."""
    return bool(re.fullmatch("[¼-¾⅐-⅞]|[0-9]+[/⁄][0-9]+", number))


def number_in_context(window: TokenWindow, amount: Amount) -> str:
    """Return an amount's number in words, with "and" if it is a fraction that follows a whole number."""
    mixed = (
        is_fraction(amount.last_number) and not amount.is_range and re.fullmatch("[0-9]{1,3}", window.before)
    )
    return _as_mixed_fraction(amount.number) if mixed else amount.number


_OPERATORS = {"−": "minus", "×": "times", "x": "by", "*": "times", "÷": "divided by", "^": "to the power of"}
_SUM_OPERATORS = _OPERATORS | {"-": "minus", "+": "plus", "/": "over", "=": "equals", "**": _OPERATORS["^"]}


def read_number_expression(window: TokenWindow) -> list[str] | None:
    """Read a height, size, ratio, range, fraction or signed number. The engine reads a plain number well."""
    if height := re.fullmatch(r"""([0-9])['′]([0-9]{1,2})(?:"|''|″)?""", window.text):
        return [f"{number_in_words(height[1])} foot {numbers.cardinal(int(height[2]))}"]
    if parts := re.fullmatch(rf"({DECIMAL})([x×:^*])({DECIMAL})(.*)", window.text):
        operator = {":": "to", "×": "by"}.get(parts[2]) or _OPERATORS[parts[2]]
        words = [
            number_in_words(parts[1]),
            operator,
            number_in_words(parts[3]),
            parts[4] and unit_name(parts[4], plural=True),
        ]
        return None if None in words or parts[1] == "0" else [" ".join(map(str, words))]
    if ordinals := re.fullmatch("([0-9]{1,4})(?:st|nd|rd|th)[-–]([0-9]{1,4})(?:st|nd|rd|th)", window.text):
        return [" to ".join(numbers.ordinal(int(end)) for end in ordinals.groups())]
    if re.fullmatch("24/7|9/11|50[/-]50|20/20", window.text):
        return [" ".join(numbers.cardinal(int(part)) for part in re.split("[/-]", window.text))]
    if spoken := _read_part_of_total(window):
        return [spoken]
    amount = parse_amount(window.text)
    if amount is None or amount.currency:
        return None
    ending = {"": "", "x": "times", "×": "times", "+": "plus"}.get(amount.suffix)
    if amount.is_range and re.fullmatch(r"(-[a-z]+)+", amount.suffix):
        ending = amount.suffix[1:]
    if ending is None or (re.fullmatch(DECIMAL, window.text) and window.text[0] != "."):
        return None
    if _is_serial_number(window.text):
        return None
    number = number_in_context(window, amount)
    if amount.is_range and is_one_of(window.before, "between"):
        number = number.replace(" to ", " and ")
    return [f"{amount.signs} {number} {ending}"]


def _is_serial_number(text: str) -> bool:
    """Tell whether two numbers with a hyphen make no range or score, as in "64-6221541" or "9876-123"."""
    parts = re.fullmatch("([0-9]+)-([0-9]+)", text)
    if not parts:
        return False
    low, high = parts.groups()
    falls = len(high) > 2 and len(low) > 3 and int(high) < int(low)
    return falls or len(high.rstrip("0")) > len(low) + 2


def read_sum(window: TokenWindow) -> list[str] | None:
    """Read arithmetic that is written with no spaces, such as "2*3*4" or "5*6=30"."""
    parts = re.split(r"(\*\*|[-−+*×÷/^=])", window.text)
    operands, operators = parts[::2], parts[1::2]
    if not set(operators) & {"*", "**", "×", "÷", "^", "="}:  # the others are in dates and names too
        return None
    words = [part.upper() if re.fullmatch("[a-zA-Z]", part) else number_in_words(part) for part in operands]
    if not all(words) or (len(operands) == 2 and not any(map(str.isdigit, window.text))):
        return None
    names = [_SUM_OPERATORS[operator] for operator in operators]
    return [" ".join(f"{word} {name}" for word, name in zip(words, [*names, ""], strict=True))]


def _read_part_of_total(window: TokenWindow) -> str | None:
    """Read two numbers with a slash that are not said as a fraction, as in "page 2/5" or "4/5 stars"."""
    parts = re.fullmatch("([0-9]{1,3})/([0-9]{1,3})", window.text.replace("½", "1/2"))
    if not parts or int(parts[1]) > int(parts[2]):
        return None
    if parts[0] == "1/2" and is_one_of(window.after, "a an the") and not window.before.isdigit():
        return "half"
    if is_one_of(window.before, "page step part slide question"):
        return f"{parts[1]} of {parts[2]}"
    is_score = is_one_of(window.after, "stars points") or is_one_of(
        window.before, "score scored rated rating"
    )
    return f"{parts[1]} out of {parts[2]}" if is_score or parts[0] == "10/10" else None


def read_operator(window: TokenWindow) -> list[str] | None:
    """Read an operator or a power. A spaced dash is a minus in a sum, and otherwise joins a range."""
    text = window.text
    if text in ("-", "–"):
        if any(token.text in ("=", "+", "×", "*", "÷", "equals") for token in window.tokens):
            return ["minus"]
        low, high = (re.sub(r"\D", "", end) for end in (window.before, window.after))
        ascending = (len(low), low) < (len(high), high)
        return ["to"] if ascending or len(low) == len(high) == 1 else None
    if power := re.fullmatch("([a-z]|[0-9]{1,9})([²³])", text):
        return [f"{power[1].upper()} {'squared' if power[2] == '²' else 'cubed'}"]
    if re.fullmatch(r"\*[0-9.]+|[0-9.]+\*", text):  # beside a bracket: "3*(4+5)"
        return [text.replace("*", " times ")]
    if "−" in text:
        return [text.replace("−", " minus ").replace("/", " over ")]
    return [_OPERATORS[text]] if text in _OPERATORS and text != "x" else None
