"""The options of `say`, as the defaults of `serve` and as parameters."""

import json
import socket

import pytest
from pipers import LJ, files
from running import refusal
from serving import KEY, send
from wyoming.event import read_event, write_event
from wyoming.tts import SynthesizeChunk, SynthesizeStart, SynthesizeStop

import ttsprosody
from ttsprosody.audio.sound import pcm, resample
from ttsprosody.service.request_parameters import SAY_PARAMETERS
from ttsprosody.service.server import create_app
from ttsprosody.service.voice_catalogue import VoiceCatalogue
from ttsprosody.service.wyoming_api import describe_service

BEARER = {"Authorization": f"Bearer {KEY}"}
TEXT = "Use SQL now."
VOICES = {voice.folder.name: voice for voice in ttsprosody.voices()}


def samples(text, **choices):
    return pcm(ttsprosody.say(text, **choices).samples)


def at_24_khz(text, **choices):
    return b"".join(
        pcm(resample(p.samples, p.sample_rate, 24000)) for p in ttsprosody.stream(text, **choices)
    )


def openai(address, **fields):
    response = send(address, "/v1/audio/speech", json.dumps({"response_format": "pcm"} | fields), **BEARER)
    return response.read()


def streamed(address, chunks):
    """The sound that Wyoming gives for these chunks of text."""
    with socket.create_connection(address.split(":"), 60) as connection, connection.makefile("rwb") as file:
        for message in SynthesizeStart(), *map(SynthesizeChunk, chunks), SynthesizeStop():
            write_event(message.event(), file)
        sound = b""
        while (event := read_event(file)).type != "synthesize-stopped":
            sound += event.payload or b""
    return sound


def test_every_way_in_speaks_with_the_defaults(deployed):
    speech = ttsprosody.say(TEXT, **deployed.defaults)
    assert send(deployed.http, "/say", TEXT, **BEARER).read()[44:] == pcm(speech.samples) != samples(TEXT)
    assert json.load(send(deployed.http, "/timings", TEXT, **BEARER)) == speech.timings
    assert openai(deployed.http, input=TEXT, voice="alloy") == at_24_khz(TEXT, **deployed.defaults)
    assert streamed(deployed.wyoming, [TEXT]) == pcm(speech.samples)


BRITISH = {"engine_voice": "en-gb+f3", "voice": "slt", "language": "en-gb", "seed": 2}
CHATR = {"model": "chatr", "options": {"beam": 5}}


@pytest.mark.parametrize(
    "defaults, asked, wanted",
    [
        (BRITISH, {"seed": "3"}, BRITISH | {"seed": 3}),
        (BRITISH, {"language": "en-us"}, BRITISH | {"language": "en-us"}),
        (BRITISH, {"language": "de"}, {"language": "de", "seed": 2}),
        (BRITISH, {"voice": "june"}, {"voice": "june", "seed": 2}),
        (BRITISH, {"voice": "bdl"}, BRITISH | {"voice": "bdl"}),
        (BRITISH, {"engine_voice": "fr+f2"}, {"engine_voice": "fr+f2", "seed": 2}),
        (BRITISH, {"engine_voice": "en-us"}, {"engine_voice": "en-us", "voice": "slt", "seed": 2}),
        (BRITISH, {"engine": "units"}, {"engine": "units", "voice": "slt", "language": "en-gb", "seed": 2}),
        (CHATR, {"set": "preselect=9"}, {"model": "chatr", "options": {"beam": 5, "preselect": "9"}}),
        (CHATR, {"model": "tilt"}, {"model": "tilt"}),
    ],
)
def test_a_request_overrules_the_defaults_and_drops_those_that_would_clash(defaults, asked, wanted):
    catalogue = VoiceCatalogue(VOICES, defaults)
    settings = catalogue.defaults.complete(catalogue.choices(asked.items(), SAY_PARAMETERS))
    if "voice" in settings:
        settings["voice"] = getattr(settings["voice"], "folder", None) or VOICES[settings["voice"]].folder
        settings["voice"] = settings["voice"].name
    assert settings == {"engine": "espeak", "options": {}} | wanted


def test_alloy_gets_the_operators_neural_voice_which_may_be_a_file():
    model = str(files(LJ)[0])
    catalogue = VoiceCatalogue(VOICES, {"engine_voice": model})
    post = create_app(catalogue, ["localhost"]).test_client().post

    def speech(**fields):
        return post("/v1/audio/speech", json={"input": "Hi.", "response_format": "pcm"} | fields).data

    assert speech(voice="alloy") == speech(voice="onyx") == at_24_khz("Hi.", engine_voice=model)
    assert speech(voice="en-gb") == at_24_khz("Hi.", engine_voice="en-gb")
    assert speech(language="cy") == at_24_khz("Hi.", language="cy")
    assert post("/page?engine=piper", json={"text": "Hi.", "edits": {}}).json["kept"]
    assert post("/say", query_string={"engine_voice": model}, data="Hi.").status_code == 400
    english = [voice for voice in describe_service(catalogue).tts[0].voices if "en" in voice.languages]
    assert min(english, key=lambda voice: voice.description).name == "default"


def test_a_bad_default_stops_the_service_from_starting():
    assert "nobody" in refusal("serve", "--port=0", "--engine-voice=nobody")
    for defaults in {"rate": "warp"}, {"like": "a.wav"}, {"options": {"beam": 5}}:
        with pytest.raises(ttsprosody.InputError):
            VoiceCatalogue({}, defaults)


def test_open_webui_finds_the_models(service):
    listed = [model["id"] for model in json.load(send(service, "/v1/audio/models"))["models"]]
    assert listed == [model["id"] for model in json.load(send(service, "/v1/models"))["data"]]
    assert "tts-1" in listed
