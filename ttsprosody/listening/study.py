"""A study as `make` leaves it. Its manifest is the key, which listeners never see."""

import json
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from itertools import combinations
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.units import Decibels, Seconds
from ttsprosody.listening.scales import SCALES, Scale

FORMAT = 2  # format 1 lacks the fields that have defaults here, and those describe it
MANIFEST = "study.json"
STIMULI = "stimuli"
VOTES = "votes.sqlite"
SPOILT = "(spoilt)"  # stands beside the systems: the plainly worse version that gold trials play


@dataclass(frozen=True)
class ListenerQuestion:
    question: str
    choices: list[str]  # none for free text
    required: bool


@dataclass(frozen=True)
class Design:
    """What listeners are asked."""

    title: str
    consent: str
    scale_name: str
    questions: dict[str, str]  # the wording of each, by name
    systems: list[str]
    baseline: str | None  # if named, the others meet only this one
    seed: int
    practice: int
    traps: int | None
    per_listener: int | None  # sentences
    gold: int = 0
    headphone_check: bool = False
    instructions: str = ""
    listener_questions: dict[str, ListenerQuestion] = field(default_factory=dict)
    words: dict[str, Any] = field(default_factory=dict)  # of the page
    listener_parameter: str | None = None  # of the link, which holds the listener's id
    completion_url: str | None = None
    completion_code: str | None = None
    screenout_url: str | None = None  # for those who fail the headphone check
    max_listeners: int | None = None
    dropout_minutes: int = 30  # of silence, after which a listener's place is free

    @property
    def reference(self) -> str:
        """The system that gold trials spoil."""
        return self.baseline or self.systems[0]

    @property
    def scale(self) -> Scale:
        return SCALES[self.scale_name]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """(reference, rival). A score above zero favours the rival."""
        if self.baseline:
            return [(self.baseline, name) for name in self.systems if name != self.baseline]
        return list(combinations(self.systems, 2))


@dataclass(frozen=True)
class Stimulus:
    file: str
    seconds: Seconds


@dataclass(frozen=True)
class Swap:
    """One accent group whose contour came from another recording."""

    sentence: str
    donor: str
    start: Seconds
    end: Seconds
    initial: float  # Hz, desired minus original
    final: float
    slope: float  # Hz a second


@dataclass(frozen=True)
class Study:
    design: Design
    sentences: dict[str, str]  # the text of each, by name
    stimuli: dict[str, dict[str, Stimulus]]  # by sentence, then system
    rate: int
    loudness: Decibels  # LUFS
    sources: dict[str, dict[str, Any]]  # what the study file asked of each system
    swaps: list[Swap]
    settings: dict[str, dict[str, Any]] = field(
        default_factory=dict
    )  # the same, with every default filled in
    software: dict[str, str] = field(default_factory=dict)  # the version of each package

    @property
    def identity(self) -> str:
        """Ties votes to these sounds and this design. Wording may be mended without changing it."""
        design = self.design
        files = [[stimulus.file for stimulus in row.values()] for row in self.stimuli.values()]
        facts = [files, list(self.sentences), design.systems, design.scale_name, list(design.questions)]
        return sha256(json.dumps(facts).encode()).hexdigest()[:16]

    def serialise(self) -> str:
        return json.dumps({"ttsprosody_study": FORMAT, **asdict(self)}, indent=1, ensure_ascii=False) + "\n"


def is_study(folder: Path) -> bool:
    return (folder / MANIFEST).is_file() and b'"ttsprosody_study"' in (folder / MANIFEST).read_bytes()


def load_study(folder: PathLike) -> Study:
    path = Path(folder, MANIFEST)
    if not path.is_file():
        raise InputError(f"{folder}: this is not a study; give the folder that `cmos make` wrote")
    text = read_text(path)
    try:
        fields = json.loads(text)
        if (version := fields.pop("ttsprosody_study")) in (1, FORMAT):
            return _study(fields)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: it is damaged; restore it, or make the study again") from error
    raise InputError(f"{path}: its format is {version}, and this version reads {FORMAT}; upgrade ttsprosody")


def _study(fields: dict[str, Any]) -> Study:
    asked = fields["design"].pop("listener_questions", {})
    asked = {name: ListenerQuestion(**entry) for name, entry in asked.items()}
    design = Design(**fields["design"], listener_questions=asked)
    if design.scale_name not in SCALES:
        raise KeyError(design.scale_name)
    versions = design.systems + [SPOILT] * bool(design.gold)
    stimuli = {
        sentence: {system: Stimulus(**fields["stimuli"][sentence][system]) for system in versions}
        for sentence in fields["sentences"]
    }
    swaps = [Swap(**swap) for swap in fields["swaps"]]
    return replace(Study(**fields), design=design, stimuli=stimuli, swaps=swaps)
