"""Speak for Home Assistant over the Wyoming protocol, a sentence at a time as text streams in."""

import io
import socket
import socketserver
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib.metadata import version
from typing import Any, BinaryIO, cast

import numpy as np
from wyoming import audio, info, tts
from wyoming.error import Error
from wyoming.event import Event, Eventable, read_event, write_event
from wyoming.ping import Ping, Pong

from ttsprosody.audio.sound import pcm
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Floats
from ttsprosody.service import limits
from ttsprosody.service.http_transport import format_url, listen_error, one_line
from ttsprosody.service.request_parameters import SAY_PARAMETERS
from ttsprosody.service.request_synthesiser import ChatSynthesiser
from ttsprosody.service.sentence_buffer import SentenceBuffer
from ttsprosody.service.voice_catalogue import DEFAULT_NAME, VoiceCatalogue
from ttsprosody.service.wyoming_voices import tag_voices


def describe_service(catalogue: VoiceCatalogue) -> info.Info:
    """Make the `info` event, which lists the service's voices."""
    common: dict[str, Any] = {
        "attribution": info.Attribution("ttsprosody", ""),
        "installed": True,
        "version": version("ttsprosody"),
    }
    voices = [
        info.TtsVoice(name=name, description=description, languages=languages, **common)
        for name, description, languages in tag_voices(catalogue.names(), [DEFAULT_NAME, *catalogue.voices])
    ]
    program = info.TtsProgram(
        name="ttsprosody",
        description="Speech with learned intonation",
        voices=voices,
        supports_synthesize_streaming=True,
        **common,
    )
    return info.Info(tts=[program])


_SAMPLE_BYTES = 2
_CHUNK_SAMPLES = 1024  # in one audio event
_MARKUPS = {"text": "plain", "ssml": "ssml"}


@contextmanager
def open_wyoming_server(
    catalogue: VoiceCatalogue, host: str, port: int
) -> Iterator[tuple[str, Callable[[], AbstractContextManager[None]]]]:
    """Open a port for Wyoming, and yield its address and `WyomingServer.serving`. Port 0 takes a free one."""
    try:
        server = WyomingServer(catalogue, host, port)
    except (OSError, OverflowError) as error:
        raise listen_error(host, port, error, "--wyoming") from error
    with server:
        yield format_url("tcp", host, server.server_address[1]), server.serving


class WyomingServer(socketserver.ThreadingTCPServer):
    """A TCP server with a thread for each connection.

    Synthesis blocks, so the library's own server, which is for asyncio, does not suit.
    """

    allow_reuse_address = daemon_threads = True
    request_queue_size = limits.CONNECTIONS

    def __init__(self, catalogue: VoiceCatalogue, host: str, port: int) -> None:
        self.catalogue = catalogue
        self.connections = threading.Semaphore(limits.CONNECTIONS)
        self.workers = threading.Semaphore(limits.WORKERS)
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), WyomingHandler)

    @contextmanager
    def serving(self) -> Iterator[None]:
        """Accept connections in the background while the block runs."""
        threading.Thread(target=self.serve_forever, daemon=True).start()
        try:
            yield
        finally:
            self.shutdown()


