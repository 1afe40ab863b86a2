"""The English names of units of measure and of currencies, by their symbols."""

import re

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
