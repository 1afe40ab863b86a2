"""Neural voices in the resident module, with a Piper voice under a real speech-dispatcher."""

import io
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from dispatchers import BEGUN, CANCELLED, ENDED, PAUSED, RATE, resident
from espeaks import wait_until
from measuring import semitones, sounding_length
from pipers import LJ, files
from signalling import children

from ttsprosody import Engine, InputError
from ttsprosody.dropin.speechd import cues, protocol, renderer, voices
from ttsprosody.dropin.speechd.configuration import Configuration, read_configuration
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.engines.catalogue import ListedVoice
from ttsprosody.engines.piper import voices as piper_voices

TEXT = "We were away a year ago, and nobody knew."


@pytest.fixture(scope="module")
def connection():
    files()
    with resident() as client:
        client.set(volume=0)
        client.by_espeak = client.hear(TEXT)
        client.set(synthesis_voice=LJ)
        client.hear("Ready.")
        yield client


@pytest.fixture
def client(connection):
    connection.set(rate=0, ssml_mode="off")
    connection.card.real_time = False
    return connection


@pytest.fixture
def fetched(monkeypatch):
    listed = [ListedVoice("Amy", "en-us", "", "female"), ListedVoice("Alan", "en-gb", "")]
    monkeypatch.setattr(voices, "voices_at_hand", lambda engine: listed)
    voices._neural_voices.cache_clear()
    yield listed
    voices._neural_voices.cache_clear()


def message(kind="SPEAK", text="<speak>Hello</speak>", defaults=(), **settings):
    return Message.of(kind, text, settings, 450, defaults)


def neural_worker(client):
    """The larger of the module's two workers."""
    return max(
        children(client.module_pid), key=lambda pid: int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    )


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_fetched_voice_is_listed_and_speaks_at_the_rate_that_is_asked(client):
    assert f"{LJ}\ten-us\tnone" in client.ask("LIST SYNTHESIS_VOICES")
    heard = client.hear(TEXT)
    assert np.median(semitones(heard)) - np.median(semitones(client.by_espeak)) > 8  # a woman's voice
    client.set(rate=100)
    assert sounding_length(client.hear(TEXT)) == pytest.approx(sounding_length(heard) * 175 / 450, rel=0.2)


def test_marks_come_in_order(client):
    client.set(ssml_mode="on")
    client.speak('<speak><mark name="a"/>One by one, <mark name="b"/>they all <mark name="c"/>left.</speak>')
    assert client.wait(ENDED) == [BEGUN, "a", "b", "c", ENDED]
    client.card.take()


def test_neither_a_stop_nor_a_key_waits_for_a_sentence_that_is_being_made(client):
    with frozen(neural_worker(client)):
        client.speak("This sentence is never heard.")
        client.ask("CANCEL SELF")
        assert client.wait(CANCELLED, ENDED)[-1] == CANCELLED
        assert np.abs(client.hear(command="CHAR q").samples).max() > 0.1
    assert len(client.hear("Next.").samples) < RATE


def test_a_word_that_is_paused_before_it_sounds_is_resumed(client):
    client.card.real_time = True
    with frozen(neural_worker(client)):
        client.speak("Paused")
        client.wait(BEGUN)
        client.ask("PAUSE SELF")
        time.sleep(0.3)  # the server tells nobody that it has passed this on
    if client.wait(PAUSED, ENDED)[-1] == PAUSED:
        client.card.take()
        assert np.abs(client.hear(command="RESUME SELF").samples).max() > 0.1
    else:
        client.ask("RESUME SELF")
    assert np.abs(client.hear("Next.").samples).max() > 0.1


def test_a_stopped_sentence_is_given_up_unless_its_voice_is_still_loading(monkeypatch, tmp_path):
    def slow(message, configuration):
        (tmp_path / "begun").touch()
        wait_until((tmp_path / message.text).exists)
        yield [message.text]

    def stopped(text):
        (tmp_path / "begun").unlink(missing_ok=True)
        rendered = threads.submit(list, speaker.render(replace(message(text=text), neural_voice="Amy")))
        wait_until((tmp_path / "begun").exists)
        speaker.abandon()
        return rendered

    monkeypatch.setattr(renderer, "render_message", slow)
    with closing(renderer.MessageRenderer(Configuration())) as speaker, ThreadPoolExecutor(1) as threads:
        loading = stopped("first")
        (tmp_path / "first").touch()
        assert loading.result() == ["first"]
        assert stopped("endless").result() == []
        speaker.abandon()  # too late, which must not cost the next message
        assert list(speaker.render(message(text="first"))) == ["first"]


