"""Render the module's messages in a worker process, so that a native crash costs only one message."""

import signal
import threading
from collections.abc import Iterator, Sequence

from ttsprosody.core.processes import Worker, can_fork
from ttsprosody.dropin.speechd.configuration import Configuration
from ttsprosody.dropin.speechd.cues import Cue, render_message
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.engines.trusted_voices import trusting_only

# A worker that inherited the far end of another's connection would hide that one's death.
_starting = threading.Lock()


class _Abandoned(BaseException):
    """Unwinds the worker's work on a message that was stopped."""


class MessageRenderer:
    """Renders one message at a time, and does no work beyond the sentence that is asked for."""

    def __init__(self, configuration: Configuration) -> None:
        self._configuration = configuration
        self._sentences: Iterator[Sequence[Cue]] = iter(())
        self._worker: Worker[Message | None, Sequence[Cue] | None] | None = None
        self._voice: str | None = None  # the neural voice of the latest message
        self._loaded: set[str | None] = set()  # the voices in which the worker has finished a sentence
        self._is_rendering = False  # in the worker

    def render(self, message: Message) -> Iterator[Cue]:
        """Yield a message's blocks of audio and index marks. Raises `WorkerDied` after a crash."""
        if self._worker and self._worker.has_ended:
            self.close()
        if can_fork() and not self._worker:
            with _starting:
                self._worker = Worker(self._next_sentence_in_worker)
        next_sentence = self._worker or self._next_sentence
        self._voice = message.neural_voice
        cues = next_sentence(message)
        self._loaded.add(self._voice)
        while cues is not None:
            yield from cues
            cues = next_sentence(None)

    def abandon(self) -> None:
        """Make the worker give up its sentence as soon as the network that is running has finished.

        Another thread may call this. A voice is left to load, or quick stops would keep it from ever loading.
        """
        if (worker := self._worker) and self._voice in self._loaded:
            worker.send_signal(signal.SIGALRM)  # one that is deferred while eSpeak runs

    def close(self) -> None:
        """End the worker. The next message starts another."""
        if worker := self._worker:
            self._worker = None
            self._loaded.clear()
            worker.close()

    def _next_sentence_in_worker(self, message: Message | None) -> Sequence[Cue] | None:
        """Do as `_next_sentence`, but end the message if it is abandoned."""

        def give_up(*_: object) -> None:
            if self._is_rendering:
                self._is_rendering = False
                raise _Abandoned

        signal.signal(signal.SIGALRM, give_up)
        try:
            try:
                self._is_rendering = True
                return self._next_sentence(message)
            finally:
                self._is_rendering = False
        except _Abandoned:
            return None

    def _next_sentence(self, message: Message | None) -> Sequence[Cue] | None:
        """Render a new message's first sentence, or else the current one's next. None marks its end."""
        with trusting_only():  # a download would hold up all speech
            if message:
                self._sentences = render_message(message, self._configuration)
            return next(self._sentences, None)
