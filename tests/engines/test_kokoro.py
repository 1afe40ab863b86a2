"""The Kokoro engine, with the real model."""

import io
import subprocess
import sys
from pathlib import Path

import kokoros
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from kokoros import FEMALE, MALE, say
from measuring import intervals, level, praat_pitch, word
from needs import shared
from serving import running_service, send

import ttsprosody
from ttsprosody.audio.renderers.psola import Psola
from ttsprosody.audio.renderers.world import World
from ttsprosody.core.script import Speaker
from ttsprosody.engines.base import expand_tokens
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.engines.kokoro import voices
from ttsprosody.engines.kokoro.engine import Kokoro
from ttsprosody.engines.kokoro.render import GAIN
from ttsprosody.engines.kokoro.symbols import spell_words
from ttsprosody.text.reader import read_script

TEXT = "We were all alone in the morning."


def tokens_of(text, language="en-us"):
    return expand_tokens([t for s in read_script(text, language=language) for t in s.tokens], language)


def plan(text, name=FEMALE):
    """A take, which costs no decoding."""
    engine = Kokoro(Speaker(str(kokoros.files(name).styles)))
    return engine.speak(tokens_of(text, engine.language))


def spelled(text, language):
    from ttsprosody.engines.kokoro.network import read_symbol_ids

    words = Espeak(Speaker(language=language)).speak(tokens_of(text, language)).utterance.words
    return spell_words(words, language, read_symbol_ids(kokoros.files().tokenizer)).symbols


def spectrogram(samples):
    frames = np.lib.stride_tricks.sliding_window_view(samples, 480)[::240] * np.hanning(480)
    return np.log(np.abs(np.fft.rfft(frames)) + 1e-2)


@pytest.fixture
def vocoded(monkeypatch):
    """The names of the renderers that have been called."""
    calls = []
    for renderer in (World, Psola):

        def spy(self, *arguments, render=renderer.render):
            calls.append(type(self).__name__)
            return render(self, *arguments)

        monkeypatch.setattr(renderer, "render", spy)
    return calls


@pytest.mark.parametrize(
    "text, language, symbols",
    [
        ("Go, choose a better day!", "en-us", "ɡˈO, ʧˈuz ɐ bˈɛTəɹ dˈA!"),
        ("Go, bird.", "en-gb", "ɡˈQ, bˈɜːd."),
        ("Mezzo giorno.", "it", "mˈɛʣo ʤˈorno."),
        ("पढ़ना", "hi", "pˈʌɽhənˌaː"),
    ],
)
def test_phones_are_spelled_as_kokoro_learned_them(text, language, symbols):
    assert spelled(text, language) == symbols


def test_plain_text_sounds_as_the_uncut_model_does():
    """Not sample for sample: rounding F0 in its last bit moves the phase of every later harmonic."""
    import onnxruntime

    from ttsprosody.engines.kokoro.network import read_symbol_ids

    files, symbols, speech = kokoros.files(), spelled(TEXT, "en-us"), say(TEXT)
    ids = read_symbol_ids(files.tokenizer)
    inputs = {"input_ids": [[0, *map(ids.get, symbols), 0]], "speed": [1.0]}
    inputs["style"] = voices.read_styles(files.styles)[len(symbols) - 1]
    own = GAIN * onnxruntime.InferenceSession(files.model).run(None, inputs)[0].ravel()
    ours = speech.samples[round(speech.words[0].start * 24000) : round(speech.words[-1].end * 24000)]
    start = round(plan(TEXT).readings[0].utterance.words[0].start * 24000)
    assert np.abs(spectrogram(ours) - spectrogram(own[start:][: len(ours)])).mean() < 0.15
    assert np.sum(ours**2) == pytest.approx(np.sum(own**2), rel=0.03)


def dies_away(speech, text):
    """Whether a word's sound goes on faintly in the pause, instead of stopping dead."""
    end = word(speech, text).end
    return -85 < level(speech, end + 0.02, end + 0.05) < -55


