"""The answers that a listener may give."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    title: str
    question: str
    answers: dict[int, str]  # as listeners see them; in a pair, above zero favours B
    outcomes: tuple[str, ...]  # the same steps in a report, where they describe a system
    tolerance: float  # the mean miss on traps that an attentive listener stays within
    gold: int  # with `traps_with_gold`, enough to catch 95% of listeners who answer at random
    traps_with_gold: int
    traps: int = 5  # in a study with no gold
    slack: int = 1  # the steps by which the answer to one trap may be off
    paired: bool = True


_CCR = ("much worse", "worse", "slightly worse", "about the same", "slightly better", "better", "much better")
_GRADES = ("bad", "poor", "fair", "good", "excellent")
_WHICH = "Which clip has the more natural intonation?"

SCALES = {
    "ccr": Scale(
        "7-point comparison (CCR)",
        "How does the intonation of B compare with that of A?",
        {value: f"B {words}" if value else words.capitalize() for value, words in enumerate(_CCR, -3)},
        _CCR,
        tolerance=1.0,
        gold=6,
        traps_with_gold=4,
    ),
    "campillo": Scale(
        "5-point comparison",
        _WHICH,
        {-2: "A much better", -1: "A better", 0: "Similar or equal", 1: "B better", 2: "B much better"},
        ("much worse", "worse", "similar", "better", "much better"),
        tolerance=0.7,
        gold=7,
        traps_with_gold=4,
    ),
    "preference": Scale(
        "preference",
        _WHICH,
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
        {value: grade.capitalize() for value, grade in enumerate(_GRADES, 1)},
        _GRADES,
        tolerance=1.0,
        gold=8,
        traps_with_gold=5,
        paired=False,
    ),
}
