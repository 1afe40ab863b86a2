"""-s, -p, -a and -g change our sound by about as much as they change espeak-ng's."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner
from espeaks import sound, theirs
from measuring import praat_pitch, sounding_length

from ttsprosody import Synthesiser
from ttsprosody.cli.espeak import command
from ttsprosody.dropin.prosody_flags import ProsodyFlags
from ttsprosody.text.reader import read_script

TEXT = "The old harbour was quiet when the last ferry came home, and nobody waited on the pier."


def ours(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False).stdout_bytes


@cache
def measured(speak, flags=""):
    speech = sound(speak("--stdout", *flags.split(), TEXT))
    loud = np.flatnonzero(np.abs(speech.samples) > 0.01 * np.abs(speech.samples).max())
    return SimpleNamespace(
        length=np.ptp(loud),
        pitch=np.median(praat_pitch(speech.samples, speech.sample_rate, 45, 450)[1]),
        level=np.sqrt(np.mean(speech.samples**2)),
    )


@pytest.mark.parametrize(
    ("measure", "flags"),
    [
        *(("length", flags) for flags in ("-s20", "-s120", "-s260", "-s450", "-g1", "-g10", "-g10 -s350")),
        *(("pitch", flags) for flags in ("-p0", "-p25", "-p75", "-p99", "-p200", "-ven+f3")),
        *(("level", flags) for flags in ("-a20", "-a50", "-a200")),
    ],
)
def test_the_change_matches(measure, flags):
    mine, real = (
        getattr(measured(speak, flags), measure) / getattr(measured(speak), measure)
        for speak in (ours, theirs)
    )
    print(f"\n{flags}: {measure} x{mine:.2f}, espeak-ng x{real:.2f}")
    assert mine == pytest.approx(real, rel=0.15 if flags == "-a200" else 0.08)  # both limit their peaks


def test_pauses_shrink_as_espeaks_do_at_a_screen_readers_speed():
    text = "One, two. Three, four. We were away a year ago."

    def shrinking(speak):
        fast, plain = (sounding_length(sound(speak("--stdout", flag, text))) for flag in ("-s400", "-s175"))
        return fast / plain

    assert shrinking(ours) == pytest.approx(shrinking(theirs), rel=0.15)


def test_the_defaults_match():
    assert vars(measured(ours)) == pytest.approx(vars(measured(theirs)), rel=0.12)


def test_no_amplitude_is_silence():
    assert not sound(ours("--stdout", "-a0", "Hello")).samples.any()


def test_a_word_gap_ends_no_phrase():
    plain, spaced = (
        next(Synthesiser().perform(ProsodyFlags(gap=gap).apply(read_script("We saw nine men."))))
        for gap in (0, 20)
    )
    assert len(spaced.utterance.phrases) == 1
    assert spaced.duration - plain.duration == pytest.approx(3 * ProsodyFlags(gap=20).word_gap, abs=0.001)
    for before, after in zip(plain.words, spaced.words, strict=True):
        assert spaced.contour.at(np.mean(after[1:])) == pytest.approx(
            plain.contour.at(np.mean(before[1:])), abs=2
        )
