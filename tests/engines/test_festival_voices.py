"""Festival's voices for other languages, and installations that are odd or broken."""

import numpy as np
import pytest
from measuring import share_in_tune
from needs import need_path
from running import succeeds
from serving import closed_port

import ttsprosody
from ttsprosody.core.script import Speaker
from ttsprosody.engines.festival.voices import choose_voice
from ttsprosody.formats.labels import placeholder_times, utterance_from_phones
from ttsprosody.linguistics.phones import PhoneClass

pytestmark = pytest.mark.usefixtures("festival")
VOICES = {
    "cs": ("czech/czech_machac", "festvox-czech-machac"),
    "it": ("italian/lp_diphone", "festvox-italp16k"),
    "fi": ("finnish/hy_fi_mv_diphone", "festvox-suopuhe-mv"),
}


def say(text, language, **choices):
    folder, package = VOICES[language]
    name = need_path(f"/usr/share/festival/voices/{folder}", package).name
    return ttsprosody.say(text, engine="festival", engine_voice=name, **choices)


def transcription(utterance):
    return " ".join("".join("ˈ" * p.stress + p.symbol for p in word.phones) for word in utterance.words)


@pytest.mark.parametrize(
    ("language", "text", "ipa"),
    [
        ("cs", "Žlutý kůň.", "ʒlˈutiː kˈuːɲ"),
        ("it", "Già sole, scena.", "dʒˈa sˈole ʃˈɛna"),
        ("fi", "Söin päivällä.", "sˈøin pˈæivælːæ"),
    ],
)
def test_a_voice_speaks_its_own_letters_and_phones(language, text, ipa):
    speech = say(text, language)
    assert transcription(speech.utterance) == ipa
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) > 0.8
    assert choose_voice(Speaker(language=language)).language == language
    assert choose_voice(Speaker(language="en")).language.startswith("en")


@pytest.mark.parametrize(
    ("language", "ipa", "labels"),
    [
        ("it", "ˈsole", "s o l e"),
        ("it", "ˈʃɛna", "S E n a"),
        ("fi", "ˈtyøpæivæ", "t y 7 p @ i v @"),
        ("fi", "ˈzona", "s o n a"),
        ("cs", "ˈtʃaʃa", "c~ a s~ a"),
    ],
)
def test_ipa_becomes_the_voices_own_phones(language, ipa, labels):
    speech = say(f'<speak><phoneme ph="{ipa}">x</phoneme></speak>', language)
    assert [phone.label for phone in speech.utterance.phones] == labels.split()


@pytest.mark.parametrize(
    ("language", "labels", "symbols"),
    [
        ("ca", "k a1 S ax rr E r", "k a ʃ ə r ɛ ɾ"),
        ("fi", "@ 7: S s N", "æ øː ʃ s ŋ"),
        ("hi", "T aa th ih", "ʈ aː t ɪ"),
        ("cs", "c a ch", "ts a x"),
        ("cs", "c ɛ x", "c ɛ x"),  # IPA stays IPA
    ],
)
def test_label_files_are_read_in_their_phone_set(language, labels, symbols):
    phones = utterance_from_phones(placeholder_times(labels.split()), language=language).phones
    assert [phone.symbol for phone in phones] == symbols.split()
    assert any(phone.kind is PhoneClass.VOWEL for phone in phones)


def test_letters_outside_the_encoding_lose_only_their_accent(caplog):
    assert np.array_equal(say("šakki", "fi").samples, say("sakki", "fi").samples) and not caplog.text
    assert [word.text for word in say("Ano 漢字", "cs").words] == ["Ano"]
    assert caplog.text.count("cannot read '漢字'") == 1


@pytest.fixture
def festivalrc(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    with closed_port() as address:
        monkeypatch.setenv("TTSPROSODY_SERVICE", address)
        yield tmp_path / ".festivalrc"


def test_the_default_voice_may_be_set_unquoted(festivalrc):
    need_path("/usr/share/festival/voices/us/cmu_us_slt_arctic_hts", "festvox-us-slt-hts")
    command = ("say", "Hello.", "--engine", "festival", "-o", "-")
    named = succeeds(*command, "--engine-voice", "slt")
    festivalrc.write_text("(set! voice_default voice_cmu_us_slt_arctic_hts)")
    assert succeeds(*command) == named


def test_doctor_gives_festivals_reason_for_a_voice_that_lacks_a_file(festivalrc, tmp_path):
    (tmp_path / "festvox").mkdir()
    (tmp_path / "festvox/lame.scm").write_text("(require 'lame_phones)")
    festivalrc.write_text(f'(set! voice-locations nil) (voice-location "lame" "{tmp_path}/" "")')
    (line,) = (line for line in succeeds("doctor").decode().splitlines() if "voice lame" in line)
    assert not line.startswith("ok") and "could not open file lame_phones.scm" in line