class WyomingHandler(socketserver.StreamRequestHandler):
    """Answers the events of one client's connection."""

    server: WyomingServer
    timeout = limits.WORK_SECONDS  # a language model may think for long between two chunks
    disable_nagle_algorithm = True

    def handle(self) -> None:
        """Serve the connection, or drop it if there are already too many."""
        if not self.server.connections.acquire(blocking=False):
            return
        try:
            with suppress(OSError):  # the client has gone
                self._answer_events()
        finally:
            self.server.connections.release()

    def _answer_events(self) -> None:
        """Answer events until the client closes. After a mistake, send the error and close."""
        try:
            while event := self._read():
                self._answer(event)
        except InputError as error:
            # Home Assistant waits for sound until the connection closes.
            log.warning(f"Wyoming: {one_line(error)}")
            self._send(
                Error(one_line(error), "too-large" if isinstance(error, limits.TooLarge) else "bad-request")
            )
            self.connection.shutdown(socket.SHUT_WR)
            self.rfile.read(2 * limits.BODY_BYTES)  # closing with input unread could lose the error

    def _answer(self, event: Event) -> None:
        """Answer one event. The protocol asks that events of other types be ignored."""
        if info.Describe.is_type(event.type):
            self._send(describe_service(self.server.catalogue))
        elif Ping.is_type(event.type):
            self._send(Pong(Ping.from_event(event).text))
        elif tts.Synthesize.is_type(event.type):
            self._speak(self._make_synthesiser(event), iter([_event_text(event)]))
        elif tts.SynthesizeStart.is_type(event.type):
            synthesiser = self._make_synthesiser(event)
            self._speak(synthesiser, self._streamed_sentences(synthesiser.sentence_buffer()))
            self._send(tts.SynthesizeStopped())

    def _streamed_sentences(self, buffer: SentenceBuffer) -> Iterator[str]:
        """Yield the sentences of streamed text as each one is completed.

        The `synthesize` event among the chunks is skipped: it repeats them, for servers that cannot stream.
        """
        while (event := self._read()) and not tts.SynthesizeStop.is_type(event.type):
            if tts.SynthesizeChunk.is_type(event.type):
                if len(buffer.rest) + len(chunk := _event_text(event)) > limits.BODY_BYTES:
                    raise limits.TooLarge("this sentence is over 1 MiB; send it in parts")
                yield from buffer.add(chunk)
            elif not event.type.startswith("synthesize"):
                self._answer(event)
        if event and buffer.rest.strip():
            yield buffer.rest

    def _make_synthesiser(self, event: Event) -> ChatSynthesiser:
        """Make the synthesiser for the voice and the text format that an event asks for."""
        voice = event.data.get("voice") or {}
        if not isinstance(voice, Mapping):
            raise InputError('voice: give an object, such as {"name": "espeak:en-gb"}')
        name, language, speaker = (str(voice.get(key) or "") for key in ("name", "language", "speaker"))
        parameters = self.server.catalogue.parameters_for(name) if name else {}
        if language and not name:
            parameters["language"] = language
        if speaker and "engine_voice" in parameters:
            parameters["engine_voice"] += f"+{speaker}"
        if markup := _MARKUPS.get(str(event.data.get("text_format"))):
            parameters["markup"] = markup
        catalogue = self.server.catalogue
        settings = catalogue.defaults.complete(catalogue.choices(parameters.items(), SAY_PARAMETERS))
        return ChatSynthesiser(settings, defaults=catalogue.defaults)

    def _speak(self, synthesiser: ChatSynthesiser, texts: Iterator[str]) -> None:
        """Speak the texts as one audio stream, with a pause between them."""
        rate, sent = synthesiser.sample_rate, 0

        def send_audio(samples: Floats) -> None:
            nonlocal sent
            limits.check_overrun((sent + len(samples)) / rate)
            for start in range(0, len(samples), _CHUNK_SAMPLES):
                sound = pcm(samples[start : start + _CHUNK_SAMPLES])
                self._send(audio.AudioChunk(rate, _SAMPLE_BYTES, 1, sound, 1000 * (sent + start) // rate))
            sent += len(samples)

        self._send(audio.AudioStart(rate, _SAMPLE_BYTES, 1, timestamp=0))
        for text in texts:
            if sent:
                send_audio(np.zeros(round(synthesiser.pause_between_texts * rate)))
            for samples in self._synthesise_parts(synthesiser, text):
                send_audio(samples)
        self._send(audio.AudioStop(1000 * sent // rate))

    def _synthesise_parts(self, synthesiser: ChatSynthesiser, text: str) -> Iterator[Floats]:
        """Yield each part's samples. A worker is held only during synthesis, so a slow reader holds none."""
        parts = synthesiser.speak(text)
        while True:
            with self.server.workers:
                part = next(parts, None)
            if part is None:
                return
            yield part.samples

    def _read(self) -> Event | None:
        """Read and check the next event, or return None at the end."""
        try:
            event = read_event(cast(BinaryIO, _LimitedReader(self.rfile)))
        except (AttributeError, KeyError, TypeError, RecursionError) as error:
            raise InputError("this is not a Wyoming event; send a JSON object with a type") from error
        except BufferError as error:
            raise limits.TooLarge("this event is over 1 MiB; send it in parts") from error
        if event and not (isinstance(event.type, str) and isinstance(event.data, dict)):
            raise InputError("this is not a Wyoming event; its type is a string, and its data an object")
        return event

    def _send(self, message: Eventable) -> None:
        """Send one event, in a single write."""
        write_event(message.event(), whole := io.BytesIO())
        self.wfile.write(whole.getvalue())


class _LimitedReader:
    """A file that refuses to read more than a request may hold.

    The library would read as much as an event claims to hold. It takes an `InputError` for the end of the
    stream, so this raises `BufferError`.
    """

    def __init__(self, file: io.BufferedIOBase) -> None:
        self._file = file

    def readline(self) -> bytes:
        """Read a line, up to the limit."""
        return self._file.readline(limits.BODY_BYTES)

    def read(self, size: int) -> bytes:
        """Read `size` bytes, unless that is over the limit."""
        if size > limits.BODY_BYTES:
            raise BufferError
        return self._file.read(size)


def _event_text(event: Event) -> str:
    """Return an event's text, without any half of a surrogate pair."""
    if not isinstance(text := event.data.get("text"), str):
        raise InputError(f"{event.type}: give the text to speak, as a string")
    return text.encode(errors="ignore").decode()  # a chunk may end halfway through an emoji
