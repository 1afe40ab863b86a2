"""`cmos plan`: the size of study that a difference needs."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.listening.power import MAX_SAMPLE_SIZE, USUAL_SPREAD, Goal, limit_spread
from ttsprosody.listening.recipe import read_recipe
from ttsprosody.listening.results import analyse
from ttsprosody.listening.sources import study_prompts
from ttsprosody.listening.statistics import Spread, estimate_spread
from ttsprosody.listening.study import VOTES, Design, load_study
from ttsprosody.listening.summary import SIMULATED_WARNING, pluralise
from ttsprosody.listening.tables import Table
from ttsprosody.listening.votes import read_listeners

_USUAL_SPREAD_NOTE = (
    "They come from MOS ratings of converted voices (Voice Conversion Challenge 2020), not from comparisons "
    "of intonation. Yours may differ: run a pilot, and give its folder with --pilot."
)


@dataclass(frozen=True)
class SampleSizes:
    """The numbers of listeners that a study needs, and the text that explains them."""

    listeners: int | None  # for the study as written; None if its sentences are too few for any number
    by_sentences: dict[int, int | None]  # the same for other numbers of sentences
    text: str


def cmos_plan(
    study: PathLike, *, difference: float = 0.5, power: float = 0.8, pilot: PathLike | None = None
) -> SampleSizes:
    """Work out how many listeners and sentences a study needs to show a difference.

    Args:
        study: The study's TOML file, or the folder that was made from it.
        difference: The smallest difference that matters, in steps of the rating scale.
        power: The probability of showing a difference of that size, from 0.5 to 0.999.
        pilot: A study folder whose votes give the standard deviations, in place of the usual ones.

    Returns:
        The listeners needed for the study as written and for other numbers of sentences, and a table.
    """
    design, sentences = _design_and_sentence_count(Path(study))
    low, high = min(design.scale.answers), max(design.scale.answers)
    largest = high if design.scale.paired else high - low
    if not 0 < difference <= largest:
        raise InputError(f"difference {difference:g}: give steps of the scale, above 0 and at most {largest}")
    if not 0.5 <= power <= 0.999:
        raise InputError(f"power {power:g}: give a chance from 0.5 to 0.999, such as 0.8")
    spread, spread_note = (
        _pilot_spread(pilot, design) if pilot else (limit_spread(USUAL_SPREAD, largest), _USUAL_SPREAD_NOTE)
    )
    analysis = Goal(difference, power, len(design.pairs) * len(design.questions), spread)
    fewest = analysis.fewest_sentences(design.per_listener)
    if fewest is None:
        raise InputError(
            f"difference {difference:g}: even {MAX_SAMPLE_SIZE} sentences would not show it; "
            "give a larger one"
        )
    # Beside the study's own count, show some multiples of the minimum, rounded up to fours.
    counts = sorted({sentences, *(math.ceil(fewest * times / 4) * 4 for times in (1.5, 2, 3, 5))})
    heard = {count: min(design.per_listener or count, count) for count in counts}
    needed = {count: analysis.listeners(count, heard[count]) for count in counts}
    rows = [
        [
            str(count),
            str(heard[count]),
            str(needed[count] or "no number"),
            "as written" if count == sentences else "",
        ]
        for count in counts
    ]
    title = (
        f"To show a difference of {difference:g} steps {power:.0%} of the time, at the 5% level over "
        f"{pluralise(analysis.comparisons, 'comparison')}"
    )
    notes = (
        f"With fewer than {fewest} sentences, no number of listeners is enough. Listeners are those who are "
        "kept, so recruit a few more.",
        f"The standard deviations of a difference are {spread.listener:.2f} between listeners, "
        f"{spread.sentence:.2f} between sentences and {spread.noise:.2f} in one vote. {spread_note}",
    )
    table = Table(title, ["Sentences", "Each listener hears", "Listeners", ""], rows, ">>><")
    return SampleSizes(
        needed[sentences], needed, "\n\n".join([table.text(), *(textwrap.fill(note, 100) for note in notes)])
    )


def _design_and_sentence_count(path: Path) -> tuple[Design, int]:
    """Return the design and the number of sentences of a study file or a study folder."""
    if path.is_dir():
        built = load_study(path)
        return built.design, len(built.sentences)
    study_file = read_recipe(path, to_render=False)
    return study_file.design, study_file.swap["count"] if study_file.swap else len(study_prompts(study_file))


def _pilot_spread(folder: PathLike, design: Design) -> tuple[Spread, str]:
    """Estimate the spread from a pilot study's votes, and return it with a note of its origin."""
    built = load_study(folder)
    if built.design.scale_name != design.scale_name:
        raise InputError(f"{folder}: its scale is {built.design.scale_name}; give a pilot on the study's own")
    results = analyse(built, read_listeners(Path(folder, VOTES), built))
    spreads = [spread for result in results.comparisons if (spread := estimate_spread(result.scores))]
    if not spreads:
        raise InputError(
            f"{folder}: too few votes are kept; a pilot needs several listeners to each sentence"
        )
    pooled = Spread(*(fmean(value**2 for value in parts) ** 0.5 for parts in zip(*spreads, strict=True)))
    kept = pluralise(sum(entry.kept for entry in results.listeners), "listener")
    note = f"They come from {kept} in {folder}."
    return pooled, f"{note} {SIMULATED_WARNING}" if results.simulated else note
