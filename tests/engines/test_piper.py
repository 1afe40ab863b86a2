"""What Piper's samples keep, and what the markup does to them."""

import io
import subprocess
import sys

import numpy as np
import pipers
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from measuring import level, semitones, share_in_tune, word
from pipers import JOHN, LJ, say
from scipy.signal import correlate
from serving import running_service, send

import ttsprosody
from ttsprosody.audio.renderers.world import World
from ttsprosody.engines.piper.phonemes import split_by_word
from ttsprosody.engines.piper.render import OVERHANG, Piece, stitch
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.listening.stimuli.system_audio import collect_sounds

TEXT = "The old ferry {}crossed{} a bay in the morning."
PLAIN = TEXT.format("", "")


def tagged(opening, closing, name=LJ):
    return say(f"<speak>{TEXT.format(opening, closing)}</speak>", name)


def samples_of(speech, text):
    return speech.samples[
        round(word(speech, text).start * 22050) + 2 : round(word(speech, text).end * 22050) - 300
    ]


def likeness(part, speech):
    """The best normalised correlation of `part` with any stretch of the speech."""
    energies = correlate(speech.samples**2, np.ones(len(part)), "valid")
    return np.max(correlate(speech.samples, part, "valid") / np.sqrt(energies * (part @ part) + 1e-9))


@pytest.fixture
def vocoded(monkeypatch):
    """The lengths of what went through the vocoder."""
    lengths, render = [], World.render

    def spy(self, carrier, contour, duration, *rest):
        lengths.append(duration)
        return render(self, carrier, contour, duration, *rest)

    monkeypatch.setattr(World, "render", spy)
    say.cache_clear()
    return lengths


@pytest.mark.parametrize(
    "text, words",
    [
        ("Say [[fˈiːtʃɚ]], [[ θˈɪŋ wˈʌn ]] again.", "Say fˈiːtʃɚ θˈɪŋ wˈʌn again"),
        ('<speak>A<mark name="[[a]]"/> [[ bˈæt ]][[mˌæn]].</speak>', "A bˈæt mˌæn"),
        ("Phonemesa [[ ɡˈoʊ ]] to [[Main Page]]", "Phonemesa ɡˈoʊ to Main Page"),
    ],
)
def test_double_brackets_hold_phonemes(text, words):
    assert [word.text for word in say(text).words] == words.split()


@pytest.mark.parametrize(
    "name, text",
    [
        (LJ, "Stop, said the old man in the boat."),
        (JOHN, "Stop, said the old man in the boat."),
        (LJ, "Say [[ fˈiːtʃɚ ɹˈɪʔn̩ ]] again."),
    ],
)
def test_without_noise_the_samples_are_those_of_piper_itself(name, text):
    files = pipers.files(name)
    import piper

    [chunk] = piper.PiperVoice.load(*files).synthesize(
        text, piper.SynthesisConfig(noise_scale=0, noise_w_scale=0)
    )
    ours = ttsprosody.say(text, engine="piper", engine_voice=name, options={"noise_scale": 0, "noise_w": 0})
    middle = ours.samples[round(ours.words[0].start * 22050) : round(ours.words[-1].start * 22050)]
    assert likeness(middle, ttsprosody.Speech(chunk.audio_float_array, 22050)) > 0.9999


@pytest.mark.parametrize(
    "opening, closing, least",
    [
        ('<prosody pitch="+4st">', "</prosody>", 0.999999),
        ('<prosody rate="60%">', "</prosody>", 0.999999),
        ('<emphasis level="strong">', "</emphasis>", 0.999999),
        ('<phoneme ph="ˈpɑːst">', "</phoneme>", 0.99),
        ("", '<break time="400ms"/>', 0.99),
    ],
)
def test_a_tag_leaves_the_reading_around_it(opening, closing, least):
    plain, changed = say(PLAIN), tagged(opening, closing)
    for text in ("The", "old", "the", "morning"):
        assert np.ptp(word(changed, text)[1:]) == pytest.approx(np.ptp(word(plain, text)[1:]), abs=0.002)
        assert likeness(samples_of(plain, text), changed) > least
    assert likeness(samples_of(plain, "crossed"), changed) < 0.9


