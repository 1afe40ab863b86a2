"""The inputs and calls that were recorded with each release, and that the tests run again."""

import json
import shutil
from pathlib import Path

import pytest

import ttsprosody

RELEASE = Path(__file__).parent / "release"
RELEASE_2 = Path(__file__).parent / "release-2"
RELEASES = {"00698b9": RELEASE, "8703295": RELEASE_2}
VOICES = {"small": RELEASE / "voice", "slt": "slt"}
MODELS = ("boosted", "accent-groups", "chatr", "dictionaries", "tilt", "stochastic", "line")

# By file name: the language and the words. Labels keep text normalisation and the engine out of the test.
INPUTS = {
    "statement.TextGrid": ("en-us", "The old ferry crossed the river before anyone in the town was awake."),
    "question.TextGrid": ("en-us", "Did you leave the window open?"),
    "commas.utt": ("en-us", "Well, if it rains, we can stay inside. Where is your coat?"),
    "german.TextGrid": ("de", "Wann hat sie ihm das Buch gegeben, und warum ist es nicht auf dem Tisch?"),
    "words.txt": ("en-us", "My brother painted the gate."),
}
# Sentences whose tune depends on those around them.
PASSAGES = {
    "contrast.TextGrid": "She wanted the green coat. He bought the red coat. Was it raining?",
    "dialogue.TextGrid": '"Is it far?" she asked. "Not very," he said. Do you want tea or coffee?',
}


def interface(release):
    """What the release in this folder offered."""
    return json.loads((release / "interface.json").read_text())


def each(section):
    """A case for each distinct entry in one section of the releases' interfaces."""
    cases = []
    for commit, release in RELEASES.items():
        for entry in interface(release)[section].items():
            if entry not in [case.values for case in cases]:
                cases.append(pytest.param(*entry, id=f"{commit} {entry[0]}"))
    return cases


def contours(voice, model):
    """F0 in Hz at every fourth frame, for each input, unseeded and seeded."""
    return {
        f"{voice} {model} {name} seed={seed}": ttsprosody.predict(
            RELEASE / "inputs" / name, voice=VOICES[voice], model=model, seed=seed, language=language
        ).contour.f0[::4]
        for name, (language, _) in INPUTS.items()
        for seed in (None, 7)
    }


def format_2_voices(scratch):
    """The format 2 voice as it was built, and a copy in `scratch` that also has a word predictor."""
    copy = shutil.copytree(RELEASE_2 / "voice", scratch / "predicting")
    shutil.copy(RELEASE_2 / "word-predictor/words.npz", copy)
    manifest = json.loads((copy / "voice.json").read_text())
    (copy / "voice.json").write_text(json.dumps(manifest | {"predicts_words": True}))
    return {"voice": RELEASE_2 / "voice", "predicting": copy}


def format_2_contours(folder, model):
    """F0 in Hz at every eighth frame, for each labelled input, unseeded and seeded."""
    sources = {RELEASE / "inputs" / name: language for name, (language, _) in INPUTS.items()}
    sources |= {RELEASE_2 / "inputs" / name: "en-us" for name in PASSAGES}
    return {
        f"{folder.name} {model} {path.name} seed={seed}": ttsprosody.predict(
            path, voice=folder, model=model, seed=seed, language=language
        ).contour.f0[::8]
        for path, language in sources.items()
        if path.suffix != ".txt"
        for seed in (None, 7)
    }


def report_figures(study, output, *, screen):
    """The numbers of a study's report, apart from their layout."""
    results = ttsprosody.cmos_report(study, output=output, screen=screen).results
    figures = {"listeners": len(results.listeners), "kept": sum(one.kept for one in results.listeners)}
    for result in results.comparisons:
        low, high = result.estimate.interval
        row = {"mean": result.estimate.mean, "low": low, "high": high}
        row |= {name: getattr(result, name) for name in ("p", "binomial_p", "better", "worse")}
        figures |= {f"{result.question}, {result.label}, {name}": value for name, value in row.items()}
    return figures
