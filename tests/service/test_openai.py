"""The real `openai` package, pointed at the service."""

import io
import json
import subprocess
from base64 import b64decode
from typing import get_args, get_type_hints

import numpy as np
import openai
import pytest
import soundfile
from measuring import praat_pitch
from needs import need
from openai.types.audio.speech_create_params import SpeechCreateParams, Voice

import ttsprosody
from ttsprosody.audio.sound import resample

TEXT = "Is it raining? Yes."
FORMATS = get_args(get_type_hints(SpeechCreateParams)["response_format"])
THEIR_VOICES = get_args(get_args(Voice)[1])


@pytest.fixture(scope="module")
def client(service):
    direct = openai.DefaultHttpxClient(trust_env=False)
    with openai.OpenAI(
        base_url=f"http://{service}/v1", api_key="unused", max_retries=0, http_client=direct
    ) as made:
        yield made


def create(client, text=TEXT, **fields):
    return client.audio.speech.create(**{"input": text, "model": "tts-1", "voice": "alloy"} | fields)


def heard(client, text=TEXT, **fields):
    return np.frombuffer(create(client, text, response_format="pcm", **fields).content, "<i2") / 32767


def said(text=TEXT, **choices):
    return np.concatenate(
        [resample(p.samples, p.sample_rate, 24000) for p in ttsprosody.stream(text, **choices)]
    )


def same(one, other):
    return len(one) == len(other) and np.allclose(one, other, atol=1e-3)


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_what_it_says_and_holds_the_speech(client, name, tmp_path):
    wanted, response = said(), create(client, response_format=name)
    assert response.response.headers["Content-Type"].startswith("audio/")
    response.write_to_file(path := tmp_path / "sound")
    source = ["-v", "error", *["-f", "s16le", "-ar", "24000"] * (name == "pcm"), "-i", path]
    probe = [need("ffprobe", "ffmpeg"), *source, "-show_streams", "-of", "json"]
    (stream,) = json.loads(subprocess.check_output(probe))["streams"]
    assert (stream["codec_name"], stream["channels"]) == (
        {"wav": "pcm_s16le", "pcm": "pcm_s16le"}.get(name, name),
        1,
    )
    decoded = np.frombuffer(
        subprocess.check_output(["ffmpeg", *source, "-ar", "24000", "-f", "f32le", "-"]), "<f4"
    )
    assert 0 <= len(decoded) - len(wanted) < 4000  # lossy codecs pad the ends
    match = np.correlate(decoded, wanted, "valid").max() / np.linalg.norm(decoded) / np.linalg.norm(wanted)
    assert match > 0.95
    if name not in ("aac", "pcm"):
        assert len(soundfile.read(io.BytesIO(response.content))[0]) == pytest.approx(len(wanted), abs=4000)


def test_the_default_is_mp3(client):
    assert soundfile.info(io.BytesIO(create(client, "Hi.").content)).format == "MP3"


@pytest.mark.parametrize("name", ["Alex", "f3", "Mr serious"])
def test_a_variant_s_name_is_a_voice(client, name):
    assert same(heard(client, "Hi.", voice=name), said("Hi.", engine_voice=f"en-us+{name}"))


@pytest.mark.parametrize(
    "text, words",
    [
        ("<p>Rain.<br>Sun.</p>", "Rain. Sun."),
        ("<p>Salt & pepper.<br></p>", "Salt & pepper."),
        ("a 100\nb 200", None),
    ],
)
def test_text_that_only_looks_like_markup_is_spoken(client, text, words):
    assert len(heard(client, text)) == pytest.approx(len(said(words or text)), rel=0.25)


def test_damaged_ssml_that_opens_with_speak_is_refused(client):
    with pytest.raises(openai.BadRequestError):
        create(client, '<?xml version="1.0"?>\n<speak>Rain.<p></speak>')


def test_events_carry_the_same_sound(client):
    asked = {"input": TEXT, "model": "gpt-4o-mini-tts", "voice": "alloy", "response_format": "pcm"}
    with client.audio.speech.with_streaming_response.create(**asked, stream_format="sse") as response:
        assert response.headers["Content-Type"].startswith("text/event-stream")
        *deltas, done = (json.loads(line.removeprefix("data: ")) for line in response.iter_lines() if line)
    assert len(deltas) > 1 and {event["type"] for event in deltas} == {"speech.audio.delta"}
    assert done["type"] == "speech.audio.done"
    assert b"".join(b64decode(event["audio"]) for event in deltas) == create(client, **asked).content


