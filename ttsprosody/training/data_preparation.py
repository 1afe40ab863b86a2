"""Turn recordings into training examples: analyse, segment, align, and skip those that do not match."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ttsprosody.alignment.espeak_reference import Reference, espeak_for, synthesise_reference
from ttsprosody.alignment.forced_aligner import Aligner, UnalignedClip
from ttsprosody.alignment.label_transfer import fill_unknown_words, has_unknown_words, transfer_words
from ttsprosody.alignment.mismatch_detection import find_mismatches
from ttsprosody.alignment.recording_quality import CURE, describe_poor_sound
from ttsprosody.audio.pitch import PitchRange
from ttsprosody.core.contour import within_spans
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example
from ttsprosody.training.annotations import corpus_language, read_annotation
from ttsprosody.training.audio_analysis import (
    MAX_WHOLE_DURATION,
    AudioAnalysis,
    analyse,
    cache_folder,
    remove_partial_files,
    speaker_range,
)
from ttsprosody.training.corpus import Recording, read_corpus
from ttsprosody.training.provenance import Origin
from ttsprosody.training.segmentation import (
    MAX_CLIP_DURATION,
    Segmentation,
    Unsegmented,
    needs_segmenting,
    segment_recordings,
    split_labelled,
)
from ttsprosody.training.workers import Workers, start_workers

OVERRUN: Seconds = 0.1  # by which labels may outlast their sound
MAX_SPEAKING_RATE = 60  # characters a second; nobody reaches half of it


@dataclass(frozen=True)
class PreparedCorpus:
    """A corpus's training examples, with what was skipped and where each example came from."""

    examples: list[Example]
    skipped: dict[str, str]  # the reason for each, by name
    origins: dict[str, Origin]  # of each example, by name


class _Analysed(NamedTuple):
    """One analysed recording, before it is aligned. It has labels, a reference or both."""

    sound: AudioAnalysis
    labelled: Utterance | None
    reference: Reference | None

    @property
    def clip(self) -> UnalignedClip | None:
        """The input for the aligner, or `None` if the labels need no aligning."""
        if self.reference and (self.labelled is None or has_unknown_words(self.labelled)):
            return UnalignedClip(self.reference, self.sound.cepstra, self.sound.duration)
        return None


def load_examples(
    corpus: PathLike,
    *,
    ids: PathLike | None = None,
    language: str | None = None,
    jobs: int = -1,
    progress: bool = False,
) -> list[Example]:
    """Return the training examples of a corpus, and warn of each recording that is skipped."""
    return prepare_corpus(corpus, ids=ids, language=language, jobs=jobs, progress=progress).examples


def prepare_corpus(
    corpus: PathLike, *, ids: PathLike | None, language: str | None, jobs: int = -1, progress: bool = False
) -> PreparedCorpus:
    """Read a corpus from its folder, and prepare its examples on `jobs` processes."""
    recordings = read_corpus(corpus, ids)
    with start_workers(jobs, progress=progress) as workers:
        return prepare_examples(recordings, choose_language(recordings, language, workers), workers)


def choose_language(recordings: Sequence[Recording], given: str | None, workers: Workers) -> str:
    """Return the language that was given, or else the corpus's own, or else English with a warning."""
    if given:
        return given
    if found := corpus_language(recordings):
        workers.say(f"language: {found}, by the transcripts and labels")
    else:
        log.warning("the corpus's language is not clear, so it is read as English; name it with --language")
    return found or "en"


def prepare_examples(recordings: Sequence[Recording], language: str, workers: Workers) -> PreparedCorpus:
    """Prepare an example from each usable recording or sentence. Raises InputError if there is none."""
    if not all(r.companions and r.companions[0].suffix.lower() == ".utt" for r in recordings):
        espeak_for(language)  # refuse an unknown language once, and at once
    # 1. Analyse each recording, and synthesise its transcript.
    cache = cache_folder()
    limits = speaker_range([recording.audio for recording in recordings], cache)
    results = workers.map(partial(_analyse_recording, language, limits, cache), recordings, "measuring")
    remove_partial_files(cache)
    outcomes = dict(zip(recordings, results, strict=True))
    sounds = {r.name: o.sound.cepstra for r, o in outcomes.items() if not isinstance(o, str)}
    if poor_sound := describe_poor_sound(sounds.values()):
        log.warning(f"the recordings have {poor_sound}, so their pitch and timing are unreliable; {CURE}")
    # 2. Segment the long recordings into sentences.
    segmentation = _segment(outcomes, language, workers)
    skipped = {r.name: reason for r, reason in outcomes.items() if isinstance(reason, str)}
    unmatched = dict(segmentation.skipped)  # the reasons that blame the words
    pieces = [piece for pair in outcomes.items() for piece in _pieces(*pair, segmentation)]
    usable = {name: analysed for name, analysed, _ in pieces}
    origins = {name: origin for name, _, origin in pieces}

    # 3. Align the phones that labels have not timed.
    clips = [clip for analysed in usable.values() if (clip := analysed.clip)]
    if clips:
        workers.say(f"aligning {len(clips)} recordings")
    aligner = Aligner.train(clips) if clips else None
    examples = []
    for name, analysed in usable.items():
        try:
            examples.append(_make_example(name, analysed.sound, _timed_utterance(analysed, aligner)))
        except InputError as error:
            skipped[name] = str(error)
    # 4. Skip the examples whose sound does not match their phones.
    mismatches = find_mismatches([(example.utterance, example.cepstra) for example in examples])
    for example, fault in zip(examples, mismatches, strict=True):
        if fault:
            source = "labels" if usable[example.name].labelled else "transcript"
            unmatched[example.name] = f"it does not match its {source}: {fault}"
    for name, reason in unmatched.items():
        # A name that is no recording's is a part of one, or of a text that several share.
        own = sounds.get(name, sounds.get(re.sub(r"[#@][^#@]*$", "", name)))
        fault = poor_sound or (None if own is None else describe_poor_sound([own]))
        skipped[name] = f"it has {fault}, in which its words cannot be found" if fault else reason

    examples = [example for example in examples if example.name not in skipped]
    if not examples:
        name, reason = min(skipped.items())
        raise InputError(
            f"{recordings[0].audio.parent}: no recording is usable; for example {name}: {reason}"
        )
    skipped = dict(sorted(skipped.items(), key=lambda item: _natural_order(item[0])))
    for name, reason in skipped.items():
        quote = f": {segmentation.quotes[name]}…" if name in segmentation.quotes else ""
        log.warning(f"skipped {name}: {reason}{quote}")
    return PreparedCorpus(examples, skipped, origins)


