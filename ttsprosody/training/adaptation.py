"""Voice adaptation: choose the base voice, and what a new voice takes from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from ttsprosody.core.files import PathLike, read_text
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example
from ttsprosody.models.question_line import QuestionLine
from ttsprosody.models.words.predictor import WordPredictor
from ttsprosody.voice.store import Voice, VoiceInfo, load_voice, voice_for

LITTLE_SPEECH = 20  # minutes; with less, the shipped voice of the language is adapted
NO_BASE_VOICE = "none"  # as `start_from`, it trains from scratch
INHERITED_NOTICE = "NOTICE-INHERITED"
QUESTION_LENDER = "flemishguy"  # its recordings are in the public domain, so any voice may borrow from it


@dataclass(frozen=True)
class BaseVoice:
    """The existing voice, if any, that a new voice adapts or borrows from."""

    source: Voice | None
    adapts: bool  # its models and rhythm are the starting point; otherwise it lends only its word predictor
    language: str

    @classmethod
    def choose(cls, start_from: PathLike | None, examples: Sequence[Example], language: str) -> Self:
        """Choose the base voice: `start_from` if it is given, and otherwise the language's shipped voice.

        The shipped voice is adapted only if the examples hold little speech.
        """
        if start_from == NO_BASE_VOICE:
            return cls(None, False, language)
        if start_from is not None:
            return cls(load_voice(start_from), True, language)
        little = sum(example.utterance.duration for example in examples) < 60 * LITTLE_SPEECH
        return cls(voice_for(language), little, language)

    @property
    def start(self) -> Voice | None:
        """The voice whose models are adapted, or `None` if they are trained from scratch."""
        return self.source if self.adapts else None

    @property
    def words(self) -> WordPredictor | None:
        """The word predictor that the new voice borrows, if there is one for its language."""
        return self.source.word_predictor(self.language) if self.source else None

    @property
    def edition(self) -> int | None:
        """The edition of the lexicon to keep, since adapted models depend on its word classes."""
        return self.start.info.lexicon if self.start and self.start.speaks(self.language) else None

    @property
    def questions(self) -> QuestionLine | None:
        """The question contour for a speaker who asked too few questions. English has a rule instead."""
        if base_language(self.language) == "en":
            return None
        inherited = self.source and self.source.question_line
        return inherited or load_voice(QUESTION_LENDER).question_line

    @property
    def notice(self) -> str:
        """The base voice's licence text under a heading, or "" if nothing is taken from it."""
        if not (self.source and (self.adapts or self.words)):
            return ""
        taken = "was adapted from" if self.adapts else "has the word predictor of"
        paths = [self.source.file(name) for name in ("NOTICE", INHERITED_NOTICE)]
        heading = f"This voice {taken} the voice {self.source.info.name}, whose notice follows.\n"
        return "\n".join([heading, *(read_text(path) for path in paths if path.is_file())])

    def least_sentences(self, model: str) -> int:
        """Return how many sentences a model needs, which is fewer if it is adapted."""
        adapted = self.start and model in self.start.info.models
        return (MODELS[model].least_to_adapt if adapted else None) or MODELS[model].least_sentences

    def applied_to(self, info: VoiceInfo) -> VoiceInfo:
        """Return `info` with what an adapted voice keeps of its base voice."""
        if not self.start:
            return info
        start = self.start.info
        return replace(
            info,
            adapted_from=start.name,
            lexicon=self.edition or info.lexicon,
            follows_context=start.follows_context,
            learned_commas=start.learned_commas,
        )
