"""The inputs and calls that `record.py` ran with release 0.1.0, and that the tests run again."""

from pathlib import Path

import ttsprosody

RELEASE = Path(__file__).parent / "release"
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


def contours(voice, model):
    """F0 in Hz at every fourth frame, for each input, unseeded and seeded."""
    return {
        f"{voice} {model} {name} seed={seed}": ttsprosody.predict(
            RELEASE / "inputs" / name, voice=VOICES[voice], model=model, seed=seed, language=language
        ).contour.f0[::4]
        for name, (language, _) in INPUTS.items()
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
