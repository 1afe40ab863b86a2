"""Start the service."""

import socket
from collections.abc import Callable, Iterable

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.service import limits
from ttsprosody.service.app import create_app
from ttsprosody.service.choices import free_text_options
from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT
from ttsprosody.service.web import listening
from ttsprosody.synthesis.api import say
from ttsprosody.voice import store


def serve(
    *,
    host: str = DEFAULT_HOST,
    port: int = DEFAULT_PORT,
    voices: Iterable[PathLike] = (),
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve speech over HTTP until interrupted, with the shipped voices and the folders in `voices`.

    `ready` is given the address once the voices are warm. Port 0 takes a free one.
    """
    named = _by_name([*store.voices(), *map(store.load_voice, voices)])
    app = create_app(named, {"localhost", host.lower(), socket.gethostname().lower()})
    with listening(
        app,
        host,
        port,
        threads=limits.WORKERS,
        connection_limit=limits.CONNECTIONS,
        channel_timeout=limits.IDLE_SECONDS,
        max_request_body_size=2 * limits.FESTIVAL_BODY_BYTES,  # below this, the routes word the refusal
        outbuf_high_watermark=1 << 27,  # the longest answer, so that a slow reader holds no worker
    ) as (address, run):
        _warm(named.values())
        if ready:
            ready(address)
        run()


def _by_name(voices: Iterable[store.Voice]) -> dict[str, store.Voice]:
    named: dict[str, store.Voice] = {}
    for voice in voices:
        if named.setdefault(voice.folder.name, voice).folder != voice.folder:
            raise InputError(f"{voice.folder}: another voice is named {voice.folder.name}; rename the folder")
    return named


def _warm(voices: Iterable[store.Voice]) -> None:
    free_text_options()
    for voice in voices:
        for model in voice.info.models:
            voice.model(model)
        say("1, 2.", voice=voice)
