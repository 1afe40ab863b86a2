"""Build Campillo et al.'s stimuli: a recording, and a copy with one accent group's contour from another."""

import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.renderers.world import World
from ttsprosody.audio.resynthesis import impose_contour
from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Floats, to_semitones
from ttsprosody.listening.design.study_file import SWAP_SYSTEMS
from ttsprosody.listening.stimuli.system_audio import Sound, Sounds
from ttsprosody.listening.study import Swap
from ttsprosody.models.accent_groups import AccentGroup, accent_groups
from ttsprosody.models.base import Example
from ttsprosody.shaping.join_correction import move_edges
from ttsprosody.training.data_preparation import prepare_corpus
from ttsprosody.training.provenance import read_origin_audio

# The paper picks large steps, up to 31 Hz. In semitones the bounds suit any speaker.
SMALLEST_STEP, LARGEST_STEP = 1.0, 3.0
MAX_STRETCH = 1.3


class RecordedGroup(NamedTuple):
    """An accent group, and the recording that it is in."""

    example: Example
    group: AccentGroup

    @property
    def edges(self) -> Floats:
        """The F0 in Hz at the start and at the end of the group."""
        return self.example.melody.at([self.group.syllables[0].start, self.group.syllables[-1].end])


def swap_groups(
    corpus: PathLike,
    *,
    seed: int,
    count: int,
    ids: PathLike | None = None,
    language: str | None = None,
    progress: bool = False,
) -> tuple[dict[str, str], Sounds, list[Swap]]:
    """Swap one accent group's contour in each of up to `count` recordings.

    Returns the sentences' texts by name, both versions of each through WORLD, and what was swapped.
    """
    measured = prepare_corpus(corpus, ids=ids, language=language, progress=progress)
    chosen = choose_swaps(measured.examples, count, random.Random(seed))
    if not chosen:
        raise InputError(f"{corpus}: no two recordings have accent groups alike enough to swap; add more")
    if len(chosen) < count:
        log.warning(f"{corpus}: only {len(chosen)} recordings have an accent group to swap, not {count}")
    texts, sounds = {}, {}
    for host, donor in chosen:
        name, words = host.example.name, host.example.utterance.words
        origin = measured.origins[name]
        written = "" if origin.span else origin.recording.text
        texts[name] = written or " ".join(word.text + word.punctuation for word in words)
        samples, rate = next(read_origin_audio([origin]))
        for system, contour in zip(
            SWAP_SYSTEMS, (host.example.pitch, swapped_contour(host, donor)), strict=True
        ):
            sounds[name, system] = Sound(impose_contour(samples[:, None], rate, contour, World())[:, 0], rate)
    return texts, sounds, [measure_swap(host, donor) for host, donor in chosen]


def choose_swaps(
    examples: Sequence[Example], count: int, rng: random.Random
) -> list[tuple[RecordedGroup, RecordedGroup]]:
    """Choose (host, donor) pairs of accent groups, with at most one host in a recording.

    The sentence types take turns, so that rare ones appear.
    """
    groups = [
        RecordedGroup(example, group) for example in examples for group in accent_groups(example.utterance)
    ]
    rng.shuffle(groups)
    by_context, by_type = defaultdict(list), defaultdict(list)
    for recorded in groups:
        if (
            len(recorded.group.syllables) > 1
        ):  # one syllable is mostly its edges, which the correction restores
            by_context[_context(recorded.group)].append(recorded)
            by_type[recorded.group.phrase.sentence_type].append(recorded)
    chosen: dict[str, tuple[RecordedGroup, RecordedGroup]] = {}
    for host in filter(None, chain.from_iterable(zip_longest(*by_type.values()))):
        if len(chosen) < count and host.example.name not in chosen:
            donors = (
                recorded
                for recorded in by_context[_context(host.group)]
                if _is_suitable_donor(host, recorded)
            )
            if donor := next(donors, None):
                chosen[host.example.name] = host, donor
    return [chosen[name] for name in sorted(chosen)]


def _context(group: AccentGroup) -> tuple[int, int, int]:
    """Return what a donor must share with its host: its class, and its syllables round the accent."""
    return group.class_index, group.before, group.after


def _is_suitable_donor(host: RecordedGroup, donor: RecordedGroup) -> bool:
    """Say whether the donor is from another recording, with a like length and a fitting F0 step."""
    if donor.example is host.example or not (host.edges.all() and donor.edges.all()):
        return False
    step = np.abs(to_semitones(host.edges / donor.edges, 1)).max()
    stretch = host.group.duration / donor.group.duration
    return SMALLEST_STEP <= step <= LARGEST_STEP and 1 / MAX_STRETCH <= stretch <= MAX_STRETCH


def swapped_contour(host: RecordedGroup, donor: RecordedGroup) -> Contour:
    """Return the host's F0 with the donor's contour, fitted by syllable and corrected at both joins."""
    points, pitch = host.group.point_times(), host.example.pitch
    times = span_times(points[0], points[-1])
    borrowed = donor.example.melody.at(np.interp(times, points, donor.group.point_times()))
    corrected = move_edges(Contour(times, borrowed), *host.edges)
    # As a ratio, so that both versions keep the dips and spikes of the host's own consonants.
    return pitch.scaled(np.interp(pitch.times, times, corrected.f0 / host.example.melody.at(times), 1, 1))


def measure_swap(host: RecordedGroup, donor: RecordedGroup) -> Swap:
    """Measure the F0 mismatch at a swap's edges, before correction.

    As in the paper's Table 1, the slope is over the donor's own length.
    """
    initial, final = (host.edges - donor.edges).tolist()
    start, end = host.group.syllables[0].start, host.group.syllables[-1].end
    figures = start, end, initial, final, (final - initial) / donor.group.duration
    return Swap(host.example.name, donor.example.name, *(round(float(figure), 3) for figure in figures))
