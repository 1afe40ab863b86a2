"""ttsprosody-espeak beside the real espeak-ng."""

import re

import numpy as np
import pytest
import soundfile
from espeaks import attempt, ours, refusal, sound, theirs
from measuring import final_rise, longest_silence, semitones, sound_times

from ttsprosody.cli.espeak import command
from ttsprosody.formats import mbrola_pho

TEXT = "Hello church, [[h@l'oU]] 42."


@pytest.mark.parametrize(
    "arguments",
    [
        ["-qx", TEXT],
        ["-q", "--ipa", TEXT],
        *(["-q", f"--ipa={style}", TEXT] for style in "123"),
        ["-q", "--sep", TEXT],
        ["-q", "--ipa", "--tie=z", TEXT],
        ["-xqves+f3", "-s150", "¿Qué tal?"],
        ["-qx", "--", "-5 --ipa"],
        ["Hi; you, too", "-qx", "--punct=;"],
        ["-qxk2", "-l20", "Big Title\nand McCoy"],
        ["-qxm", "One <b>two</b> <sub alias='three'>x</sub>"],
    ],
)
def test_phonemes_match(arguments):
    assert ours(*arguments) == theirs(*arguments)


@pytest.mark.parametrize(
    ("arguments", "stdin"),
    [
        ([], b"one\ntwo\n"),
        (["--stdin", "unspoken"], b"one\ntwo\n"),
        (["-b1", "-vfr"], "été\n".encode()),
        (["-b2", "-vpl"], "żółć\n".encode("iso8859-2")),
        (["-b2", "-vbg"], "дом\n".encode("iso8859-5")),
    ],
)
def test_standard_input_matches(arguments, stdin):
    assert ours("-qx", *arguments, stdin=stdin) == theirs("-qx", *arguments, stdin=stdin)


def test_files_in_and_out(tmp_path):
    (tmp_path / "in.txt").write_text("Is it café?", "utf-16")
    assert ours("-b4", "-f", "in.txt", "-w", "out.wav", "-x", "--phonout=x.txt", cwd=tmp_path) == b""
    assert (tmp_path / "x.txt").read_bytes() == theirs("-qx", "Is it café?")
    streamed = sound(ours("--stdout", "Is", "it", "café?"))
    assert np.array_equal(soundfile.read(tmp_path / "out.wav")[0], streamed.samples)
    assert final_rise(streamed) > 2


def test_rules_are_traced():
    assert b"Translate 'blick'" in ours("-qX", "blick")


def test_voices_and_version_keep_their_layout():
    for flag in ("--voices=pt", "--voices=variant"):
        mine, real = ours(flag).splitlines(), theirs(flag).splitlines()
        assert mine[0] == real[0]
        assert len(set(mine) & set(real)) > 0.9 * len(mine) > 2
    assert len(ours("--voices").splitlines()) > 100
    assert re.match(rb"eSpeak NG text-to-speech: 1\.\d+\S*  Data at: .+\n.*ttsprosody", ours("--version"))


def test_every_flag_of_espeak_is_known():
    flags = set(re.findall(r"(?m)^(--?[\w-]+)", theirs("--help").decode())) - {"-h"}
    assert len(flags) > 25
    assert flags <= {name for parameter in command.params for name in parameter.opts}


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--compile=en"], "--compile is not"),
        (["--split"], "--split is not"),
        (["--frob"], "--frob"),
        (["-s", "fast"], "-s"),
        (["-v", "nobody"], "nobody"),
        (["-v", "mb-xx9"], "mb-xx9"),
        (["-f", "absent.txt"], "absent.txt"),
        (["--prosody-model", "none"], "none"),
        (["-x"], "--phonout"),
    ],
)
def test_refusals(arguments, named):
    assert named in refusal("--stdout", *arguments, "Hello")


