"""Models predict prosody: an utterance's F0 contour, phone durations, accents and phrase breaks."""

from ttsprosody.core.registry import Registry
from ttsprosody.models.base import Model

# Best first: a voice's default is the first of these that it has.
MODELS: Registry[Model] = Registry(
    "model",
    Model,
    {
        "boosted": "ttsprosody.models.boosted.model:Boosted",
        "accent-groups": "ttsprosody.models.accent_groups:AccentGroups",
        "chatr": "ttsprosody.models.chatr.model:Chatr",
        "dictionaries": "ttsprosody.models.dictionaries.model:Dictionaries",
        "tilt": "ttsprosody.models.tilt.model:Tilt",
        "stochastic": "ttsprosody.models.stochastic.model:Stochastic",
        "line": "ttsprosody.models.line:Line",
    },
    "ttsprosody.models",
)
