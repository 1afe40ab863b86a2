"""Speech Dispatcher's output-module protocol, with the audio handed to the server.

One thread answers commands while another speaks, since the sound goes on until a stop is answered. Neural
voices have a speaking thread and a worker of their own, so that a key never waits for a stopped sentence.
"""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from queue import SimpleQueue
from typing import BinaryIO

from ttsprosody.core.errors import InputError, WorkerDied, log
from ttsprosody.dropin.speechd import voices
from ttsprosody.dropin.speechd.configuration import Configuration, read_configuration
from ttsprosody.dropin.speechd.cues import BEGINNING, SERVER_MARK, Cue, render_message
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.dropin.speechd.renderer import MessageRenderer
from ttsprosody.engines.espeak.library import RATE

# Speech Dispatcher 0.11 hangs if a message is stopped while it is still tidying up after the stop before.
SHORTEST_TURN = 0.025  # seconds
_RUN_UP = bytes(2 * (RATE // 4))  # silence before a pause, too long for a sound card to take at once


@dataclass(eq=False)
class _Turn:
    """One message on its way through a speaking thread."""

    message: Message
    pausing: bool = False
    resume_at: str = BEGINNING
    has_begun: bool = False  # some of it has been sent
    unheard: bool = False  # it is rendered only to load its voice
    start: float = field(default_factory=time.monotonic)


@dataclass
class _Lane:
    """The queue and the renderer of one speaking thread."""

    renderer: MessageRenderer
    turns: SimpleQueue[_Turn] = field(default_factory=SimpleQueue)


class OutputModule:
    """A resident output module, which reads the server's commands and replies with events and audio."""

    def __init__(self, commands: BinaryIO, replies: BinaryIO, configuration_file: Path | None) -> None:
        self._lines = (line.decode(errors="replace").removesuffix("\n") for line in commands)
        self._replies, self._file = replies, configuration_file
        self._configuration = Configuration()
        self._espeak, self._neural = (_Lane(MessageRenderer(self._configuration)) for _ in range(2))
        self._settings: dict[str, str] = {}
        self._current: _Turn | None = None  # the only turn that may send events
        self._lock = threading.RLock()  # over `_current` and the replies

    def run(self) -> None:
        """Answer commands until the server says to quit or closes the pipe."""
        for lane in (self._espeak, self._neural):
            threading.Thread(target=self._speaking_loop, args=(lane,), daemon=True).start()
        try:
            self._answer_commands()
        finally:
            self._current = None
            self._espeak.renderer.close()
            self._neural.renderer.close()

    def _answer_commands(self) -> None:
        """Answer each of the server's commands, up to QUIT."""
        for line in self._lines:
            match line.split():
                case ["INIT"]:
                    self._initialise()
                case ["SPEAK" | "CHAR" | "KEY" | "SOUND_ICON" as kind]:
                    self._begin(kind)
                case ["STOP"]:
                    self._stop()
                case ["PAUSE"]:
                    if turn := self._current:
                        turn.pausing = True
                case ["SET"]:
                    self._settings |= self._read_settings("")
                    self._send("203 OK SETTINGS RECEIVED")
                case ["AUDIO"]:
                    by_server = self._read_settings("AUDIO ").get("audio_output_method") == "server"
                    self._send("203 OK AUDIO INITIALIZED" if by_server else _NEEDS_SERVER_AUDIO)
                case ["LOGLEVEL"]:
                    self._read_settings("LOGLEVEL ")
                    self._send("203 OK LOGLEVEL SET")
                case ["DEBUG", "ON" | "OFF" as state, *_]:
                    self._send(f"200 OK DEBUGGING {state}")
                case ["LIST", "VOICES", *wanted]:
                    rows = map("\t".join, voices.list_voices(self._configuration.variants, *wanted[:2]))
                    listed = "".join(f"200-{row}\n" for row in rows)
                    self._send(f"{listed}200 OK VOICE LIST SENT" if listed else "304 CANT LIST VOICES")
                case ["QUIT"]:
                    self._end(self._current, "703 STOP")
                    self._send("210 OK QUIT")
                    return
                case _:
                    self._send("300 ERR UNKNOWN COMMAND")

    def _initialise(self) -> None:
        """Answer INIT by reading the configuration and synthesising one unheard message.

        That finds a bad setting now, and spares the first key press the loading time. It is rendered here,
        so that every worker starts with all of that loaded, and again to start the first worker. The
        configuration's neural voices take seconds to load, so that goes on after the answer.
        """
        try:
            self._configuration = read_configuration(self._file)
            message = Message.of("SPEAK", "<speak>Ready?</speak>", {}, self._configuration.max_rate)
            list(render_message(message, self._configuration))
            for lane in (self._espeak, self._neural):
                lane.renderer = MessageRenderer(self._configuration)
            list(self._espeak.renderer.render(message))
        except (InputError, WorkerDied) as error:
            self._send(f"399-{_one_line(str(error))}\n399 ERR CANT INIT MODULE")
        else:
            self._send("299-ttsprosody is ready\n299 OK LOADED SUCCESSFULLY")
            for voice in self._configuration.neural_voices:
                self._neural.turns.put(_Turn(replace(message, neural_voice=voice), unheard=True))

    def _read_block(self) -> Iterator[str]:
        """Read lines up to a lone dot, removing the dot that escapes a line's own."""
        return (line.removeprefix(".") for line in takewhile(lambda line: line != ".", self._lines))

    def _read_settings(self, kind: str) -> dict[str, str]:
        """Acknowledge a settings command, and read its `name=value` lines."""
        self._send(f"207 OK RECEIVING {kind}SETTINGS")
        return dict(line.partition("=")[::2] for line in self._read_block())

    def _begin(self, kind: str) -> None:
        """Read a message's text, and queue it for its speaking thread."""
        self._send("202 OK RECEIVING MESSAGE")
        text, configuration = "\n".join(self._read_block()), self._configuration
        turn = _Turn(
            Message.of(kind, text, self._settings, configuration.max_rate, configuration.neural_voices)
        )
        with self._lock:
            self._current = turn
            self._send("200 OK SPEAKING\n701 BEGIN")
        (self._neural if turn.message.neural_voice else self._espeak).turns.put(turn)

    def _speaking_loop(self, lane: _Lane) -> None:
        """Speak a lane's messages for ever. This is a speaking thread."""
        while turn := lane.turns.get():
            try:
                self._play(turn, lane.renderer.render(turn.message))
            except Exception as error:  # whoever depends on speech cannot restart it
                is_our_fault = not isinstance(error, InputError | WorkerDied)
                if turn is self._current and turn.message.neural_voice and not turn.has_begun:
                    log.warning(f"{error}; eSpeak says the message", exc_info=is_our_fault)
                    turn.message = replace(turn.message, neural_voice=None)
                    self._espeak.turns.put(turn)
                    continue
                if turn is self._current:
                    log.warning(f"a message was cut short: {error}", exc_info=is_our_fault)
            if turn.pausing:
                # The server pauses only on playing its way to one of its marks, and hangs if there is none.
                self._send_cue(turn, _RUN_UP)
                self._send_cue(turn, turn.resume_at)
                self._end(turn, "704 PAUSE")
            else:
                self._end(turn, "702 END")

    def _play(self, turn: _Turn, cues: Iterator[Cue]) -> None:
        """Send a message's audio and marks until it ends, is stopped or reaches a mark to pause at."""
        if turn.unheard:
            list(cues)
        while turn is self._current and (cue := next(cues, None)) is not None:
            if isinstance(cue, str) and cue.startswith(SERVER_MARK):
                turn.resume_at = cue
                if turn.pausing:
                    return
            self._send_cue(turn, cue)

    def _send_cue(self, turn: _Turn, cue: Cue) -> None:
        """Send a block of audio or a mark, unless its turn is over."""
        with self._lock:
            if turn is self._current:
                turn.has_begun = True
                self._send(_encode_event(cue))

    def _stop(self) -> None:
        """End the current turn, and spare the next one the wait for a sentence that nobody will hear."""
        turn = self._current
        self._end(turn, "703 STOP")
        if turn and turn.message.neural_voice:
            self._neural.renderer.abandon()

    def _end(self, turn: _Turn | None, event: str) -> None:
        """Send the event that ends a turn, unless another thread has ended it already."""
        if turn and turn is self._current:
            time.sleep(max(turn.start + SHORTEST_TURN - time.monotonic(), 0))
        with self._lock:
            if turn and turn is self._current:
                self._current = None
                self._send(event)

    def _send(self, lines: str | bytes) -> None:
        """Write a reply or an event to the server."""
        with self._lock:
            self._replies.write((lines.encode(errors="replace") if isinstance(lines, str) else lines) + b"\n")
            self._replies.flush()


_NEEDS_SERVER_AUDIO = (
    "300-ttsprosody needs Speech Dispatcher 0.11 or later; use ttsprosody-generic\n300 MODULE ERROR"
)


def _encode_event(cue: Cue) -> str | bytes:
    """Encode an index mark or a block of audio as a protocol event."""
    if isinstance(cue, str):
        return f"700-{_one_line(cue)}\n700 INDEX MARK"
    layout = b"705-bits=16\n705-num_channels=1\n705-sample_rate=%d\n705-num_samples=%d\n705-big_endian=0\n"
    # The samples are one line: a newline or a brace in them becomes a brace and itself with bit 5 flipped.
    escaped = cue.replace(b"}", b"}]").replace(b"\n", b"}*")
    return layout % (RATE, len(cue) // 2) + b"705-AUDIO\0" + escaped + b"\n705 AUDIO"


def _one_line(text: str) -> str:
    """Replace line breaks with spaces, since they would end a protocol line."""
    return " ".join(text.splitlines())
