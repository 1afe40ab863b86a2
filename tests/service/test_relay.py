import socket

from ttsprosody.service import relay


def test_a_service_that_never_answers_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(relay, "SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        (tmp_path / relay.SETTINGS).write_text(f"model=a b&c\nservice=127.0.0.1:{silent.getsockname()[1]}\n")
        (tmp_path / relay.UTTERANCE).write_text("words")
        assert not relay.relay(str(tmp_path))
        with silent.accept()[0] as connection:
            request = connection.recv(4096)
    assert b"=%61%20%62%26%63&" in request
    assert request.endswith(b"\r\n\r\nwords")
    assert not (tmp_path / relay.ANSWER).exists()
