"""The service, over HTTP."""

import json
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import IncompleteRead
from urllib.parse import quote

import pytest
from running import refusal
from serving import send
from waitress.server import create_server

import ttsprosody
from ttsprosody.audio.sound import pcm, wav_bytes
from ttsprosody.core.files import shipped_folder
from ttsprosody.engines.piper import voices as piper_voices
from ttsprosody.service import limits
from ttsprosody.service.request_parameters import PREDICT_PARAMETERS, SAY_PARAMETERS
from ttsprosody.service.request_synthesiser import RequestSynthesiser
from ttsprosody.service.server import create_app
from ttsprosody.synthesis.config import SynthesisConfig

SSML = '<speak>Is it <mark name="m"/>raining? <break time="200ms"/> <emphasis>Yes</emphasis>, it is.</speak>'
PHO = b"_ 100\nm 80\nA 200 50 120\n_ 100\n"


def refused(service, path, body="Hello.", **headers):
    response = send(service, path, body, **headers)
    (line,) = response.read().decode().splitlines()
    return response.status, line


def test_it_is_on_loopback_and_lists_its_voices(service):
    assert service.startswith("127.0.0.1:")
    assert {"slt", "mine"} <= set(json.load(send(service, "/status"))["voices"])


def test_speech_and_timings_are_those_of_say(service, own_voice):
    query = "voice=mine&model=chatr&seed=2&engine-voice=en-gb%2Bf3&expressiveness=1.5&joins=off&set=beam=5"
    speech = ttsprosody.say(
        SSML, voice=own_voice, model="chatr", seed=2, engine_voice="en-gb+f3",
        expressiveness=1.5, joins=False, options={"beam": 5},
    )  # fmt: skip
    streamed = send(service, f"/say?{query}", SSML)
    assert (streamed.headers["Content-Type"], streamed.chunked) == ("audio/wav", True)
    assert streamed.read()[44:] == pcm(speech.samples)
    assert send(service, f"/say?{query}&stream=off", SSML).read() == wav_bytes(speech.samples, 22050)
    assert json.load(send(service, f"/timings?{query}", SSML)) == speech.timings


def test_label_files_are_predicted_and_spoken(service, slt):
    labels = (slt / "festival/utts/arctic_a0003.utt").read_bytes()
    for to in ("utt", "lf0"):
        wanted = ttsprosody.predict(labels, register=120).serialise(to)
        assert send(service, f"/predict?to={to}&register=120", labels).read() == wanted
    assert send(service, "/say", labels).read()[44:] == pcm(ttsprosody.say(labels).samples)


def test_eight_clients_get_what_each_would_get_alone(service, festival):
    queries = ["", "seed=1", "engine=festival", "engine=festival&seed=4", "model=tilt&voice=bdl"]
    queries += ["language=ru", "engine_voice=en-gb", "model=stochastic&seed=9"]

    def fetch(number):
        return send(service, f"/say?{queries[number]}", f"{number} 12. 7, {number}?").read()

    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(fetch, range(8)))
    assert together == [fetch(number) for number in range(8)]
    assert len({sound for sound in together if sound.startswith(b"RIFF")}) == 8


