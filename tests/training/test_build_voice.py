import json
import re
import socket
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from corpora import plain_corpus
from degrading import noisy
from needs import missing, shared
from running import refusal, succeeds, ttsprosody

from ttsprosody import InputError, build, evaluate, say
from ttsprosody.models import MODELS
from ttsprosody.training import build_voice, workers

QUICK = ["accent-groups", "line"]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = plain_corpus(tmp_path_factory.mktemp("corpus"), 4)
    (folder / "COPYING").write_text("Free to all.")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def same_voice(a, b):
    assert a.info == b.info
    for path in a.folder.glob("*.npz"):
        with np.load(path) as ours, np.load(b.folder / path.name) as theirs:
            assert all(np.array_equal(ours[name], theirs[name]) for name in ours), path.name
    return True


def test_spanish_from_corpus_to_speech(tmp_path):
    corpus, folder = shared("corpora/css10_es"), tmp_path / "es"
    result = ttsprosody("build", corpus, "-o", folder, "--models", "line, accent-groups", "--jobs", 1)
    assert result.returncode == 0, result.stderr
    manifest = json.loads((folder / "voice.json").read_text())
    facts, progress = manifest["provenance"], result.stderr.decode()
    assert (manifest["language"], manifest["models"]) == ("es", QUICK)
    assert "language: es" in progress
    assert len(progress.splitlines()) < 10
    assert facts["sentences"] + len(facts["held_back"]) + len(facts["skipped"]) == 51
    assert len(facts["skipped"]) <= 1
    assert all(f"skipped {name}: {reason}" in progress for name, reason in facts["skipped"].items())
    assert re.search(rf"\nline +{facts['scores']['line']['r']:.3f}", result.stdout.decode())
    comparison = facts["comparison"]
    assert (comparison["voice"], comparison["trial"]) == ("css10", False)
    assert comparison["new"]["r"] == facts["scores"]["accent-groups"]["r"]
    assert b"css10 was trained on some of them" in result.stdout
    assert str(corpus.parent) not in json.dumps(manifest)
    assert (folder / "NOTICE").read_text() == (corpus / "LICENSE").read_text()

    (tmp_path / "ids").write_text("\n".join(facts["held_back"]))
    scores = evaluate(corpus, voice=folder, ids=tmp_path / "ids", jobs=1)
    assert scores["line"].r == pytest.approx(facts["scores"]["line"]["r"], abs=0.05)
    assert scores["accent-groups"].r > 0.2
    speech = say("El perro duerme en la casa.", voice=folder, language="es")
    assert np.abs(speech.samples).max() > 0.1
    assert np.ptp(speech.contour.f0) > 10


@pytest.mark.parametrize(
    ("size", "keep", "held"), [(1, 1, 0), (16, 1, 0), (20, 20, 0), (100, 1, 3), (5000, 1, 30)]
)
def test_a_few_are_held_back(size, keep, held):
    training, held_back = build_voice.hold_back(range(size), keep=keep)
    assert (len(held_back), sorted(training + held_back)) == (held, list(range(size)))


def test_a_small_corpus_gets_the_models_that_it_allows(corpus, tmp_path, caplog):
    voice = build(corpus, tmp_path / "v", jobs=1, with_audio=True)
    # Too few to train boosted, but enough to adapt it.
    assert voice.info.models == ["boosted", *(n for n in MODELS if MODELS[n].least_sentences <= 4)]
    assert "the stochastic model is left out: it needs" in caplog.text
    assert (voice.info.provenance["scores"], (voice.folder / "rhythm.npz").exists()) == ({}, True)
    assert np.abs(say("The same.", voice=voice, engine="units").samples).max() > 0.05

    (voice.folder / "mine.npz").write_text("Mine.")
    (voice.folder / "takes").mkdir()
    build(corpus, voice.folder, models=["line"], jobs=1)
    left = {path.name for path in voice.folder.iterdir()}
    inherited = {"words.npz", "NOTICE-INHERITED"}
    assert left == inherited | {"voice.json", "line.npz", "rhythm.npz", "NOTICE", "mine.npz", "takes"}


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"models": ["stochastic"]}, r"needs at least \d+ usable sentences and has 4"),
        ({"models": ["boosted"], "start_from": "none"}, "needs at least 10 usable sentences and has 4"),
        ({"models": ["lime"]}, "unknown model"),
        ({"options": {"colour": 1}}, "colour"),
        ({"with_audio": True}, "needs the chatr model"),
        ({"notice": "absent"}, "absent: cannot read"),
        ({"language": "xx"}, "no voice 'xx'"),
        ({"scheduler": " "}, "Dask"),
    ],
)
def test_mistakes_are_refused_before_any_work(corpus, tmp_path, monkeypatch, choices, message):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with pytest.raises(InputError, match=message):
        build(corpus, tmp_path / "v", **{"models": QUICK, "jobs": 1} | choices)
    assert not list(tmp_path.iterdir())


