"""Learned intonation for Festival and eSpeak NG.

The names below are the public interface. Each is imported on first use, so that speaking does not
pay for the libraries that training needs.
"""

import sys

from ttsprosody.core.libraries import MissingLibraryFinder as _MissingLibraryFinder

sys.meta_path.append(_MissingLibraryFinder())

TYPE_CHECKING = False  # as in `typing`, whose import would slow `ttsprosody-espeak`
if TYPE_CHECKING:
    from ttsprosody.core.contour import Contour as Contour
    from ttsprosody.core.errors import InputError as InputError
    from ttsprosody.engines.base import Engine as Engine
    from ttsprosody.listening.analysis.report import cmos_report as cmos_report
    from ttsprosody.listening.collection.server import cmos_serve as cmos_serve
    from ttsprosody.listening.collection.vote_store import cmos_exclude as cmos_exclude
    from ttsprosody.listening.design.sample_size import cmos_plan as cmos_plan
    from ttsprosody.listening.stimuli.build_study import cmos_example as cmos_example
    from ttsprosody.listening.stimuli.build_study import cmos_make as cmos_make
    from ttsprosody.models.base import Model as Model
    from ttsprosody.service.server import serve as serve
    from ttsprosody.synthesis.api import impose as impose
    from ttsprosody.synthesis.api import predict as predict
    from ttsprosody.synthesis.api import say as say
    from ttsprosody.synthesis.api import stream as stream
    from ttsprosody.synthesis.explanation import Explanation as Explanation
    from ttsprosody.synthesis.explanation import explain as explain
    from ttsprosody.synthesis.prediction import Prediction as Prediction
    from ttsprosody.synthesis.speech import Speech as Speech
    from ttsprosody.synthesis.synthesiser import Synthesiser as Synthesiser
    from ttsprosody.tools.doctor import doctor as doctor
    from ttsprosody.tools.tilt_analysis import tilt_analyse as tilt_analyse
    from ttsprosody.tools.tilt_analysis import tilt_synthesise as tilt_synthesise
    from ttsprosody.tools.tilt_training import tilt_train as tilt_train
    from ttsprosody.training.build_voice import build as build
    from ttsprosody.training.evaluate_corpus import evaluate as evaluate
    from ttsprosody.voice.store import voices as voices

# The module that defines each public name.
_MODULES = {
    "Contour": "ttsprosody.core.contour",
    "Engine": "ttsprosody.engines.base",
    "Explanation": "ttsprosody.synthesis.explanation",
    "InputError": "ttsprosody.core.errors",
    "Model": "ttsprosody.models.base",
    "Prediction": "ttsprosody.synthesis.prediction",
    "Speech": "ttsprosody.synthesis.speech",
    "Synthesiser": "ttsprosody.synthesis.synthesiser",
    "build": "ttsprosody.training.build_voice",
    "doctor": "ttsprosody.tools.doctor",
    "evaluate": "ttsprosody.training.evaluate_corpus",
    "explain": "ttsprosody.synthesis.explanation",
    "impose": "ttsprosody.synthesis.api",
    "predict": "ttsprosody.synthesis.api",
    "say": "ttsprosody.synthesis.api",
    "serve": "ttsprosody.service.server",
    "stream": "ttsprosody.synthesis.api",
    "voices": "ttsprosody.voice.store",
    "cmos_example": "ttsprosody.listening.stimuli.build_study",
    "cmos_exclude": "ttsprosody.listening.collection.vote_store",
    "cmos_plan": "ttsprosody.listening.design.sample_size",
    "cmos_make": "ttsprosody.listening.stimuli.build_study",
    "cmos_report": "ttsprosody.listening.analysis.report",
    "cmos_serve": "ttsprosody.listening.collection.server",
    "tilt_analyse": "ttsprosody.tools.tilt_analysis",
    "tilt_synthesise": "ttsprosody.tools.tilt_analysis",
    "tilt_train": "ttsprosody.tools.tilt_training",
}

# Type checkers read the imports above. If they saw `__getattr__`, they would accept any misspelt name.
if not TYPE_CHECKING:
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        """Import a public name on first use."""
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        """List the public names, whether or not they have been imported yet."""
        return __all__
