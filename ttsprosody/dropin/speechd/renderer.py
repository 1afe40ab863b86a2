"""Render the module's messages in a worker process, so that a native crash costs only one message."""

import threading
from collections.abc import Iterator, Sequence

from ttsprosody.core.processes import Worker, can_fork
from ttsprosody.dropin.speechd.configuration import Configuration
from ttsprosody.dropin.speechd.cues import Cue, render_message
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.engines.trusted_voices import trusting_only

# A worker that inherited the far end of another's connection would hide that one's death.
_starting = threading.Lock()


class MessageRenderer:
    """Renders one message at a time, and does no work beyond the sentence that is asked for."""

    def __init__(self, configuration: Configuration) -> None:
        self._configuration = configuration
        self._sentences: Iterator[Sequence[Cue]] = iter(())
        self._worker: Worker[Message | None, Sequence[Cue] | None] | None = None

    def render(self, message: Message) -> Iterator[Cue]:
        """Yield a message's blocks of audio and index marks. Raises `WorkerDied` after a crash."""
        if self._worker and self._worker.has_ended:
            self.close()
        if can_fork() and not self._worker:
            with _starting:
                self._worker = Worker(self._next_sentence)
        next_sentence = self._worker or self._next_sentence
        cues = next_sentence(message)
        while cues is not None:
            yield from cues
            cues = next_sentence(None)

    def close(self) -> None:
        """End the worker. The next message starts another."""
        if worker := self._worker:
            self._worker = None
            worker.close()

    def _next_sentence(self, message: Message | None) -> Sequence[Cue] | None:
        """Render a new message's first sentence, or else the current one's next. None marks its end."""
        with trusting_only():  # a download would hold up all speech
            if message:
                self._sentences = render_message(message, self._configuration)
            return next(self._sentences, None)
