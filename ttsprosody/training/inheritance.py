"""What a new voice takes from one that exists."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ttsprosody.core.files import PathLike, read_text
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example
from ttsprosody.models.questions import QuestionLine
from ttsprosody.models.words.model import WordPredictor
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, VoiceInfo, load_voice, voice_for

LITTLE_SPEECH = 20  # minutes; with less, the shipped voice of the language is adapted
NOTHING = "none"
INHERITED_NOTICE = "NOTICE-INHERITED"


@dataclass(frozen=True)
class Inheritance:
    source: Voice | None
    adapts: bool  # its tune and rhythm are the starting point; otherwise it lends only its word predictor
    language: str

    @classmethod
    def choose(cls, start_from: PathLike | None, examples: Sequence[Example], language: str) -> "Inheritance":
        if start_from == NOTHING:
            return cls(None, False, language)
        if start_from is not None:
            return cls(load_voice(start_from), True, language)
        little = sum(example.utterance.duration for example in examples) < 60 * LITTLE_SPEECH
        return cls(voice_for(language), little, language)

    @property
    def start(self) -> Voice | None:
        return self.source if self.adapts else None

    @property
    def words(self) -> WordPredictor | None:
        return self.source.word_predictor(self.language) if self.source else None

    @property
    def edition(self) -> int | None:
        """Adapted models need the word classes that they learned with."""
        return self.start.info.lexicon if self.start and self.start.speaks(self.language) else None

    @property
    def questions(self) -> QuestionLine:
        """For a speaker who asked too few. The default voice's are in the public domain."""
        lender = (
            self.source if self.source and self.source.info.follows_context else load_voice(DEFAULT_VOICE)
        )
        return lender.question_line

    @property
    def notice(self) -> str:
        if not (self.source and (self.adapts or self.words)):
            return ""
        taken = "was adapted from" if self.adapts else "has the word predictor of"
        paths = [self.source.file(name) for name in ("NOTICE", INHERITED_NOTICE)]
        heading = f"This voice {taken} the voice {self.source.info.name}, whose notice follows.\n"
        return "\n".join([heading, *(read_text(path) for path in paths if path.is_file())])

    def least_sentences(self, model: str) -> int:
        adapted = self.start and model in self.start.info.models
        return (MODELS[model].least_to_adapt if adapted else None) or MODELS[model].least_sentences

    def applied_to(self, info: VoiceInfo) -> VoiceInfo:
        if not self.start:
            return info
        start = self.start.info
        return replace(
            info,
            adapted_from=start.name,
            lexicon=self.edition or info.lexicon,
            follows_context=start.follows_context,
        )
