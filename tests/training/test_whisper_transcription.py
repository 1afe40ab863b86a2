import sys
from importlib.util import find_spec

import numpy as np
import pytest
import soundfile
from corpora import slt_sound, slt_texts
from joining import joined_sound
from needs import missing
from running import refusal

from ttsprosody import InputError, build
from ttsprosody.training.whisper_transcription import Whisper, language_token
from ttsprosody.training.workers import Workers

TINY = "openai/whisper-tiny"


@pytest.fixture
def corpus(tmp_path):
    joined_sound(tmp_path / "corpus/memo.wav", slt_texts(11, 2))
    return tmp_path / "corpus"


@pytest.fixture
def whisper():
    if not (find_spec("torch") and find_spec("transformers")):
        missing("needs the transcribe extra")
    from huggingface_hub import hf_hub_download

    try:
        hf_hub_download(TINY, "config.json")
    except OSError:
        missing(f"needs {TINY}, from Hugging Face")


def test_transcripts_are_saved_marked_and_never_overwritten(corpus, tmp_path, whisper, monkeypatch):
    soundfile.write(corpus / "silence.wav", np.zeros(32000), 16000)
    (corpus / "known.flac").write_bytes(slt_sound("arctic_a0020").read_bytes())
    (corpus / "known.txt").write_text(slt_texts(20)["arctic_a0020"])
    facts = build(corpus, tmp_path / "v", models=["line"], transcribe=TINY, jobs=1).info.provenance
    assert [path.name for path in corpus.glob("*.vtt")] == ["memo.vtt"]
    saved = (corpus / "memo.vtt").read_text()
    assert "turned sharply" in saved and saved.count("-->") == 2
    assert facts["automatic_transcripts"] == {TINY: facts["sentences"] - 1}
    assert facts["sentences"] >= 10 and "silence" in facts["skipped"]

    (corpus / "silence.wav").unlink()
    corrected = "\n".join(line for line in saved.split("\n") if not line.startswith("NOTE"))
    (corpus / "memo.vtt").write_text(corrected)
    monkeypatch.setitem(sys.modules, "transformers", None)  # there is nothing left to transcribe
    facts = build(corpus, tmp_path / "v", models=["line"], transcribe=TINY, jobs=1).info.provenance
    assert (facts["automatic_transcripts"], (corpus / "memo.vtt").read_text()) == ({}, corrected)


def test_a_model_or_language_that_will_not_do_is_named(corpus, tmp_path, whisper):
    with pytest.raises(InputError, match="cannot load it as a Whisper model"):
        build(corpus, tmp_path / "v", transcribe=corpus)
    with pytest.raises(InputError, match="does not know the language eo"):
        build(corpus, tmp_path / "v", transcribe=TINY, language="eo")


def test_refusals_name_the_option_and_the_extra(corpus, tmp_path, monkeypatch):
    assert "--transcribe openai/whisper-small" in refusal("build", corpus, "-o", tmp_path / "v")
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match=r".\[transcribe\]"):
        build(corpus, tmp_path / "v", transcribe=TINY)


def test_languages_that_whisper_spells_otherwise_are_known(whisper):
    known = Whisper(TINY, "nb", Workers())._languages
    codes = {"cmn": "zh", "cmn-latn-pinyin": "zh", "yue": "zh", "nb_NO": "no", "hyw": "hy", "jv": "jw"}
    for tag, code in (codes | {"fil": "tl", "pt-BR": "pt"}).items():
        assert language_token(tag, known) == f"<|{code}|>" and f"<|{code}|>" in known
    assert language_token("yue", [*known, "<|yue|>"]) == "<|yue|>"
