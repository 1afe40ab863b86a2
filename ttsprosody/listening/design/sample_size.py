"""`cmos plan`: a power analysis that says how many listeners and sentences a study needs."""

import math
import textwrap
from bisect import bisect_left
from dataclasses import dataclass
from math import hypot
from pathlib import Path
from statistics import fmean

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.listening.analysis.report_tables import SIMULATED_WARNING, pluralise
from ttsprosody.listening.analysis.results import analyse
from ttsprosody.listening.analysis.statistics import CONFIDENCE, Spread, estimate_spread
from ttsprosody.listening.collection.vote_store import read_listeners
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.listening.stimuli.system_audio import study_prompts
from ttsprosody.listening.study import VOTES, Design, load_study
from ttsprosody.listening.tables import Table

# From the ratings of the Voice Conversion Challenge 2020, by benchmarks/ratings.py.
USUAL_SPREAD = Spread(listener=0.35, sentence=0.40, noise=0.90)
MAX_SAMPLE_SIZE = 5000  # listeners or sentences


@dataclass(frozen=True)
class PowerAnalysis:
    """A difference to be shown with a given statistical power, and the sample sizes that show it."""

    difference: float  # in steps of the scale
    power: float  # the chance of showing it
    comparisons: int  # how many the report adjusts for
    spread: Spread

    def chance(self, listeners: int, sentences: int, heard: int) -> float:
        """Return the probability that the report finds the difference.

        Each listener hears `heard` of the sentences. Holm's adjustment is taken at its strictest, where no
        other comparison shows anything.
        """
        from scipy.stats import nct, t

        votes = listeners * heard
        sentences = min(sentences, votes)
        noise = self.spread.noise**2 / votes
        by_listener = self.spread.listener**2 / listeners + noise
        by_sentence = self.spread.sentence**2 / sentences + noise
        variance = by_listener + by_sentence - noise
        # Satterthwaite's degrees of freedom, as in the report.
        weight = by_listener**2 / (listeners - 1) + by_sentence**2 / (sentences - 1) + noise**2 / (votes - 1)
        freedom = max(variance**2 / weight, min(listeners, sentences) - 1)
        critical_t = t.isf((1 - CONFIDENCE) / 2 / self.comparisons, freedom)
        return float(nct.sf(critical_t, freedom, self.difference / variance**0.5))

    def listeners(self, sentences: int, heard: int) -> int | None:
        """Return the fewest listeners that give the power, or None if the sentences are too few."""
        counts = range(2, MAX_SAMPLE_SIZE + 1)
        if sentences < 2 or self.chance(MAX_SAMPLE_SIZE, sentences, heard) < self.power:
            return None
        return counts[bisect_left(counts, self.power, key=lambda n: self.chance(n, sentences, heard))]

    def fewest_sentences(self, heard: int | None) -> int | None:
        """Return the fewest sentences with which some number of listeners gives the power, or None."""
        counts = range(2, MAX_SAMPLE_SIZE + 1)
        index = bisect_left(
            counts, self.power, key=lambda n: self.chance(MAX_SAMPLE_SIZE, n, min(heard or n, n))
        )
        return counts[index] if index < len(counts) else None


def limit_spread(spread: Spread, widest: float) -> Spread:
    """Scale `spread` down so that its total standard deviation is at most `widest`.

    A scale of three answers cannot hold the spread of five grades.
    """
    share = min(1.0, widest / hypot(*spread))
    return Spread(*(share * part for part in spread))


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
    analysis = PowerAnalysis(difference, power, len(design.pairs) * len(design.questions), spread)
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
    study_file = read_study_file(path, to_render=False)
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
