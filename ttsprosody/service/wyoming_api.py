"""Speech for Home Assistant, over the Wyoming protocol."""

import io
import socket
import socketserver
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import BinaryIO, cast

import numpy as np
from wyoming import audio, info, tts
from wyoming.error import Error
from wyoming.event import Event, Eventable, read_event, write_event
from wyoming.ping import Ping, Pong

from ttsprosody.audio.sound import pcm
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.utterance import Boundary
from ttsprosody.service import limits
from ttsprosody.service.catalogue import Catalogue
from ttsprosody.service.choices import SAY
from ttsprosody.service.dictation import Dictation
from ttsprosody.service.replies import one_line
from ttsprosody.service.speaking import RequestSynthesiser
from ttsprosody.service.web import cannot_listen, url
from ttsprosody.service.wyoming_info import described
from ttsprosody.shaping.timing import LEAD_IN, LEAD_OUT, PAUSES

_WIDTH, _CHUNK = 2, 1024  # bytes in a sample, and samples in an event
_MARKUPS = {"text": "plain", "ssml": "ssml"}
_BETWEEN_SENTENCES: Seconds = PAUSES[Boundary.SENTENCE] - LEAD_OUT - LEAD_IN


@contextmanager
def listening_to_wyoming(catalogue: Catalogue, host: str, port: int) -> Iterator[str]:
    """Serve in the background, and yield the address. Port 0 takes a free one."""
    try:
        server = WyomingServer(catalogue, host, port)
    except (OSError, OverflowError) as error:
        raise cannot_listen(host, port, error, "--wyoming") from error
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield url("tcp", host, server.server_address[1])
        finally:
            server.shutdown()


class WyomingServer(socketserver.ThreadingTCPServer):
    """Speaking blocks, so each connection has a thread; the library's own server is for asyncio."""

    allow_reuse_address = daemon_threads = True
    request_queue_size = limits.CONNECTIONS

    def __init__(self, catalogue: Catalogue, host: str, port: int) -> None:
        self.catalogue = catalogue
        self.connections = threading.Semaphore(limits.CONNECTIONS)
        self.workers = threading.Semaphore(limits.WORKERS)
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), WyomingClient)


class WyomingClient(socketserver.StreamRequestHandler):
    server: WyomingServer
    timeout = limits.WORK_SECONDS  # a language model may think for long between two chunks
    disable_nagle_algorithm = True

    def handle(self) -> None:
        if not self.server.connections.acquire(blocking=False):
            return
        try:
            with suppress(OSError):  # the client has gone
                self._converse()
        finally:
            self.server.connections.release()

    def _converse(self) -> None:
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
        """The protocol asks that other events be ignored."""
        if info.Describe.is_type(event.type):
            self._send(described(self.server.catalogue))
        elif Ping.is_type(event.type):
            self._send(Pong(Ping.from_event(event).text))
        elif tts.Synthesize.is_type(event.type):
            self._speak(self._synthesiser(event), iter([_text(event)]))
        elif tts.SynthesizeStart.is_type(event.type):
            synthesiser = self._synthesiser(event)
            self._speak(synthesiser, self._dictated(Dictation(synthesiser.language)))
            self._send(tts.SynthesizeStopped())

    def _dictated(self, dictation: Dictation) -> Iterator[str]:
        """The `synthesize` that comes among the chunks repeats them, for servers that cannot stream."""
        while (event := self._read()) and not tts.SynthesizeStop.is_type(event.type):
            if tts.SynthesizeChunk.is_type(event.type):
                if len(dictation.rest) + len(chunk := _text(event)) > limits.BODY_BYTES:
                    raise limits.TooLarge("this sentence is over 1 MiB; send it in parts")
                yield from dictation.add(chunk)
            elif not event.type.startswith("synthesize"):
                self._answer(event)
        if event and dictation.rest.strip():
            yield dictation.rest

    def _synthesiser(self, event: Event) -> RequestSynthesiser:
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
        return RequestSynthesiser(self.server.catalogue.choices(parameters.items(), SAY))

    def _speak(self, synthesiser: RequestSynthesiser, texts: Iterator[str]) -> None:
        rate, sent = synthesiser.sample_rate, 0

        def play(samples: Floats) -> None:
            nonlocal sent
            limits.check_length((sent + len(samples)) / rate)
            for start in range(0, len(samples), _CHUNK):
                sound = pcm(samples[start : start + _CHUNK])
                self._send(audio.AudioChunk(rate, _WIDTH, 1, sound, 1000 * (sent + start) // rate))
            sent += len(samples)

        self._send(audio.AudioStart(rate, _WIDTH, 1, timestamp=0))
        for text in texts:
            if sent:
                play(np.zeros(round(_BETWEEN_SENTENCES * rate)))
            for samples in self._in_turn(synthesiser, text):
                play(samples)
        self._send(audio.AudioStop(1000 * sent // rate))

    def _in_turn(self, synthesiser: RequestSynthesiser, text: str) -> Iterator[Floats]:
        """A client that is slow to read holds no worker."""
        parts = synthesiser.speak(text)
        while True:
            with self.server.workers:
                part = next(parts, None)
            if part is None:
                return
            yield part.samples

    def _read(self) -> Event | None:
        try:
            event = read_event(cast(BinaryIO, _Rationed(self.rfile)))
        except (AttributeError, KeyError, TypeError, RecursionError) as error:
            raise InputError("this is not a Wyoming event; send a JSON object with a type") from error
        except BufferError as error:
            raise limits.TooLarge("this event is over 1 MiB; send it in parts") from error
        if event and not (isinstance(event.type, str) and isinstance(event.data, dict)):
            raise InputError("this is not a Wyoming event; its type is a string, and its data an object")
        return event

    def _send(self, message: Eventable) -> None:
        write_event(message.event(), whole := io.BytesIO())
        self.wfile.write(whole.getvalue())


class _Rationed:
    """The library would read as much as an event claims to hold, and takes an InputError for the end."""

    def __init__(self, file: io.BufferedIOBase) -> None:
        self._file = file

    def readline(self) -> bytes:
        return self._file.readline(limits.BODY_BYTES)

    def read(self, size: int) -> bytes:
        if size > limits.BODY_BYTES:
            raise BufferError
        return self._file.read(size)


def _text(event: Event) -> str:
    if not isinstance(text := event.data.get("text"), str):
        raise InputError(f"{event.type}: give the text to speak, as a string")
    return text.encode(errors="ignore").decode()  # a chunk may end halfway through an emoji