def test_only_a_bend_is_vocoded_and_the_model_makes_rates_and_pauses(vocoded):
    tagged('<prosody rate="60%">', '</prosody><break time="1s"/>')
    say(f'<speak><prosody rate="130%" volume="-3dB">{PLAIN}</prosody></speak>')
    assert vocoded == []
    bent = word(tagged('<prosody pitch="+4st">', "</prosody>"), "crossed")
    assert 0 < sum(vocoded) < bent.end - bent.start + 0.2


def test_a_slow_word_is_slow_in_the_sound():
    def hiss(speech):
        power = np.convolve(np.diff(samples_of(speech, "crossed"), 4) ** 2, np.ones(220), "same")
        return np.sum(power > 0.02 * power.max())

    assert hiss(tagged('<prosody rate="50%">', "</prosody>")) / hiss(say(PLAIN)) == pytest.approx(2, rel=0.3)


def test_fast_speech_takes_its_time_from_vowels_more_than_consonants():
    def consonants(speech):
        return sum(phone.end - phone.start for phone in speech.phones if phone.text in "kstfbdð")

    plain, fast = say(PLAIN), say(f'<speak><prosody rate="140%">{PLAIN}</prosody></speak>')
    assert np.ptp(fast.words[3][1:]) == pytest.approx(np.ptp(plain.words[3][1:]) / 1.4, abs=0.02)
    assert consonants(fast) > 1.04 * consonants(plain) / 1.4


@pytest.mark.parametrize("marked", ['<prosody rate="130%">Morning came</prosody>', "Morning<break/> came"])
def test_words_that_the_model_says_anew_depend_less_on_chance(monkeypatch, marked):
    pipers.files(LJ)
    from ttsprosody.engines.piper.network import Network

    drawn, decode = [], Network.decode
    monkeypatch.setattr(Network, "decode", lambda *given: drawn.append(given[1]) or decode(*given))

    def chance(text):
        latents = []
        for scale in (0, 1):
            ttsprosody.say(text, engine="piper", engine_voice=LJ, options={"noise_scale": scale})
            latents.append(drawn[-1])
        return np.std(latents[1] - latents[0])

    assert chance(f"<speak>{marked}</speak>") < 0.7 * chance("Morning came")


def test_the_hum_in_a_pause_is_no_part_of_the_tune():
    speech = say("Lemon melon mango", JOHN)
    first, second, _ = speech.words
    assert second.start - first.end > 0.3
    steps = np.diff(speech.contour.between(first.end + 0.01, second.start - 0.01).f0)
    assert np.ptp(steps) < 0.1


def test_a_wide_range_stops_at_the_bottom_of_the_voice_and_makes_it_up_at_the_top():
    plain = say("The morning was warm.", JOHN)
    wide = say('<speak><prosody range="+200%">The morning was warm.</prosody></speak>', JOHN)
    assert 60 < wide.contour.f0.min() < plain.contour.f0.min()
    assert np.ptp(np.log(wide.contour.f0)) > 2.5 * np.ptp(np.log(plain.contour.f0))


def test_a_seed_gives_its_own_samples_wherever_the_sentence_stands():
    say.cache_clear()
    first, other = say("It was late.", seed=1), say("It was late.", seed=2)
    again = say("Yes. It was late.", seed=1)
    assert (
        likeness(samples_of(first, "late"), again)
        > 0.999999
        > 0.95
        > likeness(samples_of(first, "late"), other)
    )


def test_forked_jobs_and_a_new_process_give_the_same_samples(tmp_path):
    text = "One. Two. Is it three? Four. Five."
    here = say(text, seed=3)
    options = ["--engine", "piper", "--engine-voice", LJ, "--seed", "3", "--jobs", "2"]
    command = [sys.executable, "-m", "ttsprosody", "say", text, *options, "-o", tmp_path / "a.wav"]
    assert subprocess.run(command, capture_output=True, timeout=300, check=True).stderr == b""
    assert soundfile.read(tmp_path / "a.wav", dtype="int16")[0] == pytest.approx(
        here.samples * 32767, abs=0.51
    )


def test_espeak_sounds_the_same_after_pipers_own_has_run():
    before = ttsprosody.say("Hello there.").samples
    say("Hello there.")
    assert np.array_equal(ttsprosody.say("Hello there.").samples, before)


