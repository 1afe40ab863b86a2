"""The models. Each is imported only when it is used."""

from importlib import import_module

from ttsprosody.core.errors import unknown
from ttsprosody.models.base import Model

# Best first: a voice's default is the first of these that it has.
MODELS = {
    "boosted": "boosted.model:Boosted",
    "accent-groups": "accent_groups.model:AccentGroups",
    "chatr": "chatr.model:Chatr",
    "dictionaries": "dictionaries.model:Dictionaries",
    "tilt": "tilt.model:Tilt",
    "stochastic": "stochastic.model:Stochastic",
    "line": "line:Line",
}


def model_class(name: str) -> type[Model]:
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    module, attribute = MODELS[name].split(":")
    return getattr(import_module(f"{__name__}.{module}"), attribute)
