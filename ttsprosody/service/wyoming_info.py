"""What Home Assistant is told of the voices."""

from importlib.metadata import version
from typing import Any

from wyoming import info

from ttsprosody.service.catalogue import Catalogue


def described(catalogue: Catalogue) -> info.Info:
    common: dict[str, Any] = {
        "attribution": info.Attribution("ttsprosody", ""),
        "installed": True,
        "version": version("ttsprosody"),
    }
    voices = [
        info.TtsVoice(name=name, description=description, languages=[_locale(language)], **common)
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


def _locale(code: str) -> str:
    """
    >>> [_locale(code) for code in ("en-us", "en-gb-x-rp", "cmn-latn-pinyin", "de")]
    ['en-US', 'en-GB', 'zh', 'de']
    """
    language, region, *_ = *code.split("-"), ""
    language = {"cmn": "zh"}.get(language, language)
    return f"{language}-{region.upper()}" if len(region) == 2 else language
