"""Whether this checkout gives the same samples as an older one, for every model and engine.

    python benchmarks/same_samples.py OLD_CHECKOUT [--units-voice DIR] [--sentences N] [--engines A,B]

The voice is slt, but for the `lively` row, which is eSpeak with the default voice. The units engine needs a
voice with audio: give one that the old checkout built `--with-audio`, or let it build a small one from
`--corpus`. The exit status is 1 if any samples differ.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
MODELS = ("boosted", "accent-groups", "chatr", "dictionaries", "tilt", "stochastic", "line", "engine")
ENGINES = {
    "espeak": {"engine": "espeak"},
    "lively": {"engine": "espeak", "voice": "lively"},
    "kal": {"engine": "festival", "engine_voice": "kal_diphone"},
    "hts": {"engine": "festival", "engine_voice": "cmu_us_slt_arctic_hts"},
    "units": {"engine": "units"},
    "piper": {"engine": "piper", "engine_voice": "en_US-ljspeech-medium"},
}
SENTENCES = (
    "The ferry crossed the river at dawn.",
    "Did you leave the window open?",
    "Where is your coat?",
    "Well, if it rains, we can stay inside.",
    "Oh.",
    "What a mess!",
    "It was late. Nobody came. Why not?",
    "Dr. Lee paid $12.50 for 3 books.",
    "Tea or coffee?",
    "I wonder...",
    "She said, “Don't wait,” and left.",
    "One thing matters: the key (the small one) is lost.",
    "The BBC opened in 1922; few listened.",
    "When the last of the guests had gone we carried the chairs back across the yard and locked the barn.",
    "A naïve café owner — my uncle — agreed.",
    '<speak>Wait <break time="300ms"/> for <mark name="m"/> me.</speak>',
    "<speak>I said <emphasis>blue</emphasis>, not green.</speak>",
    '<speak><prosody rate="80%" pitch="+2st" volume="-6dB">Slow and high.</prosody></speak>',
    '<speak><prosody contour="(0%,-2st) (100%,+5st)">Up we go</prosody></speak>',
    '<speak>Fish & chips at <say-as interpret-as="time">9:05</say-as>.</speak>',
)


def digests(choices: dict[str, Any], count: int) -> dict[str, list[str]]:
    """By model, a hash of each sentence's samples. Every other sentence is seeded."""
    import ttsprosody

    if not Path(ttsprosody.__file__).resolve().is_relative_to(Path.cwd()):
        sys.exit(f"{Path.cwd()}: this is not a checkout of ttsprosody")
    found: dict[str, list[str]] = {}
    for model in MODELS:
        synthesisers = [ttsprosody.Synthesiser(model=model, seed=seed, **choices) for seed in (None, 7)]
        spoken = (synthesisers[number % 2].say(text) for number, text in enumerate(SENTENCES[:count]))
        found[model] = [f"{s.sample_rate} {hashlib.sha256(s.samples.tobytes()).hexdigest()}" for s in spoken]
    return found


def python_in(checkout: Path, *arguments: object) -> bytes:
    command = [sys.executable, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.run(command, cwd=checkout, env=environment, stdout=subprocess.PIPE, check=True).stdout


def build_units_voice(checkout: Path, corpus: Path, scratch: Path) -> Path:
    (scratch / "ids").write_text("\n".join((corpus / "train.txt").read_text().split()[:40]))
    flags = ["--ids", scratch / "ids", "--language", "en-us", "--set", "networks=1", "--with-audio"]
    python_in(checkout, "-m", "ttsprosody", "build", corpus, *flags, "-o", scratch / "voice")
    return scratch / "voice"


def compare(old: Path, engine: str, voice: Path | str, count: int) -> bool:
    job = json.dumps([{"voice": str(voice)} | ENGINES[engine], count])
    with ThreadPoolExecutor() as pool:
        runs = pool.map(
            lambda checkout: python_in(checkout, Path(__file__).resolve(), "--job", job), (old, ROOT)
        )
        before, after = map(json.loads, runs)
    for model in MODELS:
        pairs = enumerate(zip(before[model], after[model], strict=True), 1)
        changed = [number for number, (one, other) in pairs if one != other]
        verdict = f"sentences {changed} differ" if changed else f"{len(after[model])} identical"
        print(f"{engine:<8}{model:<15}{verdict}", flush=True)
    return before == after


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("old", type=Path, metavar="OLD_CHECKOUT")
    parser.add_argument("--engines", default=",".join(ENGINES), help="default: %(default)s")
    parser.add_argument("--sentences", type=int, default=len(SENTENCES))
    parser.add_argument("--units-voice", type=Path)
    parser.add_argument("--corpus", type=Path, default=ROOT.parent / "shared/corpora/arctic_slt")
    given = parser.parse_args()
    old, same = given.old.resolve(), True
    with tempfile.TemporaryDirectory() as scratch:
        for engine in given.engines.split(","):
            voice: Path | str = "slt"
            if engine == "units":
                voice = (
                    given.units_voice or build_units_voice(old, given.corpus.resolve(), Path(scratch))
                ).resolve()
            same &= compare(old, engine, voice, given.sentences)
    sys.exit(0 if same else 1)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:  # `compare` runs this file again in each checkout
        print(json.dumps(digests(*json.loads(sys.argv[2]))))
    else:
        main()
