"""The rating scales that a study may use."""

from dataclasses import dataclass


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
