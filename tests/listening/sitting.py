"""A listener who uses the routes of the test page."""

import io

import numpy as np
import soundfile


def burst_with_tone(wav):
    """The one in which the two ears differ."""
    samples, _ = soundfile.read(io.BytesIO(wav))
    return int(np.argmax(np.std((samples[:, 0] - samples[:, 1]).reshape(3, -1), axis=1)))


class Visitor:
    """With a browser of their own, and a link that gives their id as PID."""

    def __init__(self, app, name):
        self.client, self.query = app.test_client(), {"PID": name}

    def get(self, path="/"):
        return self.client.get(path, query_string=self.query)

    def post(self, path, **body):
        return self.client.post(path, query_string=self.query, json=body)

    def join(self, **body):
        return self.post("/listeners", consent=True, **body).json

    def vote(self, position, answer=1):
        return self.post("/votes", position=position, answers=[answer])

    def finish(self, **body):
        state = self.join(**body)
        for position in range(state["position"], state["total"]):
            state = self.vote(position).json
        return state