def test_a_folder_that_is_not_a_voice_is_left_alone(corpus, tmp_path):
    (tmp_path / "voice.json").write_text('{"of": "another program"}')
    assert "is not a voice" in refusal("build", corpus, "-o", tmp_path, "--models", "line")
    assert list(contents(tmp_path)) == ["voice.json"]


@pytest.mark.parametrize("renames", [0, 2, 6])
def test_an_interrupted_build_leaves_the_old_voice(corpus, tmp_path, monkeypatch, renames):
    old, rename, count = contents(build(corpus, tmp_path, models=QUICK, jobs=1).folder), Path.rename, []

    def interrupted(source, target):
        count.append(source)
        if len(count) == renames + 1:
            raise KeyboardInterrupt
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        build(corpus, tmp_path, models=["line"], jobs=1)
    assert contents(tmp_path) == old


def test_the_notice_may_be_named(corpus, tmp_path):
    (tmp_path / "terms").write_text("Ask first.")
    output = succeeds(
        "build", corpus, "-o", tmp_path / "v", "--notice", tmp_path / "terms", "--models", "line", "--jobs", 1
    )
    assert (tmp_path / "v/NOTICE").read_text() == "Ask first."
    assert b"no better than lively" in output.splitlines()[-1]  # a line has no accents


def test_a_small_corpus_is_compared_by_a_trial_voice_and_keeps_every_sentence(corpus, tmp_path, monkeypatch):
    trained, scored = [], []
    train, compare = build_voice.train_voice, build_voice.compare_with_shipped

    def noting_train(name, examples, *rest):
        trained.append({example.name for example in examples})
        return train(name, examples, *rest)

    def noting_compare(voice, start, held_back, origins):
        assert voice.info.models == ["chatr", "line"]  # the default, and the guide that it follows
        scored.extend(example.name for example in held_back)
        return compare(voice, start, held_back, origins)

    monkeypatch.setattr(build_voice, "train_voice", noting_train)
    monkeypatch.setattr(build_voice, "compare_with_shipped", noting_compare)
    facts = build(corpus, tmp_path / "v", models=["chatr", "line"], jobs=1).info.provenance
    stored, trial = trained
    assert facts["sentences"] == len(stored) == 4 and stored - trial == set(scored) and scored
    alone = build(plain_corpus(tmp_path / "one", 1), tmp_path / "v", models=["line"], jobs=1)
    assert alone.info.provenance["comparison"] is None


def test_noise_is_named_and_the_words_are_not_blamed(tmp_path, caplog):
    corpus = plain_corpus(tmp_path / "corpus", 10)
    (corpus / "arctic_a0003.txt").write_text("Nobody in the village could remember such a winter.")

    def reason():
        return build(corpus, tmp_path / "v", models=["line"], jobs=1).info.provenance["skipped"][
            "arctic_a0003"
        ]

    assert "does not match" in reason() and "noise" not in caplog.text
    for path in corpus.glob("*.flac"):
        samples, rate = soundfile.read(path)
        soundfile.write(path, noisy(np.tile(samples, 1 + (path.stem == "arctic_a0003")), rate), rate)
    assert "it has noise only" in reason() and "the recordings have noise only" in caplog.text


def test_jobs_and_a_cluster_build_the_same_voice(corpus, tmp_path, monkeypatch):
    try:
        from distributed import LocalCluster
    except ImportError:
        missing("needs the dask extra")

    def built(name, **choices):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / name / "cache"))
        return build(corpus, tmp_path / name / "v", models=QUICK, **choices)

    alone = built("alone", jobs=1)
    assert same_voice(alone, built("pair", jobs=2))
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert same_voice(alone, built("cluster", scheduler=cluster.scheduler_address))
        assert cluster.scheduler.n_tasks >= 2


def test_a_scheduler_that_does_not_answer_or_a_missing_extra(corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        choices = {"models": QUICK, "scheduler": f"tcp://127.0.0.1:{closed.getsockname()[1]}"}
        with pytest.raises(InputError, match=r"no Dask scheduler answers|needs Dask"):
            build(corpus, tmp_path / "v", **choices)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match=r".\[dask\]"):
            build(corpus, tmp_path / "v", **choices)
    assert not list(tmp_path.iterdir())