def _natural_order(name: str) -> str:
    """Return a sort key that puts `a2` before `a10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _segment(
    outcomes: Mapping[Recording, _Analysed | Unsegmented | str], language: str, workers: Workers
) -> Segmentation:
    """Segment the recordings that need it, with the short ones to train the aligner on."""
    unsegmented = {r.name: outcome for r, outcome in outcomes.items() if isinstance(outcome, Unsegmented)}
    clips = [outcome.clip for outcome in outcomes.values() if isinstance(outcome, _Analysed) and outcome.clip]
    return segment_recordings(unsegmented, clips, language, workers) if unsegmented else Segmentation()


def _pieces(
    recording: Recording, outcome: _Analysed | Unsegmented | str, segmentation: Segmentation
) -> Iterator[tuple[str, _Analysed, Origin]]:
    """Yield each example's name, analysis and origin: a short recording whole, a long one by sentences."""
    if isinstance(outcome, Unsegmented):
        for name, (span, reference) in segmentation.found.get(recording.name, {}).items():
            yield name, _Analysed(outcome.sound.between(*span), None, reference), Origin(recording, span)
    elif isinstance(outcome, _Analysed) and outcome.sound.duration <= MAX_CLIP_DURATION:
        yield recording.name, outcome, Origin(recording)
    elif isinstance(outcome, _Analysed) and outcome.labelled:
        for number, (span, sentence) in enumerate(split_labelled(outcome.labelled), 1):
            analysed = _Analysed(outcome.sound.between(*span), sentence, None)
            yield f"{recording.name}#{number}", analysed, Origin(recording, span)


def _analyse_recording(
    language: str, limits: PitchRange, cache: Path, recording: Recording
) -> _Analysed | Unsegmented | str:
    """Read and analyse one recording, or return the reason to skip it.

    The reason names no folder, because it is kept in the voice.
    """
    try:
        text, labelled = read_annotation(recording, language)
        sound = analyse(recording.audio, limits, cache)
        if labelled and (end := labelled.phones[-1].end) > sound.duration + OVERRUN:
            return f"its labels run to {end:.2f} s, and its sound only to {sound.duration:.2f} s"
        longest = MAX_CLIP_DURATION if labelled and has_unknown_words(labelled) else MAX_WHOLE_DURATION
        if labelled and text and sound.duration > longest:
            labelled = None  # matching so many labels to the text would cost more than aligning afresh
        if not labelled and needs_segmenting(sound.duration, text, language):
            return Unsegmented(sound, text)
        if len(text) > MAX_SPEAKING_RATE * sound.duration:
            return "its sound is too short for its transcript"
        reference = synthesise_reference(text, language) if text else None
        if labelled and sound.duration > MAX_CLIP_DURATION:  # it gets its punctuation now, to be split by
            labelled, reference = _timed_utterance(_Analysed(sound, labelled, reference), None), None
        if not (labelled or reference):
            return "its transcript has no words"
        return _Analysed(sound, labelled, reference)
    except InputError as error:
        reason = str(error)
        for path in (recording.audio, *recording.companions):
            reason = reason.replace(str(path), path.name)
        return reason


def _timed_utterance(analysed: _Analysed, aligner: Aligner | None) -> Utterance:
    """Return a recording's timed utterance, from its labels, the aligner or both.

    Raises InputError if its sound, labels and transcript do not go together.
    """
    utterance = analysed.labelled
    if aligner and analysed.clip:
        aligned = aligner.align(analysed.clip)
        if aligned is None:
            raise InputError("its sound is too short for its transcript")
        if utterance is None:
            return aligned
        utterance = fill_unknown_words(utterance, aligned)
    if utterance and analysed.reference:
        utterance = transfer_words(utterance, analysed.reference.utterance)
    if utterance is None:
        raise InputError("its transcript and its labels are of different sentences")
    if has_unknown_words(utterance):
        raise InputError("its labels mark a word as unknown, and no transcript has that word")
    return replace(utterance, duration=max(analysed.sound.duration, utterance.phones[-1].end))


def _make_example(name: str, sound: AudioAnalysis, utterance: Utterance) -> Example:
    """Make a training example, with F0 only inside its phones. Raises InputError if it has too little."""
    spoken = within_spans(sound.pitch.times, utterance.spans)  # pauses may hold hum
    pitch = sound.pitch.scaled(spoken.astype(float))
    if pitch.voiced.sum() < 5:
        raise InputError("no voice is heard in its words")
    return Example(name, utterance, pitch, sound.cepstra)
