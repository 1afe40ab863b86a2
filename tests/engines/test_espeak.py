import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from measuring import semitones, share_in_tune

from ttsprosody import InputError, Synthesiser, say
from ttsprosody.engines.espeak.library import session, shared_session


def phones(speech):
    return ["".join(phone.symbol for phone in word.phones) for word in speech.utterance.words]


def test_the_same_text_gives_the_same_samples_from_any_thread():
    jobs = [("A first sentence.", "en-us"), ("Otra frase.", "es"), ("A third, breathy one.", "en+f3")]
    alone = [say(text, engine_voice=voice).samples for text, voice in jobs]
    with ThreadPoolExecutor(6) as pool:
        together = pool.map(lambda job: say(job[0], engine_voice=job[1]).samples, jobs * 4)
    assert all(np.array_equal(a, b) for a, b in zip(together, alone * 4, strict=True))


def test_the_samples_repeat_when_other_code_holds_the_library_open():
    code = """import espeakng_loader, ttsprosody
held = espeakng_loader.load_library()
print(len({ttsprosody.say("A breathy one.", engine_voice="en+f3").samples.tobytes() for _ in range(3)}))"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "1\n"


def test_words_that_espeak_runs_together_are_parted():
    speech = say("He was in the house of a friend; it was.")
    assert phones(speech) == ["hiː", "wʌz", "ɪn", "ðə", "haʊs", "əv", "ə", "fɹɛnd", "ɪt", "wʌz"]
    assert [word.punctuation for word in speech.utterance.words][-3:] == [";", "", "."]


def test_syllables_and_stress():
    (word,) = say("information").utterance.words
    assert [syllable.stress for syllable in word.syllables] == [2, 0, 1, 0]


def test_a_number_is_one_timed_word_and_several_spoken_ones():
    speech = say("Take 342 steps")
    assert [word.text for word in speech.words] == ["Take", "342", "steps"]
    assert [word.token for word in speech.utterance.words].count(1) > 2


def test_brackets_and_signs_are_text():
    assert phones(say("say [[hello]] 3 < 5 & go")) == ["seɪ", "həloʊ", "θɹiː", "lɛsðæn", "faɪv", "ænd", "ɡoʊ"]


def test_an_r_that_colours_a_vowel_is_espeak_s_own():
    ssml = '<speak><phoneme ph="dɪskˈɑːɹd">x</phoneme> <phoneme ph="stˈɑːɹi">x</phoneme></speak>'
    assert phones(say(ssml)) == ["dɪskɑːɹd", "stɑːɹi"]
    assert phones(say("They discard it and discharge it."))[1::3] == ["dɪskɑːɹd", "dɪstʃɑːɹdʒ"]


def test_ipa_and_spelling():
    ssml = '<speak><phoneme ph="bəˈnɑːnoʊ">x</phoneme> <say-as interpret-as="characters">a.b</say-as></speak>'
    assert phones(say(ssml)) == ["bənɑːnoʊ", "eɪ", "dɑːt", "biː"]


@pytest.mark.parametrize("voice", ["en-us", "en-gb+f3", "en+m3", "en+klatt", "de"])
def test_every_kind_of_voice_follows_the_contour_in_its_own_register(voice):
    text = "We were away a year ago, and nobody knew where we were."
    speech, own = (say(text, engine_voice=voice, model=model) for model in (None, "engine"))
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) > 0.9
    assert np.median(semitones(speech)) == pytest.approx(np.median(semitones(own)), abs=1.5)
    assert 0.2 < np.abs(speech.samples).max() < 0.99


@pytest.mark.parametrize("voice", ["nonesuch", "en+nonesuch", "../../phondata", "x" * 300, "mb-us1", "en\0"])
def test_an_unknown_voice_is_refused(voice):
    with pytest.raises(InputError, match="eSpeak has no voice"):
        Synthesiser(engine_voice=voice)


@given(st.text(max_size=30))
def test_any_text_gives_finite_sound_and_ordered_times(text):
    speech = say("So " + text)
    assert np.isfinite(speech.samples).all() and speech.contour.f0.min() >= 40
    assert np.diff([0, *speech.utterance.spans.ravel(), speech.duration]).min() > -1e-9


def test_emphasis_gives_a_weak_word_its_full_vowel_and_changes_no_other():
    assert phones(say("<speak>They <emphasis>live</emphasis> here.</speak>"))[1] == "lɪv"
    assert phones(say("<speak>Go <emphasis>to</emphasis> bed.</speak>"))[1] == "tuː"


def test_an_abbreviation_ends_no_phrase():
    speech = say("Dr. J. A. Smith saw Mt. Fuji in Fig. 3 today.")
    assert len(speech.utterance.phrases) == 1
    assert phones(speech)[:3] == ["dɑːktɚ", "dʒeɪ", "eɪ"]


def test_a_tag_that_asks_for_the_same_speaker_changes_nothing():
    tagged = say('<speak>I saw <lang xml:lang="en-US">the</lang> man.</speak>')
    assert np.array_equal(tagged.samples, say("I saw the man.").samples)


def test_a_foreign_first_word_leaves_the_sentence_its_own_voice():
    text = '<speak><lang xml:lang="ru">Да</lang> is what the man was saying.</speak>'
    assert np.array_equal(say(text).samples, say(text, voice="lively").samples)


def test_a_shared_session_leaves_nothing_behind_for_the_next():
    def fresh():
        with session("en-us") as espeak:
            return espeak.synthesise("The town.")[0]

    before = fresh()
    for voice in ("de", "de", "en-us"):
        with shared_session(voice) as espeak:
            assert espeak.language == voice and espeak.synthesise("Ja.", monotone=500)[0].any()
    with pytest.raises(InputError), shared_session("nobody"):
        pass
    assert np.array_equal(fresh(), before)


def test_a_word_of_very_many_phonemes_does_not_crash_espeak(tmp_path):
    assert len(say(f'<speak><phoneme ph="{"ˈba" * 80}">x</phoneme></speak>', renderer="psola").phones) == 160
    command = [sys.executable, "-m", "ttsprosody.espeak", "-w", tmp_path / "a.wav", "[[" + "b'a" * 80 + "]]"]
    subprocess.run(command, check=True)
