"""Finding and loading Piper's voices, and saying what is wrong with one."""

import json
import shutil
import socket
import subprocess
import sys

import numpy as np
import pipers
import pytest
from hubs import stand_in_hub
from pipers import LJ

from ttsprosody import InputError, Synthesiser
from ttsprosody.engines.piper import voices
from ttsprosody.engines.trusted_voices import trusting_only


def refusal(name=None, **choices):
    with pytest.raises(InputError) as raised:
        Synthesiser(engine="piper", engine_voice=name and str(name), **choices)
    assert "\n" not in str(raised.value)
    return str(raised.value)


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """A hub that has one voice."""
    pipers.files()
    folder = "/de/de_DE/eva_k/x_low/de_DE-eva_k-x_low"
    with stand_in_hub(
        {f"{folder}.onnx": b"onnx", f"{folder}.onnx.json": b"json"}, tmp_path, monkeypatch
    ) as server:
        yield server


def test_a_name_is_fetched_once(hub):
    assert voices.downloaded() == []
    model, settings, _ = voices.find("de_DE-eva_k-x_low")
    assert (model.read_text(), settings.read_text()) == ("onnx", "json")
    hub.asked.clear()
    assert voices.find("de_DE-eva_k-x_low+3") == (model, settings, "3")
    assert (voices.downloaded(), hub.asked) == (["de_DE-eva_k-x_low"], [])


@pytest.mark.parametrize("name", ["en_US-nobody-medium", "ljspeech", "../../x"])
def test_an_unknown_name_says_where_the_names_are(hub, name):
    assert f"no voice {name!r}; give a name from huggingface.co/rhasspy/piper-voices" in refusal(name)


def test_no_network_says_so(hub, capfd):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        hub.point_at(closed.getsockname()[1])
        assert "check the name and the network" in refusal("de_DE-eva_k-x_low")
    assert capfd.readouterr().err == ""


def test_nothing_is_fetched_unless_the_user_names_it(hub, tmp_path):
    assert "--engine-voice" in refusal(language="de")
    with trusting_only():
        assert "cannot download" in refusal("de_DE-eva_k-x_low")
        assert "cannot name a file" in refusal(tmp_path / "a.onnx")
    assert hub.asked == []


def test_a_missing_extra_names_itself(monkeypatch):
    monkeypatch.setitem(sys.modules, "piper", None)
    assert "pip install '.[piper]'" in refusal("en_US-any-medium")


def test_missing_and_damaged_files_are_named(tmp_path, capfd):
    model, settings = pipers.files()
    own = tmp_path / "own.onnx"
    assert "no such file" in refusal(own)
    own.write_bytes(model.read_bytes()[:1_000_000])
    assert "own.onnx.json: it is missing" in refusal(own)
    for text in ("{", "[]", "{}", json.dumps(json.loads(settings.read_bytes()) | {"phoneme_id_map": {}})):
        (tmp_path / "own.onnx.json").write_text(text)
        assert "own.onnx.json: it is damaged" in refusal(own)
    shutil.copy(settings, tmp_path / "own.onnx.json")
    assert "own.onnx: it is damaged" in refusal(own)
    own.write_bytes(b"")
    assert "own.onnx: it is damaged" in refusal(own)
    assert capfd.readouterr().err == ""


@pytest.fixture(scope="module")
def duet(tmp_path_factory):
    """LJ Speech with a second speaker. As in a real file, `sid` reaches both the lengths and the sound."""
    model_path, settings = pipers.files()
    import onnx
    from onnx import helper, numpy_helper

    model = onnx.load(model_path)
    graph = model.graph
    # With one speaker, the exporter gave the spare name to the table of symbols.
    next(weights for weights in graph.initializer if weights.name == "sid").name = "symbols"
    next(node for node in graph.node if "sid" in node.input).input[0] = "symbols"
    graph.input.append(helper.make_tensor_value_info("sid", onnx.TensorProto.INT64, [1]))
    graph.initializer.append(numpy_helper.from_array(np.float32([1, 1.3]), "speakers"))
    graph.node.insert(0, helper.make_node("Gather", ["speakers", "sid"], ["speaker"]))
    for kind in ("Ceil", "Tanh"):
        at, node = [(i, node) for i, node in enumerate(graph.node) if node.op_type == kind][-1]
        before, node.input[0] = node.input[0], f"scaled {kind}"
        graph.node.insert(at, helper.make_node("Mul", [before, "speaker"], [f"scaled {kind}"]))
    path = tmp_path_factory.mktemp("a+b") / "duet.onnx"
    onnx.save(model, path)
    speakers = {"num_speakers": 2, "speaker_id_map": {"ann": 0, "bea": 1}}
    path.with_suffix(".onnx.json").write_text(json.dumps(json.loads(settings.read_bytes()) | speakers))
    return path


def test_a_voice_with_no_noise_in_its_durations_speaks(tmp_path):
    """As one trained with `use_sdp=False`, it has one random node."""
    model_path, settings = pipers.files()
    import onnx

    model = onnx.load(model_path)
    noise = next(node for node in model.graph.node if node.op_type.startswith("RandomNormal"))
    noise.CopyFrom(onnx.helper.make_node("Sub", [noise.input[0]] * 2, noise.output))
    onnx.save(model, tmp_path / "plain.onnx")
    shutil.copy(settings, tmp_path / "plain.onnx.json")
    plain = Synthesiser(engine="piper", engine_voice=str(tmp_path / "plain.onnx")).say("Good day.")
    steady = Synthesiser(engine="piper", engine_voice=LJ, options={"noise_w": 0}).say("Good day.")
    assert plain.samples == pytest.approx(steady.samples, abs=1e-4)


@pytest.mark.parametrize("given, expected", [(None, "1"), ("0", "0")])
def test_telemetry_is_off_before_onnx_runtime_loads_unless_the_user_chose(monkeypatch, given, expected):
    pipers.files()
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    if given:
        monkeypatch.setenv("ORT_DISABLE_TELEMETRY", given)
    code = """
import os, sys
class Spy:
    def find_spec(name, *_):
        if name == "onnxruntime":
            sys.exit(os.environ.get("ORT_DISABLE_TELEMETRY"))
sys.meta_path.insert(0, Spy)
import ttsprosody.engines.piper.network"""
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True).stderr.decode().strip() == expected
    )


def test_a_file_has_speakers_by_name_number_and_variant(duet):
    def spoken(name, text="Good day."):
        return Synthesiser(engine="piper", engine_voice=name).say(text).samples

    first, second = spoken(str(duet)), spoken(f"{duet}+bea")
    assert first == pytest.approx(spoken(LJ), abs=1e-4)
    assert len(second) > 1.1 * len(first)
    assert np.array_equal(second, spoken(f"{duet}+1"))
    assert np.array_equal(second, spoken(str(duet), '<speak><voice variant="2">Good day.</voice></speak>'))
    assert "give ann, bea, or a number from 0 to 1" in refusal(f"{duet}+2")
    assert "has one speaker" in refusal(f"{LJ}+bea")
