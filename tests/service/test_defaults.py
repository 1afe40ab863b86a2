"""The options of `say`, as the defaults of `serve` and as parameters."""

import io
import json
import socket
from itertools import pairwise

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from pipers import LJ, files
from running import refusal
from serving import KEY, send
from wyoming.event import read_event, write_event
from wyoming.tts import SynthesizeChunk, SynthesizeStart, SynthesizeStop

import ttsprosody
from ttsprosody.audio.sound import pcm, resample
from ttsprosody.service.request_parameters import SAY_PARAMETERS
from ttsprosody.service.sentence_buffer import SentenceBuffer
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
    for defaults in {"rate": "warp"}, {"like": "a.wav"}, {"options": {"beam": 5}}, {"lexicon": "absent.txt"}:
        with pytest.raises(ttsprosody.InputError):
            VoiceCatalogue({}, defaults)


def test_open_webui_finds_the_models(service):
    listed = [model["id"] for model in json.load(send(service, "/v1/audio/models"))["models"]]
    assert listed == [model["id"] for model in json.load(send(service, "/v1/models"))["data"]]
    assert "tts-1" in listed


def test_the_controls_are_parameters_of_every_route(service):
    text = 'Use SQL 🙂. "Why?" she asked.'
    controls = {"rate": "+20%", "pitch": "+2st", "volume": "-6dB", "dialogue_voice": "en-gb+f3"}
    query = "&".join(f"{name}={value.replace('%', '%25')}" for name, value in controls.items())
    query += "&sample_rate=8000&skip=emoji&lexicon=SQL=sequel"
    controls |= {"sample_rate": 8000, "skip": ["emoji"], "lexicon": {"SQL": "sequel"}}
    wanted = samples(text, **controls)
    assert send(service, f"/say?{query}", text).read()[44:] == wanted
    assert send(service, "/say", json.dumps({"text": text} | controls)).read()[44:] == wanted
    assert openai(service, input=text, **controls) == wanted
    assert (
        soundfile.info(
            io.BytesIO(openai(service, input="a", response_format="mp3", sample_rate=8000))
        ).samplerate
        == 8000
    )
    assert openai(service, input="Hi.", pitch=0, volume=1.0) == at_24_khz("Hi.")


def test_a_requests_entries_add_to_the_operators_lexicon(deployed):
    wanted = samples("SQL GIF", **deployed.defaults | {"lexicon": {"SQL": "sequel", "GIF": "/ɡɪf/"}})
    body = json.dumps({"text": "SQL GIF", "lexicon": {"GIF": "/ɡɪf/"}})
    assert send(deployed.http, "/say", body, **BEARER).read()[44:] == wanted


SUBTITLES = "1\n00:00:01,000 --> 00:{}:02,000\nHello.\n"


@pytest.mark.parametrize(
    "query, body, status, words",
    [
        ("lexicon=words.txt", "Hi.", 400, "WORD=RESPELLING"),
        ("", '{"text": "Hi.", "lexicon": {"a": 1}}', 400, "lexicon"),
        ("dialogue_voice=gmw/en-US", "Hi.", 400, "not a plain name"),
        ("dialogue_voice=a.onnx", "Hi.", 400, "not a plain name"),
        ("dialogue_voice=en_US-nobody-low", "Hi.", 400, "cannot download"),
        ("rate=warp", "Hi.", 400, "rate"),
        ("rate=0.1", "slowly " * 300, 413, "600 s"),
        ("rate=0.1", "_ 100\n" + "m 5000\nA 5000 50 120\n" * 7, 413, "600 s"),
        ("", SUBTITLES.format(11), 413, "600 s"),
        ("", SUBTITLES.format("00") + "\n2\n00:09:55,000 --> 00:09:56,000\n" + "word " * 50, 413, "600 s"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_controls_name_no_file_and_keep_to_the_limits(service, query, body, status, words):
    response = send(service, f"/say?{query}", body)
    assert (response.status, words in response.read().decode()) == (status, True)


@pytest.mark.parametrize("text", [SUBTITLES.format("00"), "<html><h1>Hello.</h1><script>a</script></html>"])
def test_other_documents_are_spoken_and_can_be_edited_on_the_page(service, text):
    assert send(service, "/say", text).read()[44:] == samples(text)
    shown = json.load(
        send(service, "/page", json.dumps({"text": text, "edits": {0: {"emphasis": "strong"}}}))
    )
    assert shown["ssml"] == '<speak><emphasis level="strong">Hello</emphasis>.</speak>'


REPLY = (
    "<think>\nThey ask. " + "I ponder this. " * 200 + "\n```\n</think>\n\nYes, it is. Run this:\n"
    "````sh\n" + "echo One. Two.\n" * 200 + "```\n<speak>\n  ````\n"
    "Then wait. \n~~~\nNo. No.\n~~~\nDone.\n```\nCut. Off"
)  # fmt: skip


@given(st.sets(st.integers(0, len(REPLY))), st.sampled_from([1, 7, len(REPLY)]))
def test_blocks_are_skipped_whole_wherever_the_chunks_end(cuts, step):
    buffer = SentenceBuffer("en", ["code", "reasoning"])
    edges = sorted({0, *cuts, *range(len(REPLY) - 100, len(REPLY), step), len(REPLY)})
    found = [s for a, b in pairwise(edges) for s in buffer.add(REPLY[a:b])]
    assert [s.strip() for s in (*found, buffer.rest) if s.strip()] == [
        "Yes, it is.",
        "Run this:",
        "Then wait.",
        "Done.",
    ]


def test_a_streamed_reply_sounds_as_it_would_without_its_blocks(deployed):
    sound = streamed(deployed.wyoming, [REPLY[start : start + 3] for start in range(0, len(REPLY), 3)])
    assert sound == streamed(deployed.wyoming, ["Yes, it is. Run this:\n\nThen wait.\n\nDone."])


def test_a_tag_that_is_only_mentioned_and_a_block_that_is_not_skipped_lose_nothing():
    for skip, text in (["reasoning"], "A <think> tag opens it. So"), ([], "```\nOne.\n```\n<think>Two."):
        buffer = SentenceBuffer("en", skip)
        assert "".join([*(s for letter in text for s in buffer.add(letter)), buffer.rest]) == text


def test_a_quotation_stays_whole_for_the_dialogue_voice():
    buffer, parts = SentenceBuffer("en", whole_quotations=True), ['"Go. Now," she said. ', '"Why?\n\n']
    assert [s for letter in "".join(parts) + "He went" for s in buffer.add(letter)] == parts
