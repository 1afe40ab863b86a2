"""Speech to text with a Whisper model, through Transformers."""

import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ttsprosody.audio.cepstra import RATE
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.training.workers import Workers

MAX_TOKENS_PER_SECOND = 9  # in English; a model that goes on for longer is repeating itself
MAX_TOKENS = 440  # all that Whisper's decoder holds


class Whisper:
    """A Whisper speech recogniser, run through Transformers."""

    def __init__(self, name: str, language: str | None, workers: Workers) -> None:
        """Load the model in a folder or on the Hugging Face hub. With no `language`, it is detected."""
        try:
            import torch
            import transformers
        except ImportError as error:
            raise InputError(
                "--transcribe needs Whisper; run pip install 'ttsprosody[transcribe]'"
            ) from error
        transformers.logging.set_verbosity_error()
        torch.set_num_threads(workers.jobs)
        if not (workers.progress and sys.stderr.isatty()):
            transformers.logging.disable_progress_bar()
        # Half precision is faster only where the processor has instructions for it.
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
        try:
            if transformers.AutoConfig.from_pretrained(name).model_type != "whisper":
                raise ValueError(name)
            self._processor: Any = transformers.WhisperProcessor.from_pretrained(name)
            self._model: Any = transformers.WhisperForConditionalGeneration.from_pretrained(
                name, dtype=torch.bfloat16 if has_bfloat16 else torch.float32
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"{name}: cannot load it as a Whisper model; check the network, "
                "and give a name such as openai/whisper-small or a model's folder"
            ) from error
        self._languages = getattr(self._model.generation_config, "lang_to_id", None) or {}
        self._language = language and f"<|{base_language(language)}|>"
        if self._language and self._language not in (self._languages or ["<|en|>"]):
            raise InputError(f"{name} does not know the language {language}; add transcripts of your own")

    def transcribe(self, sounds: Sequence[Floats]) -> list[str]:
        """Return the text of each sound, which lasts at most 30 s at 16 kHz."""
        normalised = [0.5 * sound / abs(sound).max() for sound in sounds]
        features = self._processor(normalised, sampling_rate=RATE, return_tensors="pt").input_features
        features = features.to(self._model.dtype)
        choices = {}
        if self._languages:  # an English-only model takes neither
            self._language = self._language or self._commonest_language(features)
            choices = {"language": self._language, "task": "transcribe"}
        pace = MAX_TOKENS_PER_SECOND if self._language in (None, "<|en|>") else 2 * MAX_TOKENS_PER_SECOND
        token_limit = min(10 + pace * max(map(len, sounds)) // RATE, MAX_TOKENS)
        tokens = self._model.generate(features, max_new_tokens=token_limit, **choices)
        return [text.strip() for text in self._processor.batch_decode(tokens, skip_special_tokens=True)]

    def _commonest_language(self, features: Any) -> str:
        """Return the token of the language that is detected most often in a batch.

        It is decided once, so that one short recording is not taken for another language.
        """
        ((commonest, _),) = Counter(self._model.detect_language(features).tolist()).most_common(1)
        return next(token for token, number in self._languages.items() if number == commonest)