@pytest.mark.parametrize("choices", [{}, {"renderer": "world"}, {"renderer": "psola"}])
def test_a_sentence_dies_away_in_the_pause_after_it(choices):
    speech = say("Go home. Stay there.", **choices)
    assert dies_away(speech, "home") and dies_away(speech, "there")
    assert word(speech, "Stay").start - word(speech, "home").end == pytest.approx(0.45, abs=1e-3)
    assert level(speech, word(speech, "home").end + 0.11, word(speech, "Stay").start - 0.03) < -150


def test_a_subtitle_dies_away_before_the_wait_for_the_next_and_from_the_cache_too(tmp_path):
    cues = "1\n00:00:00,500 --> 00:00:02,000\nGo home.\n\n2\n00:00:04,000 --> 00:00:06,000\nStay there.\n"
    synthesiser = ttsprosody.Synthesiser(engine_voice=kokoros.files().styles, cache=tmp_path / "cache")
    first, cached = (synthesiser.say(cues) for _ in range(2))
    assert dies_away(first, "home")
    assert word(first, "Stay").start == pytest.approx(4, abs=1e-3)
    assert np.array_equal(first.samples, cached.samples)


@pytest.mark.parametrize("name", [MALE, "af_sarah", "bf_emma"])
def test_a_break_does_not_cut_into_a_voice_that_would_run_on(name):
    assert dies_away(say('<speak>Yes<break time="500ms"/> she said.</speak>', name), "Yes")


def test_a_break_of_no_time_does_not_slow_the_words_around_it():
    plain, joined = (say(f"<speak>Yes,{tag} she said.</speak>", MALE) for tag in ("", '<break time="0ms"/>'))
    assert joined.duration == pytest.approx(plain.duration, abs=1e-3)


@pytest.mark.parametrize("rate", [1.1, 1.3])
def test_a_fast_rate_holds_around_a_break(rate):
    def word_time(rate):
        text = f'<speak><prosody rate="{rate:.0%}">Yes<break/> she said.</prosody></speak>'
        return sum(word.end - word.start for word in say(text).words)

    assert word_time(1) / word_time(rate) == pytest.approx(rate, rel=0.01)


def test_the_decay_adds_no_time_to_a_final_break_or_to_labels():
    ended = say('<speak>Go home.<break time="20ms"/></speak>')
    assert ended.duration == pytest.approx(ended.words[-1].end + 0.02, abs=1e-3)
    labels = say(
        (Path(__file__).parents[1] / "compatibility/release-2/inputs/contrast.TextGrid").read_bytes()
    )
    assert labels.duration == pytest.approx(labels.words[-1].end + Kokoro.decay, abs=1e-3)


def test_a_recordings_pause_does_not_cut_into_running_speech(tmp_path):
    text = "She sent the money back to Mary."
    say(f"<speak>{text.replace(' back', '<break/> back')}</speak>", MALE).save(tmp_path / "me.wav")
    own, copied = say(text), say(text, like=tmp_path / "me.wav")
    assert word(own, "money").end == word(own, "back").start
    assert word(copied, "money").end < word(copied, "back").start - 0.2
    assert dies_away(copied, "money")


@pytest.mark.parametrize("name, least", [(FEMALE, 0.85), (MALE, 0.9)])
@pytest.mark.parametrize("model", ["accent-groups", "chatr"])
def test_the_decoder_speaks_a_selectors_contour(vocoded, model, name, least):
    speech, own = say(TEXT, name, model=model), say(TEXT, name)

    def share_in_tune(sound):
        times, f0 = praat_pitch(sound.samples, 24000)
        return np.mean(np.abs(12 * np.log2(f0 / speech.contour.at(times))) <= 1)

    assert share_in_tune(speech) > least > share_in_tune(own) + 0.2
    assert vocoded == []


