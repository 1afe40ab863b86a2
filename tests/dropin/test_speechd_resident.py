"""The resident module, under a real speech-dispatcher and alone."""

import io
import os
import signal
import subprocess
import time

import numpy as np
import pytest
import soundfile
from dispatchers import BEGUN, CANCELLED, ENDED, MODULE, PAUSED, RATE, environment, resident
from espeaks import is_running, ours, sound, wait_until
from hypothesis import given
from hypothesis import strategies as st
from measuring import final_rise, semitones, sounding_length
from needs import need
from signalling import children

from ttsprosody import Engine, InputError, Synthesiser
from ttsprosody.dropin.speechd import protocol, renderer
from ttsprosody.dropin.speechd.configuration import Configuration, read_configuration
from ttsprosody.dropin.speechd.cues import render_message
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.engines.piper import voices as piper_voices

LONG = "We were away a year ago, and nobody in the whole of the town knew where we were"
NEUTRAL = {
    "output_module": "ttsprosody", "language": "en", "voice_type": "male1", "rate": 0, "pitch": 0,
    "pitch_range": 0, "volume": 0, "punctuation": "none", "spelling": "off", "cap_let_recogn": "none",
    "ssml_mode": "off",
}  # fmt: skip


@pytest.fixture(scope="module")
def connection():
    with resident() as client:
        yield client


@pytest.fixture
def client(connection):
    connection.set(**NEUTRAL)
    connection.card.real_time = False
    connection.card.take()
    return connection


def rendered(message, configuration):
    return [cue for cues in render_message(message, configuration) for cue in cues]


def said(kind, text, **settings):
    """In IPA, a word each."""
    message = Message.of(kind, text, settings, 450)
    synthesiser = Synthesiser(engine_voice=message.voice)
    script = message.source.script(message.markup, message.voice, synthesiser.language)
    words = [word for speech in synthesiser.perform(script) for word in speech.utterance.words]
    return " ".join("".join(phone.symbol for phone in word.phones) for word in words)


def test_the_server_plays_the_drop_in_s_very_samples(client):
    heard = np.trim_zeros(client.hear("The train is late. Is it raining?").samples)
    expected = np.trim_zeros(sound(ours("--stdout", "The train is late. Is it raining?")).samples)
    assert heard == pytest.approx(expected, abs=1e-4)


def test_spd_say_finds_it_and_a_question_rises(client):
    command = [need("spd-say", "speech-dispatcher"), "--wait", "-o", "ttsprosody", "The train is late?"]
    subprocess.run(command, env=environment(client.home), check=True, timeout=60)
    assert final_rise(client.card.take()) > 2


def test_rate_pitch_range_and_volume(client):
    def heard(**settings):
        client.set(**NEUTRAL | settings)
        return client.hear(LONG)

    plain = heard()
    assert sounding_length(heard(rate=100)) == pytest.approx(sounding_length(plain) * 175 / 450, rel=0.1)
    assert np.median(semitones(heard(pitch=50))) - np.median(semitones(plain)) == pytest.approx(4.4, abs=0.7)
    assert heard(volume=-50).samples.std() == pytest.approx(plain.samples.std() / 2, rel=0.1)
    flat, usual, wide = (
        np.std(semitones(s)) for s in (heard(pitch_range=-100), plain, heard(pitch_range=60))
    )
    assert 3 * flat < usual < wide / 1.3


def test_voices_are_listed_and_chosen():
    with resident() as client:  # a chosen voice cannot be unset
        voices = client.ask("LIST SYNTHESIS_VOICES")
        assert len(voices) > 100 and "English (America)\ten-us\tnone" in voices
        client.set(volume=0, synthesis_voice="German+f3")
        expected = sound(ours("--stdout", "-vde+f3", "Schön.")).samples
        assert np.trim_zeros(client.hear("Schön.").samples) == pytest.approx(
            np.trim_zeros(expected), abs=1e-4
        )


