"""Describe either selector's search in the same terms: each unit's source, class, costs and runners-up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ttsprosody.core.units import Floats, Hertz, Ints, Seconds, Semitones, to_hertz
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.accent_groups import AccentGroups, accent_groups, class_distances, class_name
from ttsprosody.models.base import Request
from ttsprosody.models.chatr.search import Search
from ttsprosody.models.chatr.segments import MIDDLE
from ttsprosody.models.chatr.unit_table import phone_distance

RUNNERS_UP = 3


@dataclass(frozen=True)
class Candidate:
    """A recorded unit that the search weighed for one place.

    Attributes:
        recording: The name of its recording, or None if the voice did not store that.
        source_start: Its start in that recording in seconds, or None.
        source_end: Its end there, or None.
        unit_class: The class that it was recorded in: an accent group's, or a phone.
        backoff: The distance of that class from the wanted one. Zero means that they are the same.
        f0: Its own F0 in Hz: the mean of an accent group, or the middle of a phone.
        costs: Each weighted subcost by name, with those of the join from the chosen unit before it.
        margin: How much the total cost would rise if it replaced the chosen unit.
    """

    recording: str | None
    source_start: Seconds | None
    source_end: Seconds | None
    unit_class: str
    backoff: float
    f0: Hertz
    costs: dict[str, float]
    margin: float


@dataclass(frozen=True)
class JoinStep:
    """The jump in F0 where a unit meets the one before it, in semitones, before and after correction."""

    before: Semitones
    after: Semitones


@dataclass(frozen=True)
class SelectedUnit:
    """One accent group or phone of the speech, and the unit that was selected for it.

    Attributes:
        text: The words that it covers, or the one that it is a part of.
        start: Its start in the speech, in seconds.
        end: Its end in the speech.
        wanted_class: The class that the text calls for.
        target_f0: The F0 that was aimed at, measured as `Candidate.f0` is, or None if there was no aim.
        candidates: The number of units that the search chose among, after preselection.
        chosen: The selected unit.
        runners_up: The other candidates with the least margins, best first.
        continues: Whether the unit follows the one before it in its recording, so that they need no join.
        join: The step at its start, or None after a pause or if it `continues`.
    """

    text: str
    start: Seconds
    end: Seconds
    wanted_class: str
    target_f0: Hertz | None
    candidates: int
    chosen: Candidate
    runners_up: list[Candidate]
    continues: bool = False
    join: JoinStep | None = None


def accent_group_units(
    model: AccentGroups, utterance: Utterance, as_written: Utterance, request: Request
) -> tuple[list[SelectedUnit], float]:
    """Run the search for accent groups, and return its units and its own total cost.

    `as_written` still has the sentence types that the voice has not learned, so they show as a back-off.
    """
    lattice, path = model.search(utterance, request)
    wanted = [group.class_index for group in accent_groups(as_written)]
    selected = []
    for i, (group, times, units, shapes, subcosts) in enumerate(lattice):
        if i:
            subcosts = subcosts | {"join": path.join_costs(i, np.array([path.choices[i - 1]]))[0]}
        margins, distances = path.margins(i), class_distances(wanted[i])
        chosen, *others = (
            Candidate(
                *_source(model, units[n]),
                unit_class=class_name(model.classes[units[n]]),
                backoff=float(distances[model.classes[units[n]]]),
                f0=float(to_hertz(shapes[n].mean(), request.median)),
                costs=_row(subcosts, n),
                margin=float(margins[n]),
            )
            for n in _leaders(margins, path.choices[i])
        )
        start, end = float(times[0]), float(times[-1])
        aim = float(np.exp(np.log(request.guide.at(times)).mean())) if request.guide else None
        text = _words_in(utterance, group.syllables[0].start, group.syllables[-1].end)
        selected.append(
            SelectedUnit(text, start, end, class_name(wanted[i]), aim, len(units), chosen, others)
        )
    return selected, path.total


def phone_units(
    search: Search, utterance: Utterance, rng: np.random.Generator | None = None
) -> tuple[list[SelectedUnit], float]:
    """Run a CHATR search, and return its units and its own total cost."""
    lattice, path = search.best_path(rng)
    selection, table, targets = search.selection_from(lattice, path), search.table, search.targets
    words = [word.text for word in utterance.words for _ in word.phones]
    selected = []
    for i, (shortlist, phone) in enumerate(zip(lattice, targets.segments.symbols, strict=True)):
        margins = path.margins(i)
        leaders = _leaders(margins, path.choices[i])
        units = shortlist.units[leaders]
        subcosts = search.costs_of(i, selection.units[i - 1], units)
        if shortlist.noise is not None:
            subcosts["seed"] = shortlist.noise[leaders]
        chosen, *others = (
            Candidate(
                recording=str(table.names[table.recordings[unit]]),
                source_start=float(table.spans[unit, 0]),
                source_end=float(table.spans[unit, 1]),
                unit_class=(recorded := str(table.symbols[table.phones[unit]])),
                backoff=phone_distance(phone, recorded),
                f0=float(targets.hertz(table.pitch[unit, MIDDLE])),
                costs=_row(subcosts, n),
                margin=float(margins[leaders[n]]),
            )
            for n, unit in enumerate(units)
        )
        text, (start, end) = words[targets.segments.owners[i]], targets.segments.spans[i].tolist()
        aim, continues = float(targets.hertz(targets.pitch[i, MIDDLE])), bool(selection.continues[i])
        selected.append(SelectedUnit(text, start, end, phone, aim, len(margins), chosen, others, continues))
    return selected, path.total


def _source(model: AccentGroups, unit: int) -> tuple[str | None, Seconds | None, Seconds | None]:
    """Return an accent group's recording, start and end, each None if the voice did not store it."""
    return model.source_of(unit) or (None, None, None)


def _leaders(margins: Floats, choice: int) -> Ints:
    """Return the index of the chosen candidate, and then those of its runners-up."""
    order = np.argsort(margins, kind="stable")
    return np.append(choice, order[order != choice][:RUNNERS_UP])


def _row(subcosts: Mapping[str, Floats], index: int) -> dict[str, float]:
    """Return one candidate's subcosts."""
    return {name: float(values[index]) for name, values in subcosts.items()}


def _words_in(utterance: Utterance, start: Seconds, end: Seconds) -> str:
    """Return the words whose middles lie between two times."""
    return " ".join(word.text for word in utterance.words if start < (word.start + word.end) / 2 < end)
