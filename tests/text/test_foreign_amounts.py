"""Signs, decimals, percentages, temperatures, money and German ordinals outside English."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from needs import need_path

from ttsprosody.engines.base import expand_tokens
from ttsprosody.synthesis.captions import as_written
from ttsprosody.synthesis.synthesiser import SilentSynthesiser
from ttsprosody.text.foreign_units import WORDS
from ttsprosody.text.reader import read_script

# Each line has a language, a text and, after an arrow, its reading. With no arrow the engine reads the text.
READINGS = """
de Es sind –3,5°C draußen. → Es sind minus 3,5 Grad Celsius draußen.
de Es ist 1 Grad. → Es ist ein Grad.
de Bei 1 °C (-1 °F). → Bei einem Grad Celsius— minus ein Grad Fahrenheit.
de Es sind 10-15 ° C. → Es sind 10 bis 15 Grad Celsius.
de Nur 5,- € oder 0,99 € oder 1.234,56 €. → Nur 5 Euro oder 99 Cent oder 1234 Euro 56.
de 0,30 €/kWh und 1,859 € und -$1.01 → 30 Cent pro kWh und 1,859 Euro und minus ein Dollar ein Cent
de Er braucht 2.5 kWh in 1.5 Stunden. → Er braucht 2,5 kWh in 1,5 Stunden.
de Signal: -67 dBm → Signal: minus 67 dBm
de Um 14.30 Uhr am 3.5. kam Version 2.5 für 1.000 Leute.
de Es ist 14.30.
de Termin: 20.5.
de Die Version ist 2.5.
de 10 -15 Grad, 2-1 und 192.168.1.1
de Nehmen Sie die 3. Ausfahrt. → Nehmen Sie die dritte Ausfahrt.
de Die 3. Katze hört Mahlers 2. Sinfonie. → Die dritte Katze hört Mahlers zweite Sinfonie.
de An der 2. Ampel links. → An der zweiten Ampel links.
de Heute ist der 1. Mai. → Heute ist der erste Mai.
de Vom 3. bis 5. Mai. → Vom dritten bis fünften Mai.
de Montag, 3. Mai. → Montag, dritter Mai.
de Sein 3. Kind wohnt im 2. großen Haus. → Sein drittes Kind wohnt im zweiten großen Haus.
de Ich komme am 3. Dann geht es. → Ich komme am dritten. | Dann geht es.
de Nehmen Sie die 42. Fahren Sie weiter. → Nehmen Sie die 42. | Fahren Sie weiter.
de Stell es auf 21. Heizung an. → Stell es auf 21. | Heizung an.
de Es sind 20. Montag wird es kalt. → Es sind 20. | Montag wird es kalt.
de Die Antwort ist 42. Versuch es nochmal. → Die Antwort ist 42. | Versuch es nochmal.
de Zähle bis 10. Frage mich dann. → Zähle bis 10. | Frage mich dann.
de Die 2. und 3. Etappe. → Die zweite und dritte Etappe.
de In 3. Generation. → In dritter Generation.
de Meine 2. Katze. → Meine zweite Katze.
de Anfang dieses 3. Jahres. → Anfang dieses dritten Jahres.
de Lampe 2 100 % → Lampe 2 100 Prozent
de 21.125 °C oder 5.500 °C → 21,125 Grad Celsius oder 5500 Grad Celsius
nl € 5 duizend
fr 1° Ouvrir le 2° tiroir
fr Il fait 25° à Paris. → Il fait 25 degrés à Paris.
es Vivo en el 3º C.
pt R$ 5 reais
ru Стоит 100 руб. Купи. → Стоит 100 рублей. | Купи.
nl Het is 20.5 graden. → Het is 20,5 graden.
nl De temperatuur is 20.5. → De temperatuur is 20,5.
nl Het is -1° bij 45.5%. → Het is min 1 graad bij 45,5 procent.
nl Van € 12,50 naar € -5,00. → Van 12 euro 50 naar min 5 euro.
nl Om 14.30 uur kost versie 2.5 € 3 miljoen.
nl In 2024 € 5. → In 2024 5 euro.
fr Il fait -3 degrés. → Il fait moins 3 degrés.
fr Il fait −1,5 °C ou − 2 °C. → Il fait moins 1,5 degré Celsius ou moins 2 degrés Celsius.
fr -3 °C ce matin, entre -5 et -2. → moins 3 degrés Celsius ce matin, entre moins 5 et moins 2.
fr Niveau -1 ouvert, niveau -2 fermé. → Niveau moins 1 ouvert, niveau moins 2 fermé.
fr 21 £, 1\u202f234,50\xa0€ et 2 000 000 € → vingt-et-une livres, 1234 euros 50 et 2000000 d'euros
fr La valeur est de 20.5. → La valeur est de 20,5.
fr Achète: -2 pommes, -3 poires.
fr -2 pommes
fr COVID-19 et -20, du 3-5 mai
es Hace -1 °C o 21 grados. → Hace menos un grado Celsius o veintiún grados.
es A las 7 -3 grados y 21 %. → A las 7 menos 3 grados y 21 por ciento.
es 21,21 € o 200 £ → veintiún euros con veintiún céntimos o doscientas libras
es Los niños -3 en total- vinieron. → Los niños -3 en total vinieron.
es El 3° piso abre a las 14.30 horas.
es-MX Hace 20.5 °C por $2.50 o $1,500. → Hace 20.5 grados Celsius por 2 pesos con 50 centavos o $1,500.
it Ci sono -1 °C o 20.5 gradi. → Ci sono meno un grado Celsius o 20,5 gradi.
it 1 £ o 21,50 € → una sterlina o 21 euro e 50 centesimi
ru Сейчас +21°С, ночью -3…-5 °C. → Сейчас плюс 21 градус Цельсия, ночью минус 3… минус 5 градусов Цельсия.
ru От -3 до +5 °C. → От минус трёх до плюс пяти градусов Цельсия.
ru 42%, 11% или около 21 %. → 42 процента, 11 процентов или около двадцати одного процента.
ru 21,5 °C и 2,125 → двадцать одна целая пять десятых градуса Цельсия и две целых сто двадцать пять тысячных
ru До 1,1 градуса. → До одной целой одной десятой градуса.
ru 1 234,02 ₽, $5 и 22 руб. за штуку → 1234 рубля две копейки, 5 долларов и 22 рубля за штуку
ru до 2020 года, в 14.30
pl Jest -22°C, 25°C lub 20.5°. → Jest minus 22 stopnie Celsjusza, 25 stopni Celsjusza lub 20,5 stopnia.
pl Od 2 do 22 °C. → Od dwóch do dwudziestu dwóch stopni Celsjusza.
pl 22,02 zł i 1 zł → 22 złote 2 grosze i 1 złoty
pl około 22 stopnie o 14.30
pt Está −1,5 °C por 2 £. → Está menos 1,5 graus Celsius por duas libras.
pt-BR 0 °C e R$ 1.200,50 → 0 grau Celsius e 1200 reais e 50 centavos
"""


def spoken(text, language):
    sentences = (
        expand_tokens(sentence.tokens, language) for sentence in read_script(text, language=language)
    )
    return " | ".join(" ".join(word.text + word.punctuation for word in words) for words in sentences)


@pytest.mark.parametrize("line", READINGS.strip().splitlines())
def test_readings(line):
    language, _, rest = line.partition(" ")
    text, _, reading = rest.partition(" → ")
    assert spoken(text, language) == (reading or text)


@pytest.mark.parametrize(
    ("language", "kind", "value", "reading"),
    [
        ("fr", "cardinal", "-3", "moins 3"),
        ("fr", 'cardinal" format=".', "−3.5", "moins 3,5"),
        ("nl", "cardinal", "14.30", "14,30"),
        ("es", "unit", "-21 °C", "menos veintiún grados Celsius"),
        ("pl", "unit", "-3 km", "minus 3 kilometry"),
        ("ru", "currency", "-2,02 RUB", "минус 2 рубля две копейки"),
        ("es", "currency", "-1 CAD", "menos un dólar canadiense"),
    ],
)
def test_say_as_has_signs_and_agreement(language, kind, value, reading):
    assert (
        spoken(f'<speak><say-as interpret-as="{kind}">{value}</say-as> x</speak>', language) == f"{reading} x"
    )


def test_the_typed_signs_stay_around_the_words(tokens):
    words = expand_tokens(tokens("Raum 3, 5°C (–2°), gut", language="de"), "de")
    typed = "".join(word.around.before + word.text + word.around.after for word in words)
    assert typed == "Raum 3, 5 Grad Celsius (minus 2 Grad), gut "


def test_no_number_spans_a_break():
    assert spoken("<speak>5 <break/> 100 €</speak>", "fr") == "5 100 euros"


def test_only_an_engine_of_the_same_language_gets_the_words(tokens):
    assert [word.text for word in expand_tokens(tokens("-3 °C", language="fr"), "en")] == ["-3", "°C"]
    assert [word.text for word in expand_tokens(tokens("$5", language="en"), "fr")] == ["$5"]
    assert not any(token.said for token in tokens("-3 °C", language="fr", as_engine=True))


@pytest.mark.parametrize(
    ("voice", "text", "sounds"),
    [
        ("fr", "Il fait -3 degrés.", "mwɛ̃tʁwa"),
        ("es", "Hace −3 grados.", "menostɾes"),
        ("ru", "Сейчас -3 °C.", "mʲinustrʲiɡrɑdusa"),
        ("pl", "Jest -3 °C.", "minustʃɨstɔpɲʲɛ"),
        ("nl", "Het is 20.5 graden.", "tʋɪntəxkɔmaːvɛɪf"),
        ("de", "Nehmen Sie die 3. Ausfahrt.", "dɾɪtəaʊs"),
        ("italian/lp_diphone festvox-italp16k", "Sono -0,05 °C.", "menodzɛrovirɡoladzɛrotʃiŋkweɡradi"),
        ("russian/msu_ru_nsh_clunits festvox-ru", "Сейчас -2 %.", "mʲinusdvaprɐtsentɐ"),
    ],
)
def test_engines_say_the_words_and_timings_show_the_text(voice, text, sounds):
    engine = "festival" if " " in voice else "espeak"
    if engine == "festival":
        voice = need_path(*f"/usr/share/festival/voices/{voice}".split()).name
    speech = SilentSynthesiser(model="engine", engine=engine, engine_voice=voice).say(text)
    assert sounds in "".join(phone.text for phone in speech.phones)
    assert [word.text for word in speech.words] == text.removesuffix(".").split()


def test_captions_keep_digit_groups_and_dashes():
    text = "Es sind –3 ° C für 1 000 000 € oder 5,- €."
    assert "".join(SilentSynthesiser(model="engine", engine_voice="de").say(text).written).strip() == text


PARTS = [
    *"-−–+.,:()%°€$/C  ",
    "0",
    "1",
    "21",
    "000",
    "1.5",
    "3. ",
    "am ",
    "до ",
    "do ",
    " Grad",
    " руб",
    "Mai",
]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from([*WORDS, "es-419", "pt-XX"]), st.lists(st.sampled_from(PARTS), max_size=10).map("".join)
)
def test_any_mix_of_signs_keeps_its_written_form(language, text):
    def written(**options):
        sentences = read_script(text, language=language, markup=False, **options)
        return [c for s in sentences for token in s.tokens for c in as_written(token) if c.isalnum()]

    assert written() == written(as_engine=True)


def test_text_with_no_amount_imports_no_number_library():
    code = """import sys
from ttsprosody.text.reader import read_script
list(read_script("Seit 1990 hat er 3 Kinder. Sie kommen um 14:30.", language="de"))
assert not {"babel", "unicode_rbnf"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)
