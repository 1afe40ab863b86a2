"""Renderers give a sound new pitch and timing."""

from ttsprosody.audio.renderers.base import Renderer
from ttsprosody.core.registry import Registry

DEFAULT_RENDERER = "world"
RENDERERS: Registry[Renderer] = Registry(
    "renderer",
    Renderer,
    {"world": "ttsprosody.audio.renderers.world:World", "psola": "ttsprosody.audio.renderers.psola:Psola"},
)
