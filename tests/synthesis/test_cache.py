import json
import shutil
import zlib

import numpy as np
import pipers
import pytest
from corpora import slt_sound
from needs import ROOT
from running import refusal, succeeds

import ttsprosody
from ttsprosody import Speech, Synthesiser
from ttsprosody.synthesis import cache_key, narrators, synthesiser
from ttsprosody.synthesis.passages import split_into_passages

STORY = "Ann had a dog. It cost $5.\n\nWas it lost? Nobody knew.\n\nShe went home."


@pytest.fixture
def rendered(monkeypatch):
    """The first word of each passage that is really rendered."""
    words, synthesise = [], synthesiser.synthesise

    def watched(passage, *arguments, **options):
        words.append(passage.tokens[0].text)
        return synthesise(passage, *arguments, **options)

    monkeypatch.setattr(synthesiser, "synthesise", watched)
    return words


def assert_same(a, b):
    assert np.array_equal(a.samples, b.samples) and np.array_equal(a.contour.f0, b.contour.f0)
    for name in ("timings", "utterance", "joins", "written", "cues", "chapters"):
        assert getattr(a, name) == getattr(b, name)


def keys(text, folder=None, **choices):
    speaker = Synthesiser(**choices)
    passages = split_into_passages(speaker.read(text, folder=folder), speaker._config.sentence_pause)
    return tuple(cache_key.cache_key(p, speaker._narrators, speaker._config) for p in passages)


@pytest.mark.parametrize(
    "text, choices",
    [
        (STORY, {}),
        ('<speak>Go <mark name="a"/><prosody volume="+30dB">on</prosody>.</speak>', {"model": "chatr"}),
        ('# One\n\n"No," he said.', {"dialogue_voice": "f3", "sample_rate": 8000, "seed": 2}),
        ("1\n00:00:01,000 --> 00:00:02,000\nCome in.\n", {"model": "engine"}),
    ],
)
def test_cached_speech_is_the_same_as_uncached(text, choices, tmp_path, rendered):
    plain = ttsprosody.say(text, **choices)
    assert_same(ttsprosody.say(text, cache=tmp_path, **choices), plain)
    rendered.clear()
    assert_same(ttsprosody.say(text, cache=tmp_path, **choices), plain)
    assert not rendered


def test_an_edit_renders_its_sentence_and_those_that_look_back_on_it(tmp_path, rendered):
    ttsprosody.say(STORY, cache=tmp_path)
    edited = STORY.replace("Was it", "Was it really")
    rendered.clear()
    speech = ttsprosody.say(edited, cache=tmp_path)
    assert rendered == ["Was", "Nobody"] and edited[slice(*speech.offsets[-1])] == "home"
    assert_same(speech, ttsprosody.say(edited))


def test_a_stopped_text_resumes_and_a_new_pronunciation_renders_little(tmp_path, rendered):
    next(ttsprosody.stream(STORY, cache=tmp_path))
    ttsprosody.say(STORY, cache=tmp_path)
    ttsprosody.say(STORY, cache=tmp_path, lexicon={"home": "hoam"})
    assert rendered == ["Ann", "It", "Was", "Nobody", "She", "She"]


def test_whatever_changes_the_sound_changes_the_key():
    options = [
        *({}, {"seed": 1}, {"voice": "slt"}, {"model": "engine"}, {"model": "chatr"}, {"rate": 1.1}),
        *({"model": "chatr", "options": {"beam": 3}}, {"pitch": "+1st"}, {"volume": "-1dB"}),
        *({"engine_voice": "f3"}, {"dialogue_voice": "f3"}, {"language": "en-gb"}, {"sample_rate": 8000}),
        *({"rhythm": "engine"}, {"expressiveness": 2}, {"joins": False}, {"renderer": "psola"}),
        *({"sentence_pause": 1}, {"lexicon": {"on": "/ɔn/"}}),
    ]
    found = [keys('Well. "Go on."', **choices)[-1] for choices in options]
    slow = '<prosody duration="2s">{}</prosody>'.format
    texts = ["Go on.", "Go on?", "So. Go on.", slow("Go on."), slow("Go") + " " + slow("on.")]
    texts += ['Go <voice name="en-us">on.</voice>', 'Go <break time="1s"/> on.']
    found += [keys(f"<speak>{text}</speak>")[-1] for text in texts]
    assert len(set(found)) == len(found)


