"""Write the fixtures in `release-2/`. See README.md: this runs with commit 8703295, and reads its insides."""

import inspect
import json
import re
import shutil
import tempfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
from compatibility.cases import (
    MODELS,
    PASSAGES,
    RELEASE_2,
    format_2_contours,
    format_2_voices,
    report_figures,
)
from compatibility.record import arguments, flags, write_textgrid

import ttsprosody

SOURCE = Path(ttsprosody.__file__).parent.parent
STUDY = """
title = "Tones, with simulated votes"
instructions = "Listen to both."
gold = 1
gold_folder = "worst"
headphone_check = true
listener_parameter = "PID"
completion_code = "DONE"
max_listeners = 40
[listener_questions]
native = { question = "Is English your first language?", choices = ["yes", "no"], required = true }
[[systems]]
name = "low"
folder = "low"
[[systems]]
name = "high"
folder = "high"
"""


def record_inputs():
    (RELEASE_2 / "inputs").mkdir(exist_ok=True)
    for name, text in PASSAGES.items():
        write_textgrid(RELEASE_2 / "inputs" / name, text, ttsprosody.say(text, voice="slt"))


def record_word_predictor():
    """Keep the default voice's word predictor, with only the words of the inputs."""
    from compatibility.cases import INPUTS
    from ttsprosody.models.words.inputs import ENDINGS

    text = " ".join([*PASSAGES.values(), *(text for _, text in INPUTS.values())])
    arrays = dict(np.load(SOURCE / "voices/lively/words.npz"))
    kept = np.isin(arrays["vocabulary"], [b"", *re.findall(rb"[a-z']+", text.lower().encode())])
    arrays["vocabulary"] = arrays["vocabulary"][kept]
    arrays["vectors"] = arrays["vectors"][np.r_[kept, np.ones(ENDINGS, bool)]]
    (RELEASE_2 / "word-predictor").mkdir(exist_ok=True)
    np.savez_compressed(RELEASE_2 / "word-predictor/words.npz", **arrays)
    shutil.copy(SOURCE / "voices/lively/NOTICE", RELEASE_2 / "word-predictor")


def record_contours(scratch):
    found = {
        key: f0.astype(np.float32)
        for voice in format_2_voices(scratch).values()
        for model in MODELS
        for key, f0 in format_2_contours(voice, model).items()
    }
    np.savez_compressed(RELEASE_2 / "contours.npz", **found)


def record_study(scratch):
    from ttsprosody.listening.simulation import Panel, simulate
    from ttsprosody.listening.votes import VoteStore

    from ttsprosody.listening.study import VOTES

    merits, folder = {"worst": -2, "low": 0, "high": 1}, RELEASE_2 / "study"
    for system, merit in merits.items():
        (scratch / system).mkdir()
        for line in range(4):
            tone = 0.3 * np.sin(2 * np.pi * (300 + 50 * merit + 5 * line) * np.arange(800) / 16000)
            soundfile.write(scratch / system / f"line{line}.wav", tone, 16000)
    (scratch / "study.toml").write_text(STUDY)
    shutil.rmtree(folder, ignore_errors=True)
    study = ttsprosody.cmos_make(scratch / "study.toml", folder)
    listeners = [
        replace(one, id=f"simulated-{one.number}", about={"native": "yes" if one.number % 3 else "no"})
        for one in simulate(study, 12, Panel(merits, careless=0.3), seed=1)
    ]
    VoteStore(folder / VOTES, study).add(listeners)
    ttsprosody.cmos_exclude(folder, "simulated-2", "pilot run")
    figures = {
        name: report_figures(folder, scratch, screen=name == "screened") for name in ("screened", "everyone")
    }
    write_json("report.json", figures)


def record_interface():
    import tomllib

    from ttsprosody.service.choices import PREDICT, SAY

    from ttsprosody import cli
    from ttsprosody.cli import espeak
    from ttsprosody.engines import ENGINES
    from ttsprosody.listening import recipe
    from ttsprosody.models import MODELS

    calls, attributes = {}, {}
    for name in set(ttsprosody.__all__) - {"InputError"}:
        exported = getattr(ttsprosody, name)
        if not inspect.isabstract(exported):
            calls[name] = arguments(exported)
        if inspect.isclass(exported):
            public = {member for member in dir(exported) if not member.startswith("_")}
            stored = fields(exported) if is_dataclass(exported) else ()
            attributes[name] = sorted(public | {field.name for field in stored})
            methods = [member for member in public if inspect.isroutine(getattr(exported, member))]
            calls |= {f"{name}.{method}": arguments(getattr(exported, method)) for method in methods}
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text())["project"]
    scheme = (SOURCE / "integration/festival/ttsprosody.scm").read_text()
    kinds = {name: registry[name] for registry in (MODELS, ENGINES) for name in registry}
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
        "scripts": [*project["scripts"]],
        "extras": [*project["optional-dependencies"]],
        "settings": {name: [field.name for field in fields(kind.Options)] for name, kind in kinds.items()},
        "exports": ttsprosody.__all__,
        "arguments": dict(sorted(calls.items())),
        "attributes": dict(sorted(attributes.items())),
    }
    write_json("interface.json", interface)


def write_json(name, content):
    (RELEASE_2 / name).write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    record_interface()
    record_inputs()
    record_word_predictor()
    with tempfile.TemporaryDirectory() as scratch:
        record_study(Path(scratch))
        record_contours(Path(scratch))