def test_a_stop_ends_the_sound(client):
    client.card.real_time = True
    client.speak(f"{TEXT} " * 100)
    wait_until(lambda: client.card.pieces)
    client.ask("CANCEL SELF")
    assert client.wait(CANCELLED, ENDED)[-1] == CANCELLED
    client.card.real_time = False
    assert len(client.card.take().samples) < 3 * RATE


def test_espeak_says_keys_letters_and_spelling_in_the_voice_s_language(fetched):
    assert message(synthesis_voice="amy+3").neural_voice == "Amy+3"
    for typed in (
        message("CHAR", "a", synthesis_voice="Amy"),
        message("KEY", "shift_a", synthesis_voice="Amy"),
        message(text='<speak><mark name="0:1"/>&amp; </speak>', synthesis_voice="Amy"),
        message(synthesis_voice="Amy", spelling_mode="on"),
    ):
        assert (typed.neural_voice, typed.voice) == (None, "en-us+f3")


@pytest.mark.parametrize(
    ("name", "language", "chosen"),
    [
        ("NULL", "en-GB", "Alan"),
        ("NULL", "c", "Amy"),
        ("NULL", "de", None),
        ("German", "en", None),
        ("f3", "en", None),
        ("Alan", "de", "Alan"),
        ("en_US-nobody-low", "en", None),
    ],
)
def test_a_default_speaks_its_language_unless_the_client_names_a_voice(fetched, name, language, chosen):
    defaults = ("gone", "Amy", "Alan")
    assert message(defaults=defaults, synthesis_voice=name, language=language).neural_voice == chosen


def test_a_voice_that_is_fetched_later_needs_no_restart(fetched):
    assert message(synthesis_voice="Eva").neural_voice is None
    fetched.append(ListedVoice("Eva", "de", ""))
    assert message(synthesis_voice="Eva").neural_voice == "Eva"
    assert list(voices.list_voices(["f3"], "de"))[-1] == ("Eva", "de", "none")


@pytest.mark.parametrize("name", ["en_US-nobody-low", "en_US-listed-low"])
def test_espeak_stands_in_for_a_voice_that_cannot_speak_and_nothing_is_fetched(
    fetched, monkeypatch, tmp_path, name
):
    def commands():
        yield from [b"INIT\n", b"SET\n", b"synthesis_voice=%b\n" % name.encode(), b".\n"]
        yield from [b"SPEAK\n", b"Hello\n", b".\n"]
        wait_until(lambda: replies.getvalue().endswith(b"702 END\n"))

    fetched.append(ListedVoice("en_US-listed-low", "en-us", ""))
    monkeypatch.setattr(piper_voices, "_fetched", lambda name: (tmp_path / "fetched").touch())
    (tmp_path / "a.conf").write_text(f"NeuralVoices {name}\n")
    protocol.OutputModule(commands(), replies := io.BytesIO(), tmp_path / "a.conf").run()
    assert b"299 OK" in replies.getvalue() and b"705 AUDIO" in replies.getvalue()
    assert not (tmp_path / "fetched").exists()


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("Well, as I said, we all left. One by one, they came back.", [4, 3, 6]),
        ("We all went home, Tom.", [5]),
        ("", []),
    ],
)
def test_only_a_first_clause_of_some_length_is_said_apart(text, parts):
    script = cues._with_first_clause_apart(message().source.script(text, "en", "en"))
    assert [len(sentence.tokens) for sentence in script] == parts


def test_an_engine_that_renders_its_pitch_gets_only_a_renderer_that_was_named(tmp_path):
    neural = type("Neural", (Engine,), {"renders_pitch": True})
    assert Configuration().choices_for(neural)["renderer"] is None
    (tmp_path / "a.conf").write_text("Renderer psola\n")
    assert read_configuration(tmp_path / "a.conf").choices_for(neural)["renderer"] == "psola"
    (tmp_path / "a.conf").write_text("NeuralVoices en-us\n")
    with pytest.raises(InputError, match="no neural voice"):
        read_configuration(tmp_path / "a.conf")
