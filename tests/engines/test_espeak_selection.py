"""Every name that libespeak-ng ships selects a voice that can speak."""

from pathlib import Path

import numpy as np
import pytest

from ttsprosody import InputError, say
from ttsprosody.core.script import Speaker
from ttsprosody.engines.espeak.data import data_path
from ttsprosody.engines.espeak.engine import voice_name
from ttsprosody.engines.espeak.library import session

with session("en") as espeak:
    VOICES, VARIANTS = espeak.voices(), espeak.voices("variant")


def selected(speaker):
    with session(voice_name(speaker)) as espeak:
        assert espeak.synthesise("1")[1], speaker
        return espeak.language, espeak.variant


def test_every_voice_by_its_name_file_and_languages():
    assert len(VOICES) > 130
    for voice in VOICES:
        for name in (voice.name, voice.file, Path(voice.file).name):
            assert selected(Speaker(f"{name}+RicishayMax2")) == (voice.languages[0][0], "RicishayMax2")
    for code in {code for voice in VOICES for code, _ in voice.languages}:
        speakers = {voice.languages[0][0] for voice in VOICES if code in dict(voice.languages)}
        assert selected(Speaker(code))[0] in speakers


def test_every_variant_by_its_name_and_file_is_that_variant_of_the_language(capfd):
    assert len(VARIANTS) > 100
    for variant in VARIANTS:
        file = Path(variant.file).name
        for name in {variant.name, variant.file, file.upper(), f"+{file}"}:
            assert selected(Speaker(name, "de")) == ("de", file)
    assert capfd.readouterr().err == ""


def test_no_other_name_in_the_data_folder_selects_what_cannot_speak(capfd):
    folders = [path.name for path in Path(data_path()).rglob("*") if path.is_dir()]
    for name in [*folders, "variant", "All", "variant-x", "f3+m1", "phontab", "en_dict", "gmw/", "\ud800"]:
        try:
            assert selected(Speaker(name))[0] in {voice.languages[0][0] for voice in VOICES}
        except InputError as error:
            assert "eSpeak has no voice" in str(error)
    with pytest.raises(InputError, match="no voice 'max'"):
        selected(Speaker(language="max"))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "text, choices, voice",
    [
        ('<speak><voice name="Mike">Hallo.</voice></speak>', {}, "en-us+Mike"),
        ('<speak xml:lang="de"><voice name="Mike" gender="male">Hallo.</voice></speak>', {}, "de+Mike"),
        ('<speak><voice name="Mike">Hallo.</voice></speak>', {"language": "de"}, "de+Mike"),
        ("Hallo.", {"engine_voice": "f3", "language": "de"}, "de+f3"),
    ],
)
def test_a_variant_alone_keeps_the_language(text, choices, voice):
    assert np.array_equal(say(text, **choices).samples, say("Hallo.", engine_voice=voice).samples)