@pytest.mark.parametrize("model", ttsprosody.voices()[0].info.models)
def test_every_model_gives_piper_its_tune(model):
    own, speech = say("We were all alone."), say("We were all alone.", model=model)
    assert share_in_tune(speech.samples, 22050, speech.contour) > 0.8
    assert share_in_tune(own.samples, 22050, speech.contour) < 0.6


def test_a_study_vocodes_pipers_own_tune_too(tmp_path, vocoded):
    pipers.files()
    (tmp_path / "study.toml").write_text(
        f"""sentences = ["We were all alone."]
        systems = [{{name = "own"}}, {{name = "groups", model = "accent-groups"}}]
        defaults = {{engine = "piper", engine_voice = "{LJ}"}}"""
    )
    collect_sounds(read_study_file(tmp_path / "study.toml"))
    assert len(vocoded) == 2
    assert vocoded[0] == pytest.approx(vocoded[1])


def test_ssml_brings_in_piper_under_another_engine():
    alone = say("Good morning.")
    speech = ttsprosody.say(f'<speak>She said: <voice name="{LJ}">Good morning.</voice></speak>')
    assert likeness(samples_of(alone, "morning"), speech) > 0.999


def test_the_service_speaks_with_a_downloaded_voice_and_no_other():
    expected = say("Is it late?")
    with running_service() as address:
        path = "/say?engine=piper&engine_voice="
        wav = send(address, path + LJ, "Is it late?").read()
        assert soundfile.read(io.BytesIO(wav))[0] == pytest.approx(expected.samples, abs=1e-4)
        refusal = send(address, path + "de_DE-eva_k-x_low", "Hallo")
        assert (refusal.status, b"cannot download" in refusal.read()) == (400, True)


def test_a_sentence_that_would_exhaust_the_memory_is_refused():
    with pytest.raises(ttsprosody.InputError, match="too long for Piper"):
        say("777,777,777 " * 50)


def test_ssml_changes_the_voice():
    pipers.files(JOHN)
    speech = say(f'<speak>She said <voice name="{JOHN}">good morning</voice></speak>')
    assert (
        np.median(semitones(speech, *speech.words[1][1:]))
        > np.median(semitones(speech, *speech.words[3][1:])) + 5
    )


def test_word_times_leave_the_pauses_quiet_and_the_words_loud():
    speech = say("Stop, Peter said to me; is it the last ship?")
    pause = level(speech, word(speech, "Stop").end, word(speech, "Peter").start)
    assert min(level(speech, *w[1:]) for w in speech.words) > pause + 15


@pytest.mark.parametrize("text", ["", "?!", "[[x]] \x01 ☃", "a", "$5, 1984 <", "中文 ok"])
def test_odd_text_gives_ordered_times(text):
    speech = say(text)
    edges = [0, *(edge for phone in speech.phones for edge in phone[1:]), speech.duration]
    assert np.all(np.diff(edges) > -1e-9)
    assert np.isfinite(speech.samples).all()


@given(st.lists(st.text("abəɪ", min_size=1, max_size=5), min_size=1, max_size=8), st.data())
def test_each_word_gets_its_own_symbols_even_if_they_run_together(words, data):
    pieces = [word + data.draw(st.sampled_from(["", " ", ", "])) for word in words]
    assert split_by_word("".join(pieces), [f"ˈ{word}" for word in words]) == pieces


@given(st.floats(90, 300), st.floats(0, 2 * np.pi), st.floats(0, 2 * np.pi))
def test_a_seam_in_a_steady_voice_neither_dips_nor_clicks(f0, phase, other):
    rate, size, extra = 22050, 4000, round(OVERHANG * 22050)

    def tone(shift):
        return np.sin(2 * np.pi * f0 * np.arange(size + 2 * extra) / rate + shift)

    pieces = [Piece(i * size, (i + 1) * size, tone(p), i != 1) for i, p in enumerate([0, phase, other])]
    joined = stitch(pieces, 3 * size, rate)
    peaks = np.lib.stride_tricks.sliding_window_view(np.abs(joined), round(rate / f0)).max(axis=1)
    # Both edges are in phase; whatever is left over is taken up at one place inside the piece.
    assert peaks[size - 400 : size + 100].min() > 0.95 < peaks[2 * size - 200 : 2 * size + 400].min()
    assert np.abs(np.diff(joined)).max() < 1.6 * 2 * np.pi * f0 / rate
