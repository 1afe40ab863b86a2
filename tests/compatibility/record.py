"""Write the fixtures in `release/`. See README.md: this runs with commit 00698b9, and reads its insides."""

import inspect
import json
import re
import shutil
import tempfile
from dataclasses import fields, is_dataclass
from pathlib import Path

import click
import numpy as np
import soundfile
from compatibility.cases import INPUTS, MODELS, RELEASE, VOICES, contours, report_figures
from praatio import textgrid

import ttsprosody


def record_inputs():
    (RELEASE / "inputs").mkdir(exist_ok=True)
    for name, (language, text) in INPUTS.items():
        path = RELEASE / "inputs" / name
        if path.suffix == ".txt":
            path.write_text(f"{text}\n")
        elif path.suffix == ".utt":
            ttsprosody.predict(text.encode(), voice="slt", language=language).save(path)
        else:
            write_textgrid(path, text, ttsprosody.say(text, voice="slt", language=language))


def write_textgrid(path, text, speech):
    words = [
        (word.start, word.end, written) for word, written in zip(speech.words, text.split(), strict=True)
    ]
    phones = [
        (phone.start, phone.end, "ˈ" * (bool(syllable.stress) and phone is syllable.nucleus) + phone.symbol)
        for syllable in speech.utterance.syllables
        for phone in syllable.phones
    ]
    grid = textgrid.Textgrid()
    for tier, rows in ("words", words), ("phones", phones):
        rounded = [(round(start, 3), round(end, 3), label) for start, end, label in rows]
        grid.addTier(textgrid.IntervalTier(tier, rounded, 0, round(speech.duration, 3)))
    grid.save(str(path), "short_textgrid", includeBlankSpaces=True)


def record_contours():
    found = {key: f0 for voice in VOICES for model in MODELS for key, f0 in contours(voice, model).items()}
    np.savez_compressed(RELEASE / "contours.npz", **{key: f0.astype(np.float32) for key, f0 in found.items()})


def record_study(scratch):
    from ttsprosody.listening.simulation import Panel, simulate
    from ttsprosody.listening.votes import VoteStore

    from ttsprosody.listening.study import VOTES

    merits, recipe, folder = {"low": 0, "middle": 0.3, "high": 1}, "", RELEASE / "study"
    for system, merit in merits.items():
        (scratch / system).mkdir()
        recipe += f'[[systems]]\nname = "{system}"\nfolder = "{system}"\n'
        for line in range(4):
            tone = 0.3 * np.sin(2 * np.pi * (200 + 100 * merit + 5 * line) * np.arange(800) / 16000)
            soundfile.write(scratch / system / f"line{line}.wav", tone, 16000)
    (scratch / "study.toml").write_text(f'title = "Tones, with simulated votes"\n{recipe}')
    shutil.rmtree(folder, ignore_errors=True)
    study = ttsprosody.cmos_make(scratch / "study.toml", folder)
    VoteStore(folder / VOTES, study).add(simulate(study, 12, Panel(merits, careless=0.3), seed=1))
    figures = {
        name: report_figures(folder, scratch, screen=name == "screened") for name in ("screened", "everyone")
    }
    write_json("report.json", figures)


def flags(command, path):
    """For this command and those under it: whether each flag takes a value."""
    options = [option for option in command.params if isinstance(option, click.Option)]
    found = {path: {flag: not o.is_flag for o in options for flag in o.opts + o.secondary_opts}}
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            found |= flags(command.get_command(None, name), f"{path} {name}")
    return found


def arguments(function):
    """The kind of each argument. `**choices` stands for the arguments of `Synthesiser`."""
    found = {
        name: p.kind.name for name, p in inspect.signature(function).parameters.items() if name != "self"
    }
    return arguments(ttsprosody.Synthesiser) | found if found.pop("choices", None) else found


def record_interface():
    from ttsprosody.service.choices import PREDICT, SAY

    from ttsprosody import cli
    from ttsprosody.cli import espeak
    from ttsprosody.listening import recipe

    calls, attributes = {}, {}
    for name in set(ttsprosody.__all__) - {"InputError"}:
        calls[name] = arguments(exported := getattr(ttsprosody, name))
        if inspect.isclass(exported):
            public = {member for member in dir(exported) if not member.startswith("_")}
            attributes[name] = sorted(
                public | {f.name for f in (is_dataclass(exported) and fields(exported)) or ()}
            )
            methods = [member for member in public if inspect.isroutine(getattr(exported, member))]
            calls |= {f"{name}.{method}": arguments(getattr(exported, method)) for method in methods}
    scheme = (Path(ttsprosody.__file__).parent.parent / "integration/festival/ttsprosody.scm").read_text()
    interface = {
        "flags": flags(cli.ttsprosody, "ttsprosody") | flags(espeak.command, "ttsprosody-espeak"),
        "routes": {
            "/say": SAY,
            "/timings": SAY,
            "/predict": [*PREDICT, "to"],
            "/festival": [*PREDICT, "wave"],
        },
        "study": {"top": [*recipe._STUDY], "system": [*recipe._SAY], "swap": [*recipe._SWAP]},
        "scheme": re.findall(r"^\(def\w+ \(?(ttsprosody\.\w+)", scheme, re.MULTILINE),
        "exports": ttsprosody.__all__,
        "arguments": dict(sorted(calls.items())),
        "attributes": dict(sorted(attributes.items())),
    }
    write_json("interface.json", interface)


def write_json(name, content):
    (RELEASE / name).write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    record_interface()
    with tempfile.TemporaryDirectory() as scratch:
        record_study(Path(scratch))
    record_inputs()
    record_contours()
