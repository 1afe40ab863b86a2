"""Find a Piper voice's files: at a path, in the Hugging Face cache, or by fetching them once."""

import re
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker
from ttsprosody.engines.neural import hub
from ttsprosody.engines.trusted_voices import is_trusted
from ttsprosody.linguistics.language_tags import base_language, normalise_tag

REPOSITORY = "rhasspy/piper-voices"
EXAMPLE = "en_US-ljspeech-medium"

_NAME = re.compile(
    r"(?P<locale>(?P<family>[a-z]{2,3})_[A-Z]{2})-(?P<reader>\w{1,60})-(?P<quality>x_low|low|medium|high)"
)


def downloaded() -> list[str]:
    """List the names of the voices that are in the cache, and so work offline."""
    found = {path.stem for snapshot in hub.snapshots(REPOSITORY) for path in snapshot.glob("*/*/*/*/*.onnx")}
    return sorted(name for name in found if _NAME.fullmatch(name) and _cached(name))


def is_piper_voice(name: str) -> bool:
    """Return whether a name has the form of a Piper voice's name or file."""
    voice = _split_speaker(name)[0]
    return voice.lower().endswith(".onnx") or bool(_NAME.fullmatch(voice))


def default_name(speaker: Speaker) -> str:
    """Choose a downloaded voice of the speaker's language, and of its region if there is one.

    Nothing is fetched unless the user names it.
    """
    language = normalise_tag(speaker.language or "en")
    names = [name for name in downloaded() if name.split("_")[0] == base_language(language)]
    if not names:
        raise InputError(
            f"no Piper voice for {speaker.language or 'en'!r} has been downloaded; "
            f"name one from huggingface.co/{REPOSITORY}, as in --engine-voice {EXAMPLE}"
        )
    return min(names, key=lambda name: (not normalise_tag(name).startswith(language), name != EXAMPLE))


def find(name: str) -> tuple[Path, Path, str | None]:
    """Resolve `NAME[+SPEAKER]` or `FILE.onnx[+SPEAKER]` to the model, its settings and any speaker.

    A named voice that is not in the cache is downloaded, if the name is trusted.
    """
    voice, speaker = _split_speaker(name)
    if voice.lower().endswith(".onnx"):
        if not is_trusted(name):
            raise InputError(f"a request cannot name a file; {_download_advice()}")
        return *_at_path(voice), speaker
    if not _NAME.fullmatch(voice):
        raise _unknown_voice_error(voice)
    if not (files := _cached(voice)) and not is_trusted(name):
        raise InputError(f"a request cannot download the Piper voice {voice}; {_download_advice()}")
    model, settings = files or _fetched(voice)
    return model, settings, speaker


def _split_speaker(name: str) -> tuple[str, str | None]:
    """Split `VOICE+SPEAKER` in two, allowing for a plus in a file's own path."""
    voice, plus, speaker = name.rpartition("+")
    return (voice, speaker) if plus and not name.lower().endswith(".onnx") else (name, None)


def _at_path(name: str) -> tuple[Path, Path]:
    """Return the absolute paths of a local model and its settings, checking that both exist."""
    model = hub.local_file(name, EXAMPLE)
    if not (settings := Path(f"{model}.json")).is_file():
        raise InputError(f"{settings}: it is missing; put the voice's .onnx.json file beside its .onnx file")
    return model, settings


def _remote_paths(name: str) -> tuple[str, str]:
    """Return the paths of a voice's model and settings within the repository."""
    model = _NAME.sub(rf"\g<family>/\g<locale>/\g<reader>/\g<quality>/{name}.onnx", name)
    return model, f"{model}.json"


def _cached(name: str) -> list[Path] | None:
    """Return the cached model and settings of a voice, or None."""
    return hub.find_files(hub.snapshots(REPOSITORY), _remote_paths(name))


def _fetched(name: str) -> list[Path]:
    """Download a voice's model and settings into the cache, and return their paths."""
    cure = "give the path of its .onnx file"
    try:
        return hub.fetch(REPOSITORY, _remote_paths(name), f"the Piper voice {name}", cure)
    except hub.NotOnHub as error:
        raise _unknown_voice_error(name) from error


def _unknown_voice_error(name: str) -> InputError:
    """Make the error for a name that is no Piper voice."""
    return InputError(
        f"Piper has no voice {name[:80]!r}; give a name from huggingface.co/{REPOSITORY}, "
        f"such as {EXAMPLE}, or the path of a .onnx file"
    )


def _download_advice() -> str:
    """Word the advice for a client that named a voice it may not use."""
    return hub.download_advice("piper", downloaded())
