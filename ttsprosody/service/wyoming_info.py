"""Describe the service and its voices to Home Assistant."""

from importlib.metadata import version
from typing import Any

from wyoming import info

from ttsprosody.service.catalogue import VoiceCatalogue


def describe_service(catalogue: VoiceCatalogue) -> info.Info:
    """Make the `info` event, which lists the service's voices."""
    common: dict[str, Any] = {
        "attribution": info.Attribution("ttsprosody", ""),
        "installed": True,
        "version": version("ttsprosody"),
    }
    voices = [
        info.TtsVoice(name=name, description=description, languages=[_to_locale(language)], **common)
        for name, language, description in catalogue.names()
    ]
    program = info.TtsProgram(
        name="ttsprosody",
        description="Speech with a real speaker's intonation",
        voices=voices,
        supports_synthesize_streaming=True,
        **common,
    )
    return info.Info(tts=[program])


def _to_locale(code: str) -> str:
    """Convert an engine's language code to the form that Home Assistant uses.

    >>> [_to_locale(code) for code in ("en-us", "en-gb-x-rp", "cmn-latn-pinyin", "de")]
    ['en-US', 'en-GB', 'zh', 'de']
    """
    language, _, rest = code.partition("-")
    region = rest.partition("-")[0]
    language = {"cmn": "zh"}.get(language, language)
    return f"{language}-{region.upper()}" if len(region) == 2 else language
