import pytest
from corpora import plain_corpus
from needs import shared

import ttsprosody
from ttsprosody import InputError


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """From a minute of a speaker whom the voice bdl never heard."""
    folder = tmp_path_factory.mktemp("adapting")
    corpus = plain_corpus(folder / "corpus", 20, utts=True)
    choices = {"models": ["boosted"], "options": {"networks": 1}, "jobs": 1}
    starts = {"default": None, "bdl": "bdl", "none": "none"}
    return {
        name: ttsprosody.build(corpus, folder / name, start_from=s, **choices) for name, s in starts.items()
    }


def test_adapting_beats_both_the_starting_voice_and_starting_from_nothing(built, tmp_path):
    corpus = shared("corpora/arctic_slt")
    (tmp_path / "ids").write_text("\n".join((corpus / "valid.txt").read_text().split()[:20]))

    def r(voice):
        return ttsprosody.evaluate(corpus, voice=voice, model="boosted", ids=tmp_path / "ids", jobs=1)[
            "boosted"
        ].r

    assert r(built["bdl"]) > max(r("bdl"), r(built["none"])) + 0.01


def test_little_speech_adapts_the_shipped_voice_and_carries_its_notice(built):
    voice = built["default"]
    assert voice.info.adapted_from == "lively" and voice.knows_rhythm("en") and voice.word_predictor("en")
    assert "Kokoro" in (voice.folder / "NOTICE-INHERITED").read_text()
    assert ttsprosody.say("Is it raining?", voice=voice).duration > 0.5


def test_a_format_1_voice_of_another_language_can_be_adapted_with_three_sentences(tmp_path):
    corpus = plain_corpus(tmp_path / "c", 3, utts=True)
    voice = ttsprosody.build(
        corpus, tmp_path / "v", start_from="nsh", models=["boosted"], options={"networks": 1}, jobs=1
    )
    assert voice.speaks("en") and voice.info.adapted_from == "nsh" and not voice.info.follows_context
    assert ttsprosody.evaluate(corpus, voice=voice, jobs=1)["boosted"].r > 0.7


def test_a_voice_from_nothing_inherits_no_notice(built):
    assert not built["none"].info.adapted_from and not (built["none"].folder / "NOTICE-INHERITED").exists()


def test_an_unknown_starting_voice_is_refused(tmp_path):
    with pytest.raises(InputError, match="unknown voice 'nobody'"):
        ttsprosody.build(plain_corpus(tmp_path / "c", 3), tmp_path / "v", start_from="nobody")