def test_a_mistake_clobbers_nothing(tmp_path):
    (tmp_path / "out.wav").write_text("old")
    refusal("-w", "out.wav", "-m", "--phonout=x", stdin=b"Fine.\n" + b"<emphasis>" * 200, cwd=tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.wav", "old")]


def test_no_text_is_an_empty_sound():
    result = attempt("--stdout", stdin=b"\n")
    assert (result.returncode, len(result.stdout), result.stderr) == (0, 44, b"")


def test_the_final_pause():
    def tail(speak, *flags):
        speech = sound(speak("--stdout", *flags, "Come home."))
        return len(speech.samples) / speech.sample_rate - sound_times(speech)[-1]

    assert tail(ours) == pytest.approx(tail(theirs), abs=0.06)
    assert tail(ours, "-z") < 0.1


def test_markup_is_obeyed_only_when_asked():
    lines = b'<speak>One\n<break\ntime="2s"> <blink>two\n</speak>\n'
    assert longest_silence(sound(ours("-m", "--stdout", stdin=lines))) == pytest.approx(2, abs=0.1)
    assert longest_silence(sound(ours("--stdout", '<speak>One <break time="2s"/> two</speak>'))) < 1


def test_pho_describes_the_sound(tmp_path):
    wav = ours(
        "-v",
        "mb-us1",
        "--pho",
        "--phonout=out.pho",
        "--stdout",
        "-s120",
        "Hello. Are you well?",
        cwd=tmp_path,
    )
    utterance, speech = mbrola_pho.parse((tmp_path / "out.pho").read_text(), "out.pho"), sound(wav)
    assert [phone.label for phone in utterance.phones[:4]] == ["h", "@", "l", "@U"]
    assert utterance.duration == pytest.approx(len(speech.samples) / speech.sample_rate, abs=0.01)
    assert 12 * np.log2(utterance.target.median) == pytest.approx(np.median(semitones(speech)), abs=1)
    assert utterance.target.median > 160  # us1 is a woman


def phones(*arguments):
    return " ".join(re.findall(r"(?m)^[^_\s]+", ours("-v", "mb-en1", "--pho", *arguments).decode()))


def test_phoneme_input_is_spoken():
    assert phones("Say [[t@m'eItoU n'aU]].") == "s eI t @ m eI t @U n aU"


def test_pho_is_in_the_phones_of_the_named_database():
    def names(voice, text):
        return " ".join(re.findall(r"(?m)^[^_;\s]+", ours("-v", voice, "--pho", text).decode()))

    assert names("mb-es1", "Hoy hay baile. Muy bien.") == "o i a i b a i l e m u i b i e n"
    assert names("mb-br3", "cinco mais") == "s im k u m a y s2"
    assert names("mb-de2-en", "thin") == "s I n"


@pytest.mark.parametrize("lines", ["One.\n{}\n\nTwo.\n", "One.{}\nTwo.\n", "One.\n{}Two.\n"])
def test_a_break_between_lines_of_standard_input_is_their_whole_pause(lines):
    text = lines.format('<break time="1500ms"/>').encode()
    assert longest_silence(sound(ours("-m", "--stdout", stdin=text))) == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["-k20"], "Hello"),
        (["-k3", "-p30"], "Hello"),
        (["-m"], '<prosody pitch="80">Hello</prosody>'),
        (["-m", "-p20"], '<prosody pitch="+40"><prosody pitch="-10">Hello</prosody></prosody>'),
        (["-m"], '<tts:style field="capital_letters" mode="pitch">Hello</tts:style> '),
    ],
)
def test_pitch_moves_on_espeaks_scale(flags, text):
    def shift(speak, flags, text):
        moved, plain = sound(speak("--stdout", *flags, text)), sound(speak("--stdout", "Hello"))
        return np.median(semitones(moved)) - np.median(semitones(plain))

    # espeak-ng forgets a style at the end of its element, before it has spoken the clause.
    wanted = shift(theirs, ["-k20"], "Hello") if "tts:" in text else shift(theirs, flags, text)
    assert shift(ours, flags, text) == pytest.approx(wanted, abs=0.6)


def test_bare_numbers_set_the_range_and_the_break():
    text = '<prosody range="0">Nobody knew</prosody><break time="500"/><prosody range=0>the way.</prosody>'
    speech = sound(ours("-m", "--stdout", text))
    assert longest_silence(speech) == pytest.approx(0.5, abs=0.06)
    assert np.std(semitones(speech)) < 0.4 > np.std(semitones(sound(ours("--stdout", "-P0", "Nobody knew"))))
    halved = sound(ours("-m", "--stdout", "--ssml-break=50", text))
    assert longest_silence(halved) == pytest.approx(0.25, abs=0.06)


def test_a_capital_can_click():
    clicked, plain = (sound(ours("--stdout", flag, "see Anna")).samples for flag in ("-k1", "-k0"))
    added = np.flatnonzero(np.abs(clicked - plain) > 0.03) / 22050
    assert 0.1 < added[0] < 0.4 and np.ptp(added) < 0.04


def test_our_own_flags():
    def spread(*flags):
        return np.std(semitones(sound(ours("--stdout", *flags, "Nobody knew the way home."))))

    assert spread("--prosody-voice=slt", "--prosody-expressiveness=0.3") < 0.6 * spread()