def test_marks_come_in_order_and_the_server_s_own_stay_hidden(client):
    client.set(ssml_mode="on")
    client.speak(
        '<speak><mark name="0:3"/>One <mark name="b"/>two. <mark name="c"/>Go<mark name="é"/></speak>'
    )
    assert client.wait(ENDED) == [BEGUN, "0:3", "b", "c", "é", ENDED]


def test_a_mark_falls_where_the_sound_is():
    text = '<speak>One<break time="1s"/><mark name="m"/>two</speak>'
    cues = list(rendered(Message.of("SPEAK", text, {}, 450), Configuration()))
    before, after = (
        np.frombuffer(b"".join(cue for cue in part if isinstance(cue, bytes)), "<i2")
        for part in (cues[: cues.index("m")], cues[cues.index("m") :])
    )
    assert np.abs(before[: RATE // 100]).max() > 0 == np.abs(before[-RATE // 2 : -RATE // 100]).max()
    assert np.abs(after[: RATE // 20]).max() > 100


@pytest.mark.parametrize("sentences", [1, 200])  # all handed over already, and still being made
def test_a_stop_ends_the_sound_and_the_next_message_is_whole(client, sentences):
    expected = np.trim_zeros(client.hear("Next.").samples)
    client.card.real_time = True
    client.speak(f"{LONG}. " * sentences)
    wait_until(lambda: client.card.pieces)
    client.ask("CANCEL SELF")
    assert client.wait(CANCELLED, ENDED)[-1] == CANCELLED
    client.card.real_time = False
    assert len(client.card.take().samples) < 3 * RATE
    assert np.array_equal(np.trim_zeros(client.hear("Next.").samples)[-len(expected) :], expected)


@pytest.mark.parametrize(
    "text, ssml", [(LONG, "off"), (f"<speak>{f'{LONG}. ' * 12}</speak>", "on")], ids=["short", "long"]
)
def test_a_pause_comes_within_the_sentence_which_is_then_said_again(client, text, ssml):
    client.set(ssml_mode=ssml)
    whole = client.hear(text).samples
    client.card.real_time = True
    client.speak(text)
    client.wait(BEGUN)
    wait_until(lambda: client.card.pieces)
    client.ask("PAUSE SELF")
    assert client.wait(PAUSED, ENDED)[-1] == PAUSED
    client.card.real_time = False
    assert len(client.card.take().samples) < 3 * RATE
    assert len(client.hear(command="RESUME SELF").samples) == pytest.approx(len(whole), abs=0.1 * RATE)


@pytest.mark.parametrize(
    "command", ["CHAR a", "CHAR ,", "CHAR <", "CHAR space", "KEY shift_.", "SOUND_ICON x-y"]
)
def test_characters_keys_and_icons_are_heard(client, command):
    assert np.abs(client.hear(command=command).samples).max() > 0.1


@pytest.mark.parametrize(
    ("kind", "text", "settings", "expected"),
    [
        ("CHAR", "a", {}, "eɪ"),
        ("CHAR", ",", {}, "kɒmə"),
        ("CHAR", "space", {}, "speɪs"),
        ("CHAR", "\t", {}, "tab"),
        ("CHAR", "🐈", {}, "kat"),
        ("CHAR", "❤", {}, "ɹɛd hɑːt"),
        ("CHAR", "✓", {}, "sɪmbəl tuː sɛvən wɒn θɹiː"),
        ("CHAR", "A", {"cap_let_recogn": "spell"}, "kapətəl eɪ"),
        ("CHAR", "w", {"language": "de-AT"}, "veː"),
        ("KEY", "shift_a", {}, "ʃɪft eɪ"),
        ("KEY", "kp-+", {}, "kiːpad plʌs"),
        ("KEY", "_", {}, "ʌndəskɔː"),
        ("SPEAK", "<speak>a b&amp;</speak>", {"spelling_mode": "on"}, "eɪ biː ampəsand"),
        ("SPEAK", "<speak>no, no</speak>", {"punctuation_mode": "all"}, "nəʊ kɒmə nəʊ"),
        ("SPEAK", "<speak>no, no*</speak>", {"punctuation_mode": "some"}, "nəʊ nəʊ astəɹɪsk"),
        ("SPEAK", "<speak>&lt;speak&gt;</speak>", {}, "spiːk"),
        ("SPEAK", "<speak>[[go]]</speak>", {}, "ɡəʊ"),
    ],
)
def test_what_is_said(kind, text, settings, expected):
    assert said(kind, text, **settings).replace(" ", "") == expected.replace(" ", "")


def test_a_capital_can_click_and_that_is_no_mark(client):
    def heard(letter, mode):
        client.set(cap_let_recogn=mode)
        client.ask(f"CHAR {letter}")
        assert client.wait(ENDED) == [BEGUN, ENDED]
        return np.trim_zeros(client.card.take().samples).tolist()

    assert heard("b", "icon") == heard("b", "none")
    assert heard("B", "icon") != heard("B", "none")


def test_a_sound_icon_is_played_from_its_folder_alone(tmp_path):
    soundfile.write(tmp_path / "ding", np.full(RATE, 0.5), RATE, format="WAV")

    def played(name):
        cues = rendered(Message.of("SOUND_ICON", name, {}, 450), Configuration(sound_icons=tmp_path))
        return np.frombuffer(b"".join(cue for cue in cues if isinstance(cue, bytes)), "<i2")

    assert played("ding").tolist() == [16384] * RATE
    assert played(f"../{tmp_path.name}/ding").min() < 0  # its name is spoken


@pytest.mark.parametrize(
    "text",
    [
        "<speak>Hello <b>there &nope; <</speak>",
        '<speak><prosody rate="sideways" pitch="?">Hello</prosody><break time="9999999s"/></speak>',
        '<speak><audio src="/no/such.wav">Hello</audio><voice name="nobody">there</voice></speak>',
        "\x01Hello \x1b[0m \ufffe",
        "..\r\nHello",
    ],
)
def test_a_bad_message_is_still_spoken(client, text):
    pid = client.module_pid
    client.set(ssml_mode="on", language="xx")
    assert np.abs(client.hear(text).samples).max() > 0.1
    assert client.module_pid == pid and is_running(pid)


@given(
    st.sampled_from(["SPEAK", "CHAR", "KEY", "SOUND_ICON"]),
    st.text(max_size=12) | st.text("<>&;/[]_-a #", max_size=12),
    st.dictionaries(st.sampled_from(["rate", "volume", "language", "synthesis_voice"]), st.text(max_size=4)),
)
def test_any_message_and_settings_give_whole_samples(kind, text, settings):
    cues = rendered(Message.of(kind, text, settings, 450), Configuration())
    assert all(len(cue) % 2 == 0 for cue in cues if isinstance(cue, bytes))


@pytest.mark.parametrize("speaking", [False, True])
def test_after_a_native_crash_the_next_message_is_spoken_with_the_same_settings(speaking):
    with subprocess.Popen(MODULE, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as module:

        def ask(commands, last):
            module.stdin.write(commands.encode())
            module.stdin.flush()
            lines = [module.stdout.readline()]
            while not lines[-1].startswith(last):
                lines.append(module.stdout.readline())
                assert lines[-1], "the module has ended"
            return b"".join(lines)

        ask("INIT\nSET\nrate=40\n.\n", b"203 OK")
        before, [worker] = ask("SPEAK\nStill here.\n.\n", b"702 END"), children(module.pid)
        if speaking:
            ask(f"SPEAK\n{f'{LONG}. ' * 50}\n.\n", b"705 AUDIO")
        os.kill(worker, signal.SIGSEGV)
        if speaking:
            ask("", b"702 END")
        else:
            wait_until(lambda: not is_running(worker) and len(os.listdir(f"/proc/{worker}/task")) == 1)  # noqa: PTH208
        assert ask("SPEAK\nStill here.\n.\n", b"702 END") == before and b"705 AUDIO" in before


def test_a_fault_of_ours_ends_only_its_message(monkeypatch):
    def faulty(message, configuration):
        yield [message.text]
        raise ZeroDivisionError

    def commands():
        for count in (1, 2):
            yield from [b"SPEAK\n", b"..%d\xff\n" % count, b".\n"]
            wait_until(lambda count=count: replies.getvalue().count(b"702 END") == count)
        yield from [b"STOP\n", b"NONSENSE\n", b"QUIT\n"]

    monkeypatch.setattr(renderer, "render_message", faulty)
    protocol.OutputModule(commands(), replies := io.BytesIO(), None).run()
    assert (
        replies.getvalue()
        .decode()
        .endswith("700-.2\ufffd\n700 INDEX MARK\n702 END\n300 ERR UNKNOWN COMMAND\n210 OK QUIT\n")
    )


@pytest.mark.parametrize("name", [b"en_US-nobody-low", b"a.onnx"])
def test_a_message_fetches_no_voice_and_opens_none_by_its_path(monkeypatch, tmp_path, name):
    def commands():
        yield from [b"SPEAK\n", b'<speak><voice name="%b">Hello</voice></speak>\n' % name, b".\n"]
        wait_until(lambda: replies.getvalue().endswith(b"702 END\n"))

    opened = tmp_path / "opened"  # a file, because another process renders
    monkeypatch.setattr(piper_voices, "_fetched", lambda name: opened.touch())
    monkeypatch.setattr(piper_voices, "_at_path", lambda name: opened.touch())
    protocol.OutputModule(commands(), replies := io.BytesIO(), None).run()
    assert not opened.exists() and b"705 AUDIO" in replies.getvalue()


def test_a_stop_is_answered_once_and_not_before_the_server_is_ready():
    start = time.monotonic()
    commands = io.BytesIO(b"SPEAK\n%b\n.\nSTOP\nSTOP\nQUIT\n" % (LONG.encode() * 50))
    protocol.OutputModule(commands, replies := io.BytesIO(), None).run()
    assert time.monotonic() - start >= protocol.SHORTEST_TURN
    assert replies.getvalue().endswith(b"\n703 STOP\n210 OK QUIT\n")
    assert replies.getvalue().count(b"\n703 STOP\n") == 1


def test_the_configuration_is_obeyed_and_a_bad_one_is_named(tmp_path):
    def replies(settings):
        (tmp_path / "a.conf").write_text(settings)
        commands = b"INIT\nLIST VOICES de\nQUIT\n"
        return subprocess.run(
            [*MODULE, tmp_path / "a.conf"], input=commands, capture_output=True
        ).stdout.decode()

    assert "200-German\tde\tnone\n200-German+f3\tde\tf3\n200 OK" in replies("Variants female3 # hers")
    assert replies('\nVoice "no body"').startswith("399-") and "no body" in replies('Voice "no body"')
    (tmp_path / "b.conf").write_text("Expressiveness 1.5\nMaxRate 900\n")
    configuration = read_configuration(tmp_path / "b.conf")
    choices = configuration.choices_for(Engine)
    assert (choices["expressiveness"], choices["renderer"]) == (1.5, "psola")
    assert Message.of("SPEAK", "", {"rate": "100"}, configuration.max_rate).controls.speed == 900


@pytest.mark.parametrize("line", ["Speed 3", "MaxRate fast", "MaxRate 1", "Variants x", "Model", 'Voice "a'])
def test_a_bad_setting_is_refused_with_its_line(tmp_path, line):
    (tmp_path / "a.conf").write_text(f"# mine\n{line}\n")
    with pytest.raises(InputError, match=r"a\.conf:2: "):
        read_configuration(tmp_path / "a.conf")
