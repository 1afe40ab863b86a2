"""Start the service."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.service import limits
from ttsprosody.service.app import create_app
from ttsprosody.service.catalogue import VoiceCatalogue
from ttsprosody.service.choices import free_text_options
from ttsprosody.service.origins import own_host_names
from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT
from ttsprosody.service.web import open_http_server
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
    """Serve speech over HTTP until interrupted.

    Args:
        host: The address to listen on. `0.0.0.0` lets other machines in.
        port: The TCP port for HTTP. 0 takes a free one.
        voices: The folders of voices to offer beside the shipped ones.
        wyoming: A second TCP port, for Home Assistant's Wyoming protocol. 0 takes a free one.
        ready: Called once the voices are loaded, with the HTTP address and then with any Wyoming one.
    """
    voices_by_name = _index_by_name([*store.voices(), *map(store.load_voice, voices)])
    app = create_app(voices_by_name, own_host_names(host))
    http = open_http_server(
        app,
        host,
        port,
        threads=limits.WORKERS,
        recv_bytes=1 << 18,  # a sentence of sound at once
        connection_limit=limits.CONNECTIONS,
        channel_timeout=limits.IDLE_SECONDS,
        max_request_body_size=2 * limits.FESTIVAL_BODY_BYTES,  # below this, the routes give their own error
        outbuf_high_watermark=1 << 27,  # the longest answer, so that a slow reader holds no worker
    )
    with (
        http as (address, run),
        _optional_wyoming(VoiceCatalogue(voices_by_name), host, wyoming) as wyoming_address,
    ):
        _warm_up(voices_by_name.values())
        if ready:
            ready(address)
        if ready and wyoming_address:
            ready(wyoming_address)
        run()


def _optional_wyoming(
    catalogue: VoiceCatalogue, host: str, port: int | None
) -> AbstractContextManager[str | None]:
    """Return a context that serves Wyoming and gives its address, or gives None if there is no port."""
    if port is None:
        return nullcontext()
    if not find_spec("wyoming"):
        raise InputError("--wyoming needs the wyoming library; run `pip install 'ttsprosody[wyoming]'`")
    from ttsprosody.service.wyoming_api import serve_wyoming

    return serve_wyoming(catalogue, host, port)


def _index_by_name(voices: Iterable[store.Voice]) -> dict[str, store.Voice]:
    """Index voices by the names of their folders, refusing two of one name."""
    named: dict[str, store.Voice] = {}
    for voice in voices:
        if named.setdefault(voice.folder.name, voice).folder != voice.folder:
            raise InputError(f"{voice.folder}: another voice is named {voice.folder.name}; rename the folder")
    return named


def _warm_up(voices: Iterable[store.Voice]) -> None:
    """Load every model and speak once with each voice, so that the first request is quick."""
    free_text_options()
    for voice in voices:
        for model in voice.info.models:
            voice.model(model)
        say("1, 2.", voice=voice)
