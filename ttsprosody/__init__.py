"""A real speaker's intonation for Festival and eSpeak NG.

The names below are the public interface. Each is imported on first use, so that speaking does not
pay for the libraries that training needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ttsprosody.core.contour import Contour as Contour
    from ttsprosody.core.errors import InputError as InputError
    from ttsprosody.engines.base import Engine as Engine
    from ttsprosody.listening.example import cmos_example as cmos_example
    from ttsprosody.listening.making import cmos_make as cmos_make
    from ttsprosody.listening.reporting import cmos_report as cmos_report
    from ttsprosody.listening.server import cmos_serve as cmos_serve
    from ttsprosody.listening.sizing import cmos_plan as cmos_plan
    from ttsprosody.listening.votes import cmos_exclude as cmos_exclude
    from ttsprosody.models.base import Model as Model
    from ttsprosody.service.server import serve as serve
    from ttsprosody.synthesis.api import impose as impose
    from ttsprosody.synthesis.api import predict as predict
    from ttsprosody.synthesis.api import say as say
    from ttsprosody.synthesis.api import stream as stream
    from ttsprosody.synthesis.speech import Speech as Speech
    from ttsprosody.synthesis.synthesiser import Synthesiser as Synthesiser
    from ttsprosody.tools.doctor import doctor as doctor
    from ttsprosody.tools.tilt.analysis import tilt_analyse as tilt_analyse
    from ttsprosody.tools.tilt.analysis import tilt_synthesise as tilt_synthesise
    from ttsprosody.tools.tilt.training import tilt_train as tilt_train
    from ttsprosody.training.building import build as build
    from ttsprosody.training.evaluation import evaluate as evaluate
    from ttsprosody.voice.store import voices as voices

_HOMES = {
    "Contour": "core.contour",
    "Engine": "engines.base",
    "InputError": "core.errors",
    "Model": "models.base",
    "Speech": "synthesis.speech",
    "Synthesiser": "synthesis.synthesiser",
    "build": "training.building",
    "doctor": "tools.doctor",
    "evaluate": "training.evaluation",
    "impose": "synthesis.api",
    "predict": "synthesis.api",
    "say": "synthesis.api",
    "serve": "service.server",
    "stream": "synthesis.api",
    "voices": "voice.store",
    "cmos_example": "listening.example",
    "cmos_exclude": "listening.votes",
    "cmos_plan": "listening.sizing",
    "cmos_make": "listening.making",
    "cmos_report": "listening.reporting",
    "cmos_serve": "listening.server",
    "tilt_analyse": "tools.tilt.analysis",
    "tilt_synthesise": "tools.tilt.analysis",
    "tilt_train": "tools.tilt.training",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
