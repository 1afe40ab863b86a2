"""Choose the voice for a language, or keep the engine's own contour where no voice is known to be better."""

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import to_hertz, to_semitones
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.synthesis.config import ENGINE_MODEL, SynthesisConfig
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice, voice_for

# Pitch tells words apart in these, and no model sees which tone a syllable has.
_TONE = """ak bo cdo chr cmn dz ee gan ha hak hmn hsn ig lg ln lo my nan nv om pa rw shn sn st th tn vi wuu xh
    yo yue zh zu"""
_PITCH_ACCENT = "bs grc hr ja li lt ltg lv nb nn no pap sh sl sr sv"
TONAL_LANGUAGES = frozenset(_TONE.split() + _PITCH_ACCENT.split())


def keeps_engine_contour(language: str, config: SynthesisConfig, *, natural: bool = False) -> bool:
    """Tell whether the engine's own contour is kept, so that no model is asked.

    `natural` says that the engine learned its contour from recordings. A named voice or model always wins.
    """
    if config.model is not None or config.voice is not None:
        return config.model == ENGINE_MODEL
    return natural or base_language(language) in TONAL_LANGUAGES or voice_for(language) is None


def choose_voice(language: str, config: SynthesisConfig, *, own_tune: bool) -> Voice:
    """Load the named voice or the one for `language`, with a warning if it suits the language badly.

    With `own_tune` its models are not asked, so there is nothing to warn of.
    """
    voice = voice_for(language) if config.voice is None else load_voice(config.voice)
    if not own_tune and base_language(language) in TONAL_LANGUAGES:
        named = config.voice is not None or config.model is not None
        cure = "name no voice or model" if named else "give input that has pitch targets"
        log.warning(f"pitch tells words apart in {language!r}, and a model erases those tones; {cure}")
    elif not own_tune and voice is None:
        log.warning(f"no voice was trained on {language!r}; the English {DEFAULT_VOICE} gives the intonation")
    return voice or load_voice(DEFAULT_VOICE)


def input_contour(utterance: Utterance, config: SynthesisConfig) -> Contour | None:
    """Return the pitch targets that labels came with, every 5 ms, or `None` if they are not to be kept."""
    target = utterance.target
    if target is None or not target.voiced.any():
        if config.model == ENGINE_MODEL:
            raise InputError("model engine: these labels have no pitch targets to keep; name another model")
        return None
    if not keeps_engine_contour(utterance.language, config):
        return None
    times = span_times(0, utterance.duration)
    semitones = config.expressiveness * to_semitones(target.at(times), target.median)
    return Contour(times, to_hertz(semitones, target.median))
