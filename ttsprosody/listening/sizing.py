"""`cmos plan`: the size of study that a difference needs."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.listening.power import MOST, USUAL_SPREAD, Goal, within
from ttsprosody.listening.recipe import read_recipe
from ttsprosody.listening.results import analyse
from ttsprosody.listening.sources import prompts
from ttsprosody.listening.statistics import Spread, spread_of
from ttsprosody.listening.study import VOTES, Design, load_study
from ttsprosody.listening.summary import SIMULATED, counted
from ttsprosody.listening.tables import Table
from ttsprosody.listening.votes import read_listeners

_USUAL = (
    "They come from MOS ratings of converted voices (Voice Conversion Challenge 2020), not from comparisons "
    "of intonation. Yours may differ: run a pilot, and give its folder with --pilot."
)


@dataclass(frozen=True)
class Sizes:
    listeners: int | None  # for the study as written; None if its sentences are too few for any number
    by_sentences: dict[int, int | None]  # the same for other numbers of sentences
    text: str


def cmos_plan(
    study: PathLike, *, difference: float = 0.5, power: float = 0.8, pilot: PathLike | None = None
) -> Sizes:
    """How many listeners and sentences a study needs. `study` is its file, or the folder made from that.

    difference: the smallest that matters, in steps of the scale.
    power: the chance of showing a difference of that size.
    pilot: a study folder whose votes give the spreads, in place of the usual ones.
    """
    design, sentences = _read(Path(study))
    low, high = min(design.scale.answers), max(design.scale.answers)
    largest = high if design.scale.paired else high - low
    if not 0 < difference <= largest:
        raise InputError(f"difference {difference:g}: give steps of the scale, above 0 and at most {largest}")
    if not 0.5 <= power <= 0.999:
        raise InputError(f"power {power:g}: give a chance from 0.5 to 0.999, such as 0.8")
    spread, origin = _pilot(pilot, design) if pilot else (within(USUAL_SPREAD, largest), _USUAL)
    goal = Goal(difference, power, len(design.pairs) * len(design.questions), spread)
    fewest = goal.fewest_sentences(design.per_listener)
    if fewest is None:
        raise InputError(
            f"difference {difference:g}: even {MOST} sentences would not show it; give a larger one"
        )
    counts = sorted({sentences, *(math.ceil(fewest * times / 4) * 4 for times in (1.5, 2, 3, 5))})
    heard = {count: min(design.per_listener or count, count) for count in counts}
    needed = {count: goal.listeners(count, heard[count]) for count in counts}
    rows = [
        [
            str(count),
            str(heard[count]),
            str(needed[count] or "no number"),
            "as written" * (count == sentences),
        ]
        for count in counts
    ]
    title = (
        f"To show a difference of {difference:g} steps {power:.0%} of the time, at the 5% level over "
        f"{counted(goal.comparisons, 'comparison')}"
    )
    notes = (
        f"With fewer than {fewest} sentences, no number of listeners is enough. Listeners are those who are "
        "kept, so recruit a few more.",
        f"The standard deviations of a difference are {spread.listener:.2f} between listeners, "
        f"{spread.sentence:.2f} between sentences and {spread.noise:.2f} in one vote. {origin}",
    )
    table = Table(title, ["Sentences", "Each listener hears", "Listeners", ""], rows, ">>><")
    return Sizes(
        needed[sentences], needed, "\n\n".join([table.text(), *(textwrap.fill(n, 100) for n in notes)])
    )


def _read(path: Path) -> tuple[Design, int]:
    if path.is_dir():
        made = load_study(path)
        return made.design, len(made.sentences)
    recipe = read_recipe(path, to_render=False)
    return recipe.design, recipe.swap["count"] if recipe.swap else len(prompts(recipe))


def _pilot(folder: PathLike, design: Design) -> tuple[Spread, str]:
    made = load_study(folder)
    if made.design.scale_name != design.scale_name:
        raise InputError(f"{folder}: its scale is {made.design.scale_name}; give a pilot on the study's own")
    results = analyse(made, read_listeners(Path(folder, VOTES), made))
    spreads = [spread for result in results.comparisons if (spread := spread_of(result.scores))]
    if not spreads:
        raise InputError(
            f"{folder}: too few votes are kept; a pilot needs several listeners to each sentence"
        )
    pooled = Spread(*(fmean(value**2 for value in parts) ** 0.5 for parts in zip(*spreads, strict=True)))
    kept = counted(sum(entry.kept for entry in results.listeners), "listener")
    return pooled, f"They come from {kept} in {folder}." + f" {SIMULATED}" * results.simulated
