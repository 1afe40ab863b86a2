import shutil

import numpy as np
import pytest
import soundfile
from chatr_voices import small_voice
from making import example_of
from measuring import longest_silence, share_in_tune, sound_times, word
from running import refusal, succeeds

import ttsprosody
from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.audio.renderers.world import World
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker, Token
from ttsprosody.engines.units.concatenation import MAX_DRIFT, _spectral_steps, _uncut_stretches, splice_units
from ttsprosody.engines.units.engine import Units, UnitsOptions
from ttsprosody.engines.units.recordings import Recordings, store_recordings

TEXT = "The little button on the fire alarm is red."
WAVEFORMS = ["world", "concatenate"]


@pytest.fixture(scope="module")
def built(slt):
    return small_voice(slt)


@pytest.fixture(scope="module")
def voice(built):
    return built[0]


def say(voice, text=TEXT, model=None, **options):
    return ttsprosody.say(text, engine="units", voice=voice, model=model, options=options)


def test_recordings_come_back_at_one_rate_and_silent_beyond_their_ends(tmp_path):
    examples, sounds = [example_of("one", 100), example_of("two", 200)], []
    for rate, level in ((22050, 0.25), (8000, -0.5)):
        sounds.append(tmp_path / f"{rate}.wav")
        soundfile.write(sounds[-1], np.full(rate // 2, level), rate)
    store_recordings(tmp_path, examples, map(read_sound, sounds))
    index = Recordings.from_arrays(np.load(tmp_path / "recordings.npz"))
    carrier = index.excerpts(tmp_path / "recordings.flac", np.array([1, 0]), np.array([[-20, 20], [80, 120]]))
    assert carrier.rate == 22050
    assert carrier.samples[1100::2205] == pytest.approx([0, -0.5, 0.25, 0], abs=0.001)
    assert carrier.pitch.f0[20:40] == pytest.approx(examples[1].pitch.f0[:20], abs=0.2)


def test_a_training_sentence_is_concatenated_into_its_own_recording(built, slt):
    voice, examples = built
    example = examples[3]
    take = Units(Speaker(), voice, UnitsOptions(waveform="concatenate")).adopt(example.utterance)
    samples = take.render(example.utterance, example.melody, World())
    recorded, rate = read_sound(slt / "wav" / f"{example.name}.flac")
    phrase = example.utterance.phrases[0]
    inside = slice(round((phrase.start + 0.05) * rate), round((phrase.end - 0.05) * rate))
    lags = range(-16, 17)  # unit times are kept to a millisecond
    assert min(np.abs(np.roll(samples, lag)[inside] - recorded[inside]).max() for lag in lags) < 1e-4


def test_resynthesis_follows_the_contour_in_the_speakers_register(voice):
    speech = say(voice)
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) > 0.85
    assert speech.contour.median == pytest.approx(voice.info.median, rel=0.1)


def test_smoothing_narrows_the_spectral_step_at_voiced_cuts(voice):
    engine = Units(Speaker(), voice, UnitsOptions())
    timed = engine.speak([Token(text) for text in ("we", "were", "all", "alone", "in", "Illinois")]).utterance
    contour = Contour(np.zeros(1), np.array([180.0]))
    selection = engine.select(timed, contour)
    spliced = splice_units(selection, engine._read)
    plain = World().render(spliced.carrier, contour, timed.duration, spliced.source_time)
    frames = np.round(_spectral_steps(spliced)[0] * 100).astype(int)

    def step(samples):
        cepstra = mel_cepstra(samples, 16000)[:, 1:]
        return np.linalg.norm(cepstra[frames + 1] - cepstra[frames - 1], axis=1).mean()

    assert step(engine.sound(selection, timed, contour, World())) < 0.85 * step(plain)


def test_own_tune_is_the_pitch_of_the_selected_units(voice):
    take = Units(Speaker(), voice, UnitsOptions(waveform="concatenate")).speak(
        [Token(text) for text in ("we", "are", "all", "alone", "now")], own_tune=True
    )
    samples = take.render(take.utterance, take.utterance.target, World())
    assert share_in_tune(samples, 16000, take.utterance.target) > 0.7
    assert say(voice, model="engine").contour.median == pytest.approx(voice.info.median, rel=0.1)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("seconds", [0.6, 3.5])
def test_ssml_timing_is_kept(voice, waveform, seconds):
    ssml = f'<speak><prosody duration="{seconds}s">Many more men</prosody><break time="700ms"/>ran</speak>'
    speech = say(voice, ssml, waveform=waveform)
    assert word(speech, "men").end - word(speech, "Many").start == pytest.approx(seconds, abs=0.01)
    assert longest_silence(speech) == pytest.approx(0.7, abs=0.06)
    assert sound_times(speech)[-1] == pytest.approx(word(speech, "ran").end, abs=0.06)


@pytest.mark.parametrize("stretch", [0.5, 1, 3])
def test_concatenation_keeps_each_phone_boundary_near_its_time(voice, stretch):
    engine = Units(Speaker(), voice, UnitsOptions())
    utterance = engine.speak([Token(text) for text in TEXT[:-1].split()]).utterance
    timed = utterance.retimed(utterance.spans * stretch, utterance.duration * stretch)
    spliced = splice_units(engine.select(timed, None), engine._read)
    stretches, times = _uncut_stretches(spliced, timed.duration), spliced.segments.spans[1:, 0] + 0.003
    played = times + stretches[np.searchsorted(stretches[:, 0], times) - 1, 2]
    drift = np.abs(played - spliced.source_time(times))
    assert np.all(drift[drift < 0.1] < MAX_DRIFT + 0.005)  # the others are at a cut, in another run
    assert np.mean(drift < 0.1) > 0.7


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("text", ["a", "Shh!", '<speak>Hi <lang xml:lang="ru">щётка</lang></speak>'])
def test_odd_input_is_spoken(voice, waveform, text):
    samples = say(voice, text, waveform=waveform).samples
    assert 0.005 < np.abs(samples).max() <= 1


def test_a_utt_file_is_spoken_with_its_own_phones(voice, slt, tmp_path):
    source, output = slt / "festival/utts/arctic_b0001.utt", tmp_path / "out.wav"
    speech = say(voice, source.read_bytes())
    labelled = ttsprosody.predict(source, voice=voice).utterance
    assert [p.symbol for p in speech.utterance.phones] == [p.symbol for p in labelled.phones]
    succeeds("say", "-f", source, "--engine", "units", "--voice", voice.folder, "-o", output)
    assert read_sound(output)[0] == pytest.approx(speech.samples, abs=1e-3)


def test_subcosts_reach_the_engine(voice):
    assert not np.array_equal(say(voice, subcosts="none").samples, say(voice, subcosts="all").samples)


def test_the_vocoder_scales_only_weights_that_are_not_set(voice):
    model = voice.model("chatr")
    assert UnitsOptions().for_voice(model).pitch < model.weights.pitch
    assert UnitsOptions(waveform="concatenate").for_voice(model).pitch == model.weights.pitch
    assert UnitsOptions(pitch=3).for_voice(model).pitch == 3


def test_a_voice_without_audio_is_refused(tmp_path):
    assert "--with-audio" in refusal("say", "Hello", "--engine", "units", "-o", tmp_path / "out.wav")
    assert not list(tmp_path.iterdir())


def test_damaged_sound_is_refused(voice, tmp_path):
    folder = shutil.copytree(voice.folder, tmp_path / "voice")
    (folder / "recordings.flac").write_bytes(b"not sound")
    with pytest.raises(InputError, match=r"recordings\.flac: missing or damaged"):
        say(folder)
