"""Render the clips of docs/samples.md into this folder.

python docs/samples/render.py [ARCTIC_SLT]

It needs espeak-ng, Festival with its kal and slt voices, and the `piper` and `kokoro` extras. The clips
of the `units` engine also need the folder of CMU ARCTIC slt, and stay as they are without it.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyloudnorm
import soundfile

import ttsprosody

FOLDER = Path(__file__).parent
LOUDNESS = -23  # LUFS. In a pair, the louder clip would seem the better.
UNITS_RECORDINGS = 300  # the first of the corpus, so that the voice is quick to build

STORY = (
    "The harbour was quiet that morning. A few gulls sat on the wall, and nobody had come to open the shop."
)
TEXTS = {
    "question": "Is the museum open on Mondays? Where can I buy a ticket?",
    "contrast": "I ordered a small coffee. She ordered a large coffee.",
    "dialogue": '"Are you coming with us?" asked Nora. "Not tonight," he said. "I have letters to write."',
    "meaning": "Tom didn't break the window. The wind did.",
    "irony": "Oh, wonderful. Another meeting. That's just what I needed, isn't it?",
    "garden-path": "While the girl was reading the letter fell off the table.",
}
SELECTED = "Nobody in the village remembered when the old mill had last been running."
PASSAGE = """\
<speak>
  The ferry leaves on <say-as interpret-as="date" format="md">6/21</say-as>.
  <break time="700ms"/>
  Take the <emphasis level="strong">second</emphasis> gate,
  <prosody rate="75%" pitch="-3st">and mind the step.</prosody>
  Have you got your ticket?
</speak>"""

ENGINES = {
    "espeak": {"engine": "espeak"},
    "kal": {"engine": "festival", "engine_voice": "kal"},
    "hts": {"engine": "festival", "engine_voice": "slt"},
    "piper": {"engine": "piper", "engine_voice": "en_US-ljspeech-medium"},
    "kokoro": {"engine": "kokoro", "engine_voice": "af_heart"},
}
# The engines' own programs. Each reads standard input, and takes the name of a WAV file last.
PROGRAMS = {
    "espeak": ["espeak-ng", "-v", "en-us", "--stdin", "-w"],
    "kal": ["text2wave", "-eval", "(voice_kal_diphone)", "-o"],
    "hts": ["text2wave", "-eval", "(voice_cmu_us_slt_arctic_hts)", "-o"],
}
# The weights of the `chatr-subcosts` study. A voice's own leave the subcosts little to do.
CHATR_WEIGHTS = {"pitch": 2.5, "slope": 0.15}
AS_PUBLISHED = {"guide": "none", "position": 0, "untypical": 0, "microprosody": "off"}


def engines_alone() -> Iterator[tuple[str, str, list[str]]]:
    """Yield the name, the text and the command of each clip that ttsprosody has no part in."""
    for engine, command in PROGRAMS.items():
        yield f"story-{engine}-alone", STORY, command
    for name, text in TEXTS.items():
        for engine in ("espeak", "kal"):
            yield f"{name}-{engine}-alone", text, PROGRAMS[engine]


def our_clips() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield the name, the text and the options of each clip that `say` renders."""
    for engine in PROGRAMS:
        yield f"story-{engine}", STORY, ENGINES[engine]
    for name, text in TEXTS.items():
        for engine in ("espeak", "kal"):
            yield f"{name}-{engine}", text, ENGINES[engine]
    yield "dialogue-two-voices", TEXTS["dialogue"], {"dialogue_voice": "f3"}

    for joins in ("off", "on"):
        groups = {"model": "accent-groups", "joins": joins}
        yield f"joins-{joins}", SELECTED, groups
        yield f"joins-{joins}-published", SELECTED, groups | {"options": AS_PUBLISHED}
        yield f"joins-{joins}-no-cost", SELECTED, groups | {"options": AS_PUBLISHED | {"join": 0}}

    units = {"engine": "units", "options": CHATR_WEIGHTS | {"waveform": "concatenate"}}
    for subcosts in ("none", "slope", "all"):
        yield (
            f"chatr-{subcosts}",
            SELECTED,
            {"model": "chatr", "subcosts": subcosts, "options": CHATR_WEIGHTS},
        )
        yield f"chatr-{subcosts}-units", SELECTED, units | {"subcosts": subcosts}

    for engine, choices in (ENGINES | {"units": {"engine": "units"}}).items():
        yield f"ssml-{engine}", PASSAGE, choices


def save(name: str, samples: np.ndarray, sample_rate: int) -> None:
    """Write a clip as MP3, which every browser plays, at the loudness of the others."""
    loudness = pyloudnorm.Meter(sample_rate).integrated_loudness(samples)
    samples = samples * 10 ** ((LOUDNESS - loudness) / 20)
    soundfile.write(FOLDER / f"{name}.mp3", samples, sample_rate)
    print(f"{name}.mp3  {len(samples) / sample_rate:.1f} s")


def build_units_voice(corpus: Path, scratch: Path) -> Path:
    """Build a small voice that keeps its recordings, and return its folder."""
    names = sorted(path.stem for path in (corpus / "wav").iterdir())[:UNITS_RECORDINGS]
    ids, voice = scratch / "ids.txt", scratch / "slt-audio"
    ids.write_text("\n".join(names))
    ttsprosody.build(
        corpus, voice, ids=ids, models=["chatr", "accent-groups"], with_audio=True, start_from="none", jobs=1
    )
    return voice


def main(corpus: Path | None, scratch: Path) -> None:
    """Render every clip."""
    sound = scratch / "alone.wav"
    environment = os.environ | {"HOME": str(scratch)}  # a ~/.festivalrc might turn our module on
    for name, text, command in engines_alone():
        subprocess.run([*command, sound], input=text, text=True, env=environment, check=True)
        save(name, *soundfile.read(sound))

    units_voice = build_units_voice(corpus, scratch) if corpus else None
    for name, text, choices in our_clips():
        if choices.get("engine") == "units":
            if not units_voice:
                print(f"{name}.mp3  kept, since it needs CMU ARCTIC slt")
                continue
            choices = choices | {"voice": units_voice}
        speech = ttsprosody.say(text, **choices)
        save(name, speech.samples, speech.sample_rate)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(sys.argv[1]) if sys.argv[1:] else None, Path(folder))
