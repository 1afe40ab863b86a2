"""The answers that a listener may give."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    title: str
    question: str
    answers: dict[int, str]  # as listeners see them; in a pair, above zero favours B
    outcomes: tuple[str, ...]  # the same steps in a report, where they describe a system
    tolerance: float  # the mean miss on traps that an attentive listener stays within
    traps: int = 5  # enough to catch most listeners who answer at random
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
    ),
    "campillo": Scale(
        "5-point comparison",
        _WHICH,
        {-2: "A much better", -1: "A better", 0: "Similar or equal", 1: "B better", 2: "B much better"},
        ("much worse", "worse", "similar", "better", "much better"),
        tolerance=0.7,
    ),
    "preference": Scale(
        "preference",
        _WHICH,
        {-1: "A", 0: "No preference", 1: "B"},
        ("worse", "no preference", "better"),
        tolerance=0.5,
        traps=8,
    ),
    "mos": Scale(
        "5-grade opinion (MOS)",
        "How natural is the intonation?",
        {value: grade.capitalize() for value, grade in enumerate(_GRADES, 1)},
        _GRADES,
        tolerance=1.0,
        paired=False,
    ),
}