def test_effort_lets_less_creak_hide_a_new_contour_and_is_little_louder():
    text, choices = "He will follow us soon. He was wounded in the arm. Keep it from me.", {"model": "chatr"}
    firm = say(text, **choices)
    lax = say.__wrapped__(text, options={"effort": "off"}, **choices)

    def creaky_frames(speech):
        times, f0 = praat_pitch(speech.samples, 24000)
        return np.sum(f0 < 0.7 * speech.contour.at(times))

    assert creaky_frames(firm) < 0.7 * creaky_frames(lax)
    assert level(firm, 0, 9) == pytest.approx(level(lax, 0, 9), abs=2.5)


def test_expressiveness_and_a_recording_reach_the_decoder(vocoded, tmp_path):
    flat = praat_pitch(say(TEXT, MALE, expressiveness=0).samples, 24000)[1]
    assert 12 * np.log2(np.divide(*np.percentile(flat, [90, 10]))) < 1
    marked = TEXT.replace("alone", '<prosody pitch="+6st" rate="70%">alone</prosody>')
    (recording := say(f"<speak>{marked}</speak>", MALE)).save(tmp_path / "me.wav")
    copied = say(TEXT, MALE, like=tmp_path / "me.wav")
    assert word(copied, "alone")[1:] == pytest.approx(word(recording, "alone")[1:], abs=0.06)
    steps = [np.median(intervals(copied, recording, *word(copied, w)[1:])) for w in ("all", "alone")]
    assert steps[0] == pytest.approx(steps[1], abs=1)  # the whole reading moves to the voice's register
    assert vocoded == []


def test_the_renderer_is_used_when_named_and_for_rates_that_the_decoder_would_slur(vocoded):
    raised = '<speak><prosody pitch="+4st" rate="{}">Good morning.</prosody></speak>'
    named, plain = say(raised.format("100%"), MALE, renderer="psola"), say("Good morning.", MALE)
    assert np.median(intervals(named, plain, 0, 9)) == pytest.approx(4, abs=0.3)
    say(raised.format("150%"), MALE)
    assert vocoded == ["Psola"]
    say(raised.format("250%"), MALE)
    assert vocoded == ["Psola", "World"]


def test_forked_jobs_and_a_new_process_give_the_same_samples(tmp_path):
    text = "One. Two. Is it three? Four."
    options = ["--engine-voice", kokoros.files().styles, "--jobs", "2", "-o", tmp_path / "a.wav"]
    command = [sys.executable, "-m", "ttsprosody", "say", text, *options]
    assert subprocess.run(command, capture_output=True, timeout=300, check=True).stderr == b""
    assert soundfile.read(tmp_path / "a.wav", dtype="int16")[0] == pytest.approx(
        say(text).samples * 32767, abs=0.51
    )


def test_a_long_sentence_is_cut_at_a_phrase_break_and_loses_nothing():
    clause = "the distinguished representatives considered 777 extraordinarily complicated recommendations"
    take = plan(f"{clause} and {clause}; {clause} and {clause} but {clause}.")
    assert [reading.utterance.words[-1].punctuation for reading in take.readings] == [";", "."]
    assert sum(word.text == "recommendations" for word in take.utterance.words) == 5
    unmarked = plan(" and ".join([clause] * 5))
    assert [reading.utterance.words[0].text for reading in unmarked.readings] == ["the", "and"]
    assert not any(word.punctuation for word in unmarked.utterance.words)


def test_the_parts_of_a_cut_sentence_sound_at_their_times(monkeypatch):
    monkeypatch.setattr("ttsprosody.engines.kokoro.planner.MOST_SYMBOLS", 20)
    speech = say("Mary ran home, and Annie rang.")
    assert min(level(speech, *w[1:]) for w in speech.words) > -35
    assert level(speech, word(speech, "home").end + 0.05, word(speech, "and").start - 0.05) < -50


@pytest.mark.parametrize(
    "name, text",
    [
        ("bf_emma", "Good morning."),
        ("ef_dora", "Buenos días."),
        ("ff_siwis", "Bonjour madame."),
        ("hf_alpha", "नमस्ते दोस्त"),
        ("im_nicola", "Buona sera."),
        ("pm_alex", "Bom dia."),
    ],
)
def test_each_language_speaks(name, text):
    speech = say(text, name)
    assert [level(speech, *w[1:]) > -35 for w in speech.words] == [True, True]