@pytest.mark.parametrize(
    "path, body, status, words",
    [
        ("/say", "<speak>Hello", 400, "<request>:1"),
        ("/say", "", 400, "no body"),
        ("/say?speed=2", "Hi", 400, "unknown parameter"),
        ("/say?jobs=2", "Hi", 400, "unknown parameter"),
        ("/say?seed=x", "Hi", 400, "whole number"),
        ("/say?expressiveness=nan", "Hi", 400, "number"),
        ("/say?model=best", "Hi", 400, "choose from"),
        ("/say?engine_voice=en-gb+nobody", "Hi", 400, "no voice variant 'nobody'"),
        ("/page", '{"text": "Hi", "edits": {"0": {"emphasis": "<", "pitch": 0}}}', 400, "page's own"),
        ("/say?engine=units", "Hi", 400, "--with-audio"),
        ("/say?model=chatr&set=beam=0", "Hi", 400, "1 to 200"),
        ("/say", None, 405, "POST /say"),
        ("/speak", None, 404, "POST /say"),
        ("/predict", "Plain text.", 400, "no phone labels"),
        ("/predict?to=mp3", PHO, 400, "choose from"),
        ("/festival?wave=4", PHO + b"RIFF", 400, "not a Festival utterance"),
        ("/predict", PHO + b"A 50000\n" * 20, 413, "600 s"),
        ("/say", "a" * (limits.BODY_BYTES + 1), 413, "1 MiB"),
        ("/say", "Far too many words. " * 2000, 413, "600 s"),
        ("/say", "<speak>a" + '<break time="500s"/>' * 2 + "</speak>", 413, "600 s"),
        ("/say", '<speak><prosody rate="10%">' + "slowly " * 300 + "</prosody></speak>", 413, "600 s"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_one_line(service, path, body, status, words):
    code, line = refused(service, path, body)
    assert (code, words in line) == (status, True), line


def test_a_request_names_no_file(service, own_voice, tmp_path):
    for query in (
        f"voice={quote(str(own_voice))}",
        "voice=../voices/slt",
        "engine_voice=gmw/en-US",
        "language=gmw/en-US",
        f"model=tilt&set=detector={quote(str(tmp_path))}",
        f"model=accent-groups&set=guide={quote(str(own_voice))}",
    ):
        assert refused(service, f"/say?{query}")[0] == 400, query
    assert refused(service, "/say", '<speak><voice name="gmw/en-US">Hi</voice></speak>')[0] == 400
    clip = tmp_path / "clip.wav"
    ttsprosody.say("A secret recording.").save(clip)
    fallback = send(service, "/say", f'<speak><audio src="{clip}">No.</audio></speak>').read()
    assert fallback == send(service, "/say", "No.").read()


def test_no_option_that_is_a_path_can_be_set_by_any_way_in(service, tmp_path):
    paths = {name for name, hint in SynthesisConfig.__annotations__.items() if "PathLike" in str(hint)}
    assert paths & {*SAY_PARAMETERS, *PREDICT_PARAMETERS} == {"voice", "lexicon"}
    ttsprosody.say("Hello.").save(clip := tmp_path / "clip.wav")
    for name in paths:
        query = f"{name}={quote(str(clip))}"
        as_json = json.dumps({"input": "Hello.", name: str(clip)})
        asked = [(f"{route}?{query}", PHO) for route in ("/say", "/timings", "/predict", "/festival")]
        asked += [("/say", as_json), ("/say", f"text=Hello.&{query}"), ("/v1/audio/speech", as_json)]
        asked += [(f"/page?{query}", '{"text": "Hello.", "edits": {}}')]
        for path, body in asked:
            status, line = refused(service, path, body, Content_Type="application/x-www-form-urlencoded")
            assert status == 400 and re.search("cannot set it|unknown (voice|parameter)|not a plain", line), (
                line
            )


def test_a_request_fetches_no_piper_voice_and_opens_none_by_its_path(monkeypatch):
    opened = []
    monkeypatch.setattr(piper_voices, "_fetched", opened.append)
    monkeypatch.setattr(piper_voices, "_at_path", opened.append)
    post = create_app({}, ["localhost"]).test_client().post
    for name, words in ("en_US-nobody-low", "cannot download"), ("a.onnx", "not a plain name"):
        for response in (
            post(f"/say?engine=piper&engine_voice={name}", data="Hi."),
            post(f"/page?engine=piper&engine_voice={name}", json={"text": "Hi.", "edits": {}}),
            post("/v1/audio/speech", json={"input": "Hi.", "voice": f"piper:{name}"}),
        ):
            assert (response.status_code, words in response.text) == (400, True), response.text
    assert opened == []


@pytest.mark.parametrize(
    "query, choices",
    [
        ("engine_voice=en-gb+f3", {"engine_voice": "en-gb+f3"}),
        ("engine-voice=de+whisper", {"engine_voice": "de+whisper"}),
        ("engine_voice=en+Mr+serious", {"engine_voice": "en+Mr serious"}),
        ("engine_voice=en%2BMr+serious", {"engine_voice": "en+Mr serious"}),
        ("engine_voice=English+(Scotland)", {"engine_voice": "English (Scotland)"}),
        ("engine_voice=English+(Scotland)+f2", {"engine_voice": "English (Scotland)+f2"}),
        ("language=en-gb+f3", {"language": "en-gb+f3"}),
    ],
)
def test_a_plus_in_a_name_need_not_be_escaped(service, query, choices):
    assert send(service, f"/say?{query}", "Hi.").read()[44:] == pcm(ttsprosody.say("Hi.", **choices).samples)


def test_its_own_page_a_link_to_it_and_containers_are_let_in(service):
    own_page = {"Origin": f"http://{service}", "Sec_Fetch_Site": "same-origin"}
    for headers in own_page, {"Host": "localhost:1"}, {"Host": "host.docker.internal:1315"}:
        assert send(service, "/say", "Hi.", **headers).read().startswith(b"RIFF")
    link = {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"}
    assert "frame-ancestors 'none'" in send(service, "/", **link).headers["Content-Security-Policy"]
    assert refused(service, "/status", None, **link)[0] == 403


@pytest.fixture
def service_here():
    server = create_server(create_app({}, ()), host="127.0.0.1", port=0, threads=1)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield f"127.0.0.1:{server.effective_port}"
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(server.close)
    thread.join(5)


def test_a_sentence_arrives_before_the_next_is_made(service_here, monkeypatch):
    heard, speak = threading.Event(), RequestSynthesiser.speak
    waited = []

    def held_back(*arguments):
        for part in speak(*arguments):
            yield part
            waited.append(heard.wait(20))

    monkeypatch.setattr(RequestSynthesiser, "speak", held_back)
    response, first = (
        send(service_here, "/say", "One. Two."),
        pcm(next(ttsprosody.stream("One. Two.")).samples),
    )
    assert response.read(44 + len(first))[44:] == first
    heard.set()
    assert response.read()
    assert all(waited)


def test_a_limit_that_is_passed_midway_is_not_taken_for_the_end(service_here, monkeypatch):
    monkeypatch.setattr(limits, "check_script", lambda script, *pauses: list(script))
    monkeypatch.setattr(limits, "AUDIO_SECONDS", 1 / limits.OVERRUN)
    with pytest.raises(IncompleteRead):
        send(service_here, "/say", "One. Two. Three.").read()
    assert refused(service_here, "/say?stream=off", "One. Two. Three.")[0] == 413
    monkeypatch.setattr(limits, "WORK_SECONDS", 0)
    assert refused(service_here, "/say", "One.") == (413, "this took over 0 s; send it in parts")


def test_a_stream_that_was_underestimated_is_finished(service_here, monkeypatch):
    text = "Oh, I, a, I, a, oh. Oh, I, a, I, a, oh."
    speech = ttsprosody.say(text)
    monkeypatch.setattr(limits, "AUDIO_SECONDS", 0.8 * speech.duration)
    assert send(service_here, "/say", text).read()[44:] == pcm(speech.samples)


@pytest.mark.parametrize(
    "query, text",
    [("paragraph_pause=60", "Go.\n\n" * 12), ("language=cmn", "你好世界。" * 500), ("", "🙂 " * 700)],
)
def test_long_pauses_ideographs_and_emoji_count_before_a_stream_begins(service, query, text):
    assert refused(service, f"/say?{query}", text)[0] == 413


def test_serve_refuses_a_busy_port_and_a_name_that_is_taken(service, tmp_path):
    assert "--port" in refusal("serve", "--port", service.split(":")[1])
    twin = shutil.copytree(shipped_folder("voices") / "bdl", tmp_path / "slt")
    assert "rename the folder" in refusal("serve", "--port", 0, "--voice", twin)