def test_changed_clips_voices_and_code_change_the_key(tmp_path, monkeypatch):
    voice = shutil.copytree(ROOT / "voices/slt", tmp_path / "voice")

    def key():
        cache_key._narrator_digest.cache_clear()  # as in a new run
        return keys('<speak>Hi <audio src="a.wav"/></speak>', tmp_path, voice=voice)

    Speech(np.zeros(100), 8000).save(tmp_path / "a.wav")
    found = [key(), key()]
    Speech(np.ones(100) / 2, 8000).save(tmp_path / "a.wav")
    found.append(key())
    shutil.copy(ROOT / "voices/bdl/rhythm.npz", voice)
    found.append(key())
    monkeypatch.setattr(cache_key, "_program_digest", lambda: "another version")
    assert found[0] == found[1] and len({*found, key()}) == 4


def test_another_recording_to_imitate_is_rendered(tmp_path, rendered):
    text, sound = "Author of the danger trail, Philip Steels, etc.", slt_sound("arctic_a0001")
    Speech(ttsprosody.say(text).samples, 22050).save(tmp_path / "a.wav")
    for like in (sound, tmp_path / "a.wav", sound):
        ttsprosody.say(text, like=like, cache=tmp_path, renderer="psola")
    assert len(rendered) == 3


def test_piper_is_cached_until_its_files_change(tmp_path, rendered):
    model, settings = pipers.files()
    (tmp_path / "v.onnx").symlink_to(model)
    shutil.copy(settings, tmp_path / "v.onnx.json")
    choices = {"engine_voice": tmp_path / "v.onnx", "cache": tmp_path / "cache"}
    assert_same(ttsprosody.say("Hi.", **choices), ttsprosody.say("Hi.", **choices))
    (tmp_path / "v.onnx.json").write_text(settings.read_text() + "\n")
    narrators._open_engine.cache_clear()
    ttsprosody.say("Hi.", **choices)
    assert len(rendered) == 2


def test_a_damaged_entry_is_rendered_again(tmp_path, rendered):
    speech = ttsprosody.say("Hi.", cache=tmp_path)
    [entry] = tmp_path.iterdir()
    whole = entry.read_bytes()
    assert len(whole) < 2 * len(speech.samples)
    changes = [(b'"format": 1', b'"format": 2'), (b'"Speech"', b'"exec"'), (entry.stem.encode(), b"other")]
    damaged = [zlib.compress(zlib.decompress(whole).replace(*change)) for change in changes]
    damaged += [b"", whole[:-9], whole[:900] + b"xx" + whole[902:], zlib.compress(b"[]\n")]
    for count, data in enumerate(damaged, 2):
        entry.write_bytes(data)
        assert_same(ttsprosody.say("Hi.", cache=tmp_path), speech)
        assert len(rendered) == count and entry.read_bytes() == whole


def test_a_warning_is_given_again(tmp_path, caplog):
    for _ in range(2):
        ttsprosody.say("1\n00:00:01,000 --> 00:00:01,100\nThis takes longer.\n", cache=tmp_path)
    assert caplog.text.count("too short") == 2


def test_workers_fill_the_cache_for_another_run(tmp_path):
    arguments = ("say", STORY, "-o", "-", "--renderer", "psola", "--cache", tmp_path / "new/cache")
    first = succeeds(*arguments, "--jobs", 2)
    times = {path: path.stat().st_mtime_ns for path in (tmp_path / "new/cache").iterdir()}
    assert succeeds(*arguments, "--jobs", 1, "--timings", tmp_path / "a.json") == first and len(times) == 5
    assert {path: path.stat().st_mtime_ns for path in (tmp_path / "new/cache").iterdir()} == times
    assert json.loads((tmp_path / "a.json").read_text())["words"][-1]["text"] == "home"
    assert "cannot make this folder" in refusal("say", "Hi.", "-o", "-", "--cache", tmp_path / "a.json")