@pytest.mark.parametrize("speed", [0.25, 0.9, 1.5, 4])
def test_speed_changes_the_length_and_not_the_pitch(client, speed):
    plain, changed = heard(client), heard(client, speed=speed)
    assert len(plain) / len(changed) == pytest.approx(speed, rel=0.05)
    if speed < 4:  # where too few periods are left to track
        medians = [np.median(praat_pitch(samples, 24000)[1]) for samples in (plain, changed)]
        assert medians[1] == pytest.approx(medians[0], rel=0.08)


def test_ssml_is_spoken_and_its_rate_multiplies_the_speed(client):
    ssml = '<speak><prosody rate="{}"><emphasis>Go</emphasis> home.</prosody></speak>'
    assert same(heard(client, ssml.format("50%"), speed=2), said(ssml.format("100%")))


def test_each_of_their_voices_is_a_different_one_of_ours(client):
    sounds = {name: heard(client, "Hello.", voice=name) for name in THEIR_VOICES}
    assert len({sound.tobytes() for sound in sounds.values()}) == len(THEIR_VOICES) >= 13
    pitch = {name: np.median(praat_pitch(sound, 24000)[1]) for name, sound in sounds.items()}
    women = {name for name in pitch if pitch[name] > 140}
    assert women == {"coral", "marin", "nova", "sage", "shimmer"}, pitch


def test_our_own_names_and_parameters_are_taken(client, own_voice):
    for fields, choices in [
        ({"voice": "mine", "model": "tilt"}, {"voice": own_voice, "model": "tilt"}),
        ({"voice": {"id": "en-gb+f3"}, "instructions": "Smile."}, {"engine_voice": "en-gb+f3"}),
        ({"voice": "nova", "extra_body": {"language": "de", "stream": True}}, {"engine_voice": "de+f3"}),
        ({"extra_body": {"seed": 3, "lang_code": "a"}}, {"seed": 3}),
    ]:
        assert same(heard(client, "Hallo.", **fields), said("Hallo.", **choices)), fields


def test_festival_is_chosen_by_voice_or_by_model(client, festival):
    wanted = said("Hi.", engine="festival", engine_voice="kal")
    assert same(heard(client, "Hi.", voice="festival:kal"), wanted)
    assert same(heard(client, "Hi.", model="festival", voice="kal"), wanted)


def test_models_and_voices_are_listed(client):
    assert {"tts-1", "chatr", "espeak"} <= {model.id for model in client.models.list()}
    listed = client.get("/audio/voices", cast_to=object)["voices"]
    assert {*THEIR_VOICES, "mine", "espeak:de"} <= {voice["id"] for voice in listed}


@pytest.mark.parametrize(
    "fields, status, param, words",
    [
        ({"input": " "}, 400, "input", "give the text"),
        ({"input": ["Hi"]}, 400, "input", "as a string"),
        ({"input": "<speak>Hi"}, 400, None, "<request>:1"),
        ({"input": "Far too many words. " * 2000}, 413, None, "600 s"),
        ({"input": "A few words. " * 300, "speed": 0.25}, 413, None, "600 s"),
        ({"voice": "nobody"}, 400, "voice", "alloy"),
        ({"voice": "en+nobody"}, 400, None, "variant 'nobody'"),
        ({"model": "boostd"}, 400, "model", "boosted"),
        ({"response_format": "wma"}, 400, "response_format", "mp3"),
        ({"stream_format": "x"}, 400, "stream_format", "sse"),
        *(({"speed": speed}, 400, "speed", "0.25 to 4") for speed in (0, 4.1, "fast", "nan", True, [1])),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_mistake_is_an_error_in_their_shape(client, fields, status, param, words):
    with pytest.raises(openai.APIStatusError) as caught:
        create(client, **fields)
    error = caught.value
    assert (error.status_code, error.type, error.param) == (status, "invalid_request_error", param)
    assert words in error.body["message"]


def test_another_of_their_routes_is_not_found(client):
    with pytest.raises(openai.NotFoundError) as caught:
        client.embeddings.create(input="Hi", model="any")
    assert "/v1/audio/speech" in caught.value.body["message"]