@pytest.mark.parametrize("text", ["a", "Hmm?!", "Psst", "x" * 80, "こんにちは 7"])
def test_odd_text_gives_ordered_times(text):
    edges = plan(text).utterance.spans.ravel()
    assert np.all(np.diff(edges) >= -1e-9)


def test_ssml_moves_between_kokoro_and_espeak(caplog):
    own = say('<speak>Yes. <voice name="en-gb+f3">Good morning.</voice></speak>')
    name = str(kokoros.files().styles)
    brought_in = ttsprosody.say(f'<speak><voice name="{name}">Yes.</voice> Good morning.</speak>')
    assert own.words[0] == brought_in.words[0] != ttsprosody.say("Yes.").words[0]
    quoted = ttsprosody.say('"Yes."', engine_voice=name, dialogue_voice="en-gb+f3")
    assert quoted.words[0] == ttsprosody.say('"Yes."', dialogue_voice="en-gb+f3").words[0]
    assert caplog.text == ""


def test_the_service_speaks_with_a_voice_at_hand_and_no_other(monkeypatch):
    expected = say("Is it late?")
    monkeypatch.setenv(voices.FOLDER_VARIABLE, str(shared("kokoro")))
    with running_service() as address:
        wav = send(address, f"/say?engine_voice={FEMALE}", "Is it late?").read()
        assert soundfile.read(io.BytesIO(wav))[0] == pytest.approx(expected.samples, abs=1e-4)
        refusal = send(address, "/say?engine_voice=af_nicole", "Hello")
        assert (refusal.status, b"cannot download" in refusal.read()) == (400, True)


def test_fusing_operators_leaves_the_samples_alone(monkeypatch):
    from ttsprosody.engines.kokoro import network

    files, [reading] = kokoros.files(), plan("Oh.").readings
    frames = np.repeat(reading.content, np.round(np.diff(reading.edges) / 0.025).astype(int), axis=0)
    inputs = frames, reading.f0, reading.energy, reading.style
    fused = network.load_network(files.model, files.tokenizer).decode(*inputs)
    monkeypatch.setattr(network, "fuse_operators", lambda graph: None)
    assert fused == pytest.approx(network.Network(files.model, files.tokenizer).decode(*inputs), abs=1e-4)


@given(st.lists(st.integers(0, 6000), max_size=4))
def test_a_graph_is_read_with_its_weights_left_in_the_file(tmp_path_factory, sizes):
    kokoros.files()
    import onnx

    from ttsprosody.engines.neural.onnx_file import read_graph

    arrays = [np.arange(size, dtype=np.float32) + i for i, size in enumerate(sizes)]
    weights = [onnx.numpy_helper.from_array(array, f"w{i}") for i, array in enumerate(arrays)]
    path = tmp_path_factory.getbasetemp() / "weights.onnx"
    onnx.save(onnx.helper.make_model(onnx.helper.make_graph([], "g", [], [], weights)), path)
    model = read_graph(path)
    assert model.ByteSize() < 300 + sum(4 * size if size <= 4096 else 100 for size in sizes)
    read = [onnx.numpy_helper.to_array(tensor, str(path.parent)) for tensor in model.graph.initializer]
    assert len(read) == len(arrays) and all(map(np.array_equal, read, arrays))


def test_a_lack_of_memory_is_not_taken_for_a_damaged_model(tmp_path):
    kokoros.files()
    import onnx

    from ttsprosody.engines.neural.onnx_session import OnnxModel, Session

    graph = "g (int64[1] size) => (float[n] zeros) { zeros = ConstantOfShape(size) }"
    onnx.save(onnx.parser.parse_model(f'<ir_version: 8, opset_import: ["" : 17]> {graph}'), tmp_path / "a")
    session = Session(OnnxModel(tmp_path / "a", "model"), {}, {"samples": "zeros"})
    with pytest.raises(ttsprosody.InputError, match="too little memory"):
        session.run(size=np.array([1 << 55]))
