"""A built study: its rating scale, design and stimuli, and the manifest that stores them.

The manifest says which system made which clip, so listeners never see it.
"""

import json
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from itertools import combinations
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.units import Decibels, Seconds


@dataclass(frozen=True)
class Scale:
    """A rating scale: its answers, its default question, and how its listeners are checked."""

    title: str
    question: str
    answers: dict[int, str]  # as listeners see them; in a pair, above zero favours B
    outcomes: tuple[str, ...]  # the same steps in a report, where they describe a system
    tolerance: float  # the mean miss on traps that an attentive listener stays within
    gold: int  # gold trials; with `traps_with_gold`, enough to catch 95% of listeners who answer at random
    traps_with_gold: int
    traps: int = 5  # in a study with no gold
    slack: int = 1  # the steps by which the answer to one trap may be off
    paired: bool = True  # whether a trial compares two clips, or grades one


_CCR_LABELS = (
    "much worse",
    "worse",
    "slightly worse",
    "about the same",
    "slightly better",
    "better",
    "much better",
)
_MOS_LABELS = ("bad", "poor", "fair", "good", "excellent")
_PREFERENCE_QUESTION = "Which clip has the more natural intonation?"

SCALES = {
    "ccr": Scale(
        "7-point comparison (CCR)",
        "How does the intonation of B compare with that of A?",
        {value: f"B {label}" if value else label.capitalize() for value, label in enumerate(_CCR_LABELS, -3)},
        _CCR_LABELS,
        tolerance=1.0,
        gold=6,
        traps_with_gold=4,
    ),
    "campillo": Scale(
        "5-point comparison",
        _PREFERENCE_QUESTION,
        {-2: "A much better", -1: "A better", 0: "Similar or equal", 1: "B better", 2: "B much better"},
        ("much worse", "worse", "similar", "better", "much better"),
        tolerance=0.7,
        gold=7,
        traps_with_gold=4,
    ),
    "preference": Scale(
        "preference",
        _PREFERENCE_QUESTION,
        {-1: "A", 0: "No preference", 1: "B"},
        ("worse", "no preference", "better"),
        tolerance=0.5,
        gold=8,
        traps_with_gold=0,  # honest listeners often prefer one of two identical clips
        traps=8,
        slack=0,
    ),
    "mos": Scale(
        "5-grade opinion (MOS)",
        "How natural is the intonation?",
        {value: grade.capitalize() for value, grade in enumerate(_MOS_LABELS, 1)},
        _MOS_LABELS,
        tolerance=1.0,
        gold=8,
        traps_with_gold=5,
        paired=False,
    ),
}


FORMAT = 3  # older formats lack some fields that have defaults here, and those defaults are right for them
MANIFEST = "study.json"
STIMULI = "stimuli"
VOTES = "votes.sqlite"
SPOILT = "(spoilt)"  # the system name of the plainly worse clips that gold trials play


@dataclass(frozen=True)
class ListenerQuestion:
    """A question that listeners answer about themselves."""

    question: str
    choices: list[str]  # none for free text
    required: bool


@dataclass(frozen=True)
class Design:
    """What listeners are asked, how they are checked, and how they are recruited."""

    title: str
    consent: str
    scale_name: str
    questions: dict[str, str]  # the wording of each, by name
    systems: list[str]
    baseline: str | None  # if named, the other systems are compared only with this one
    seed: int
    practice: int  # trials
    traps: int | None  # trials; None leaves their number to the scale and the length of the test
    per_listener: int | None  # sentences; None for all
    gold: int = 0  # trials
    headphone_check: bool = False
    instructions: str = ""
    listener_questions: dict[str, ListenerQuestion] = field(default_factory=dict)
    words: dict[str, Any] = field(default_factory=dict)  # the page's wording
    listener_parameter: str | None = None  # the URL parameter that holds the listener's id
    completion_url: str | None = None
    completion_code: str | None = None
    screenout_url: str | None = None  # for those who fail the headphone check
    max_listeners: int | None = None
    dropout_minutes: int = 30  # without an answer, after which a listener's slot is free
    b_follows_a: bool = False  # B plays by itself when A first ends

    @property
    def is_recruited(self) -> bool:
        """Whether a recruiting site sends the listeners, and so replaces those who leave."""
        return bool(self.listener_parameter or self.completion_url or self.completion_code)

    @property
    def reference(self) -> str:
        """The system that gold trials spoil."""
        return self.baseline or self.systems[0]

    @property
    def scale(self) -> Scale:
        """The rating scale."""
        return SCALES[self.scale_name]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """The (reference, rival) pairs that are compared. A score above zero favours the rival."""
        if self.baseline:
            return [(self.baseline, name) for name in self.systems if name != self.baseline]
        return list(combinations(self.systems, 2))


@dataclass(frozen=True)
class Stimulus:
    """One clip's file name and length."""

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
    """A study whose stimuli have been built, as its manifest stores it."""

    design: Design
    sentences: dict[str, str]  # the text of each, by name
    stimuli: dict[str, dict[str, Stimulus]]  # by sentence, then system
    rate: int
    loudness: Decibels  # LUFS
    sources: dict[str, dict[str, Any]]  # what the study file asked of each system
    swaps: list[Swap]
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)  # `sources`, with defaults filled in
    software: dict[str, str] = field(default_factory=dict)  # the version of each package

    @property
    def identity(self) -> str:
        """A hash that ties votes to these sounds and this design. Mending the wording does not change it."""
        design = self.design
        files = [[stimulus.file for stimulus in versions.values()] for versions in self.stimuli.values()]
        facts = [files, list(self.sentences), design.systems, design.scale_name, list(design.questions)]
        return sha256(json.dumps(facts).encode()).hexdigest()[:16]

    def serialise(self) -> str:
        """Return the manifest as JSON."""
        return json.dumps({"ttsprosody_study": FORMAT, **asdict(self)}, indent=1, ensure_ascii=False) + "\n"


def is_study(folder: Path) -> bool:
    """Say whether `folder` holds a study's manifest."""
    return (folder / MANIFEST).is_file() and b'"ttsprosody_study"' in (folder / MANIFEST).read_bytes()


def load_study(folder: PathLike) -> Study:
    """Load the manifest of the study in `folder`, in any format that a release has written."""
    path = Path(folder, MANIFEST)
    if not path.is_file():
        raise InputError(f"{folder}: this is not a study; give the folder that `cmos make` wrote")
    text = read_text(path)
    try:
        fields = json.loads(text)
        if (version := fields.pop("ttsprosody_study")) in range(1, FORMAT + 1):
            return _study_from_json(fields)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: it is damaged; restore it, or make the study again") from error
    raise InputError(f"{path}: its format is {version}, and this version reads {FORMAT}; upgrade ttsprosody")


def _study_from_json(fields: dict[str, Any]) -> Study:
    """Build a `Study` from a manifest's parsed JSON."""
    questions = fields["design"].pop("listener_questions", {})
    questions = {name: ListenerQuestion(**entry) for name, entry in questions.items()}
    design = Design(**fields["design"], listener_questions=questions)
    if design.scale_name not in SCALES:
        raise KeyError(design.scale_name)
    versions = [*design.systems, SPOILT] if design.gold else design.systems
    stimuli = {
        sentence: {system: Stimulus(**fields["stimuli"][sentence][system]) for system in versions}
        for sentence in fields["sentences"]
    }
    swaps = [Swap(**swap) for swap in fields["swaps"]]
    return replace(Study(**fields), design=design, stimuli=stimuli, swaps=swaps)
