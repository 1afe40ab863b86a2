"""Finding Kokoro's model and voices, and saying what is wrong with them. Fetching uses a stand-in hub."""

import shutil
import socket
import sys

import kokoros
import numpy as np
import pytest
from hubs import stand_in_hub
from needs import shared

from ttsprosody import InputError, Synthesiser
from ttsprosody.core.script import Speaker
from ttsprosody.engines.catalogue import voices_at_hand
from ttsprosody.engines.kokoro import voices
from ttsprosody.engines.trusted_voices import trusting_only
from ttsprosody.synthesis.config import SynthesisConfig

STYLES = np.full((510, 256), 0.1, "<f4").tobytes()


def refusal(name=None, **choices):
    with pytest.raises(InputError) as raised:
        Synthesiser(engine="kokoro", engine_voice=name, **choices)
    assert "\n" not in str(raised.value)
    return str(raised.value)


@pytest.fixture
def hub(tmp_path, monkeypatch):
    kokoros.files()
    monkeypatch.delenv(voices.FOLDER_VARIABLE, raising=False)
    files = {"/voices/bf_alice.bin": STYLES, "/onnx/model.onnx": b"model", "/tokenizer.json": b"symbols"}
    with stand_in_hub(files, tmp_path / "cache", monkeypatch) as server:
        yield server


@pytest.fixture
def folder(tmp_path):
    """A copy of the repository, with the real model."""
    real, folder = kokoros.files(), tmp_path / "kokoro"
    (folder / "onnx").mkdir(parents=True)
    (folder / "onnx/model.onnx").symlink_to(real.model)
    shutil.copy(real.tokenizer, folder)
    (folder / "voices").mkdir()
    for name in ("af_heart", "am_michael", "bf_emma", "ef_dora"):
        shutil.copyfile(shared(f"kokoro/voices/{name}.bin"), folder / f"voices/{name}.bin")
    return folder


@pytest.mark.parametrize(
    "name, engine",
    [("af_heart", "kokoro"), ("a/mix.BIN", "kokoro"), ("en_US-john-medium", "piper"), ("en-gb+f3", "espeak")],
)
def test_a_name_chooses_its_engine(name, engine):
    assert SynthesisConfig(engine_voice=name).engine == engine


def test_a_festival_name_chooses_festival(festival):
    assert SynthesisConfig(engine_voice="kal_diphone").engine == "festival"


def test_the_model_and_a_name_are_fetched_once(hub):
    assert voices.at_hand() == []
    files = voices.find("bf_alice")
    assert [path.read_bytes() for path in files] == [STYLES, b"model", b"symbols"]
    hub.asked.clear()
    assert voices.find("bf_alice") == files
    assert (voices_at_hand("kokoro"), hub.asked) == ([("bf_alice", "en-gb", "bf_alice", "female")], [])


@pytest.mark.parametrize("name", ["af_nobody", "heart", "../../x"])
def test_an_unknown_name_says_where_the_names_are_and_fetches_no_model(hub, name):
    assert f"no voice {name!r}; give a name from huggingface.co/onnx-community" in refusal(name)
    assert not any("model" in path for path in hub.asked)


def test_a_blend_of_names_is_told_how_to_blend(hub):
    with pytest.raises(InputError, match="save their mean"):
        Synthesiser(engine_voice="af_bella+af_sky")


def test_a_voice_file_that_is_written_anew_is_read_again(folder):
    registers = []
    for name in ("af_heart", "am_michael"):
        shutil.copyfile(folder / f"voices/{name}.bin", folder / "voices/mix.bin")
        registers.append(Synthesiser(engine_voice=folder / "voices/mix.bin").register)
    assert registers[0] > 1.3 * registers[1]


def test_a_language_that_needs_other_phonemes_is_refused(hub):
    assert "Japanese does not use eSpeak's phonemes" in refusal("jf_alpha")
    assert "does not speak 'de'" in refusal(language="de")
    assert hub.asked == []


def test_no_network_says_so(hub, capfd):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        hub.point_at(closed.getsockname()[1])
        assert "give the path of its .bin file" in refusal("bf_alice")
        assert "set TTSPROSODY_KOKORO to a folder" in refusal(shared("kokoro/voices/af_kore.bin"))
    assert capfd.readouterr().err == ""


def test_nothing_is_fetched_unless_the_user_names_it(hub, tmp_path, monkeypatch):
    assert "--engine-voice af_heart" in refusal()
    with trusting_only():
        assert "cannot download the Kokoro voice" in refusal("bf_alice")
        assert "cannot name a file" in refusal(tmp_path / "a.bin")
        monkeypatch.setenv(voices.FOLDER_VARIABLE, str(shared("kokoro")))
        assert "cannot download the Kokoro model" in refusal("af_kore")
    assert hub.asked == []


def test_a_local_folder_works_in_place_of_the_hub(folder, hub, monkeypatch):
    assert voices.find(str(folder / "voices/bf_emma.bin")).model == folder / "onnx/model.onnx"
    monkeypatch.setenv(voices.FOLDER_VARIABLE, str(folder))
    assert Synthesiser(engine_voice="bf_emma").language == "en-gb"
    wanted = [
        Speaker(),
        Speaker(language="en-GB"),
        Speaker(language="es-MX"),
        Speaker("af_heart", gender="male"),
    ]
    assert list(map(voices.choose_name, wanted)) == ["af_heart", "bf_emma", "ef_dora", "am_michael"]
    assert hub.asked == []


def test_a_mistyped_folder_starts_no_download(hub, monkeypatch, tmp_path):
    monkeypatch.setenv(voices.FOLDER_VARIABLE, str(tmp_path / "typo"))
    assert "typo is no folder" in refusal("bf_alice")
    assert hub.asked == []


def test_a_file_with_any_name_speaks_the_language_that_is_asked_for():
    assert [voices.language_of("mix.bin", tag) for tag in (None, "en-GB", "pt")] == [
        "en-us",
        "en-gb",
        "pt-br",
    ]


def test_a_missing_extra_names_itself(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    assert "pip install '.[kokoro]'" in refusal("af_any")


def test_missing_and_damaged_files_are_named(folder, capfd):
    own, model = folder / "voices/own.bin", folder / "onnx/model.onnx"
    for missing in (own, "~no-such-user/a.bin", "a" * 300 + ".bin"):
        assert "no such file" in refusal(missing)
    for data in (
        b"",
        STYLES[:-1024],
        bytes(len(STYLES)),
        b"text" * (len(STYLES) // 4),
        b"\xff" * len(STYLES),
    ):
        own.write_bytes(data)
        assert "own.bin: it is damaged" in refusal(own)
    own.write_bytes(STYLES)
    with model.open("rb") as file:
        start = file.read(2_000_000)
    model.unlink()
    for data in (start, b"", b"<html>Not found</html>"):
        model.write_bytes(data)
        assert "model.onnx: it is damaged" in refusal(own)
    (folder / "tokenizer.json").write_text("{}")
    assert "tokenizer.json: it is damaged" in refusal(own)
    assert capfd.readouterr().err == ""
