"""Start the service."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.service import limits
from ttsprosody.service.app import create_app
from ttsprosody.service.catalogue import Catalogue
from ttsprosody.service.choices import free_text_options
from ttsprosody.service.origins import own_names
from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT
from ttsprosody.service.web import listening
from ttsprosody.synthesis.api import say
from ttsprosody.voice import store


def serve(
    *,
    host: str = DEFAULT_HOST,
    port: int = DEFAULT_PORT,
    voices: Iterable[PathLike] = (),
    wyoming: int | None = None,
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve speech over HTTP until interrupted, with the shipped voices and the folders in `voices`.

    `wyoming` is a second port, for Home Assistant. Port 0 takes a free one. Once the voices are warm,
    `ready` is given the HTTP address, and then the Wyoming one if there is one.
    """
    named = _by_name([*store.voices(), *map(store.load_voice, voices)])
    app = create_app(named, own_names(host))
    http = listening(
        app,
        host,
        port,
        threads=limits.WORKERS,
        recv_bytes=1 << 18,  # a sentence of sound at once
        connection_limit=limits.CONNECTIONS,
        channel_timeout=limits.IDLE_SECONDS,
        max_request_body_size=2 * limits.FESTIVAL_BODY_BYTES,  # below this, the routes word the refusal
        outbuf_high_watermark=1 << 27,  # the longest answer, so that a slow reader holds no worker
    )
    with http as (address, run), _wyoming(Catalogue(named), host, wyoming) as wyoming_address:
        _warm(named.values())
        if ready:
            ready(address)
        if ready and wyoming_address:
            ready(wyoming_address)
        run()


def _wyoming(catalogue: Catalogue, host: str, port: int | None) -> AbstractContextManager[str | None]:
    if port is None:
        return nullcontext()
    if not find_spec("wyoming"):
        raise InputError("--wyoming needs the wyoming library; run `pip install 'ttsprosody[wyoming]'`")
    from ttsprosody.service.wyoming_api import listening_to_wyoming

    return listening_to_wyoming(catalogue, host, port)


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
