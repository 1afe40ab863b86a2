"""The `wyoming` library's client, used as Home Assistant uses it."""

import asyncio
import socket
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from running import refusal
from wyoming.client import AsyncClient
from wyoming.event import Event, read_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStart, SynthesizeStop, SynthesizeVoice

import ttsprosody
from ttsprosody.audio.sound import pcm
from ttsprosody.engines.catalogue import ListedVoice
from ttsprosody.engines.espeak.library import session
from ttsprosody.service.sentence_buffer import SentenceBuffer
from ttsprosody.service.wyoming_voices import tag_voices


@pytest.fixture
def talk(addresses):
    """Send each message, and at each string read up to an event of that type. Gives what was read."""

    async def converse(steps):
        events = []
        async with AsyncClient.from_uri(f"tcp://{addresses['tcp']}") as client:
            for step in steps:
                if not isinstance(step, str):
                    await client.write_event(step if isinstance(step, Event) else step.event())
                    continue
                while event := await asyncio.wait_for(client.read_event(), 60):
                    events.append(event)
                    if event.type == step:
                        break
        return events

    return lambda *steps: asyncio.run(converse(steps))


def sound(events):
    return b"".join(event.payload for event in events if event.type == "audio-chunk")


def kinds(events):
    return [event.type for event in events if event.type != "audio-chunk"]


def test_it_describes_voices_that_speak(talk):
    (program,) = Info.from_event(*talk(Describe(), "info")).tts
    assert program.installed and program.supports_synthesize_streaming
    languages = {voice.name: voice.languages for voice in program.voices}
    assert len(languages) == len(program.voices) > 100
    assert (languages["mine"], languages["espeak:yue"]) == (["en-US", "en"], ["yue"])
    assert "zh" in languages["espeak:cmn"]
    assert not {"espeak:fo", "espeak:kaa", "espeak:xex"} & set(languages)
    for name in [name for name in languages if name.startswith("espeak:")]:
        with session(name.removeprefix("espeak:")) as espeak:
            assert espeak.phonemes("a 1", ipa=True), name
    for name in [name for name in languages if name.startswith("espeak:")][::20]:
        assert talk(Synthesize("a", SynthesizeVoice(name)), "audio-stop")[-1].type == "audio-stop", name


def offered_by_home_assistant(voices, language, country):
    """The names that a new assistant is offered, with its own choice first."""
    tags = {tag for voice in voices for tag in voice.languages}
    tag = next(t for t in (f"{language}-{country}", f"{language}-{language.upper()}", language) if t in tags)
    return [v.name for v in sorted(voices, key=lambda voice: voice.description) if tag in v.languages]


def test_home_assistant_starts_with_a_good_voice_in_every_country(talk):
    voices = Info.from_event(*talk(Describe(), "info")).tts[0].voices
    for language, country, first in [
        *(("en", country, "lively") for country in ("US", "CA", "AU", "IN", None)),
        ("en", "GB", "espeak:en"),
        ("fr", "FR", "june"),
        ("fr", "CA", "june"),
        ("fr", "CH", "espeak:fr-ch"),
        ("es", "MX", "css10"),
        ("de", "AT", "kerstin"),
        ("vi", "VN", "espeak:vi"),
        ("pt", "PT", "espeak:pt"),
        ("pt", "BR", "espeak:pt-br"),
    ]:
        assert offered_by_home_assistant(voices, language, country)[0] == first, (language, country)
    assert {"espeak:en-us", "espeak:en", "mine"} < set(offered_by_home_assistant(voices, "en", "AU"))


def test_a_regional_voice_hides_none_of_the_others():
    listed = [ListedVoice("piper:de_DE-a-low", "de-de", "A"), ListedVoice("kerstin", "de", "Kerstin")]
    offered = offered_by_home_assistant(tag_voices(listed, ["kerstin"]), "de", "DE")
    assert offered == ["kerstin", "piper:de_DE-a-low"]


def test_a_whole_text_gives_the_samples_of_say(talk, own_voice):
    text = "<speak>Is it <emphasis>on</emphasis>? Yes.</speak>"
    for voice, choices in [
        (None, {}),
        (SynthesizeVoice("mine"), {"voice": own_voice}),
        (SynthesizeVoice("espeak:en-gb", speaker="f3"), {"engine_voice": "en-gb+f3"}),
        (SynthesizeVoice(language="de_DE"), {"language": "de"}),
    ]:
        events = talk(Synthesize(text, voice), "audio-stop")
        assert kinds(events) == ["audio-start", "audio-stop"]
        assert {(e.data["rate"], e.data["width"], e.data["channels"]) for e in events[:-1]} == {(22050, 2, 1)}
        assert sound(events) == pcm(ttsprosody.say(text, **choices).samples), voice


def test_a_stream_speaks_each_sentence_before_the_next_is_sent_and_only_once(talk):
    first, second = "Ask Dr. Lee. ", "Is he in?"
    events = talk(
        *(SynthesizeStart(), *map(SynthesizeChunk, ["Ask D", "r. ", "Lee", ". "]), "audio-chunk"),
        *(SynthesizeChunk(second), Synthesize(first + second), SynthesizeStop(), "synthesize-stopped"),
        *(Event("unheard-of"), Ping("still there"), "pong"),
    )
    assert kinds(events) == ["audio-start", "audio-stop", "synthesize-stopped", "pong"]
    one, two = (pcm(ttsprosody.say(text).samples) for text in (first, second))
    assert sound(events).startswith(one) and sound(events).endswith(two)
    pause = sound(events)[len(one) : -len(two)]
    assert not any(pause) and 0.2 < len(pause) / 2 / 22050 < 0.6


def test_a_link_that_is_streamed_in_pieces_reads_as_when_it_is_whole(talk):
    text = "Open [the manual. Its second part](https://example.org/a.b) today."
    chunks = [SynthesizeChunk(text[start : start + 4]) for start in range(0, len(text), 4)]
    streamed = talk(SynthesizeStart(), *chunks, SynthesizeStop(), "synthesize-stopped")
    assert sound(streamed) == sound(talk(Synthesize(text), "audio-stop"))
    assert sound(streamed) == pcm(ttsprosody.say("Open the manual. Its second part today.").samples)


def test_a_bracket_that_opens_no_link_holds_nothing_back_for_long():
    buffer = SentenceBuffer("en")
    assert [s for c in "So [he said. Then] left. And " for s in buffer.add(c)] == [
        "So [he said. ",
        "Then] left. ",
    ]


def test_text_that_only_looks_like_ssml_is_spoken(talk):
    assert kinds(talk(Synthesize("<p>Rain.<br>Sun.</p>"), "audio-stop")) == ["audio-start", "audio-stop"]


def test_streamed_ssml_is_spoken_whole_and_an_empty_stream_ends(talk):
    chunks = ["<speak>One. <emph", "asis>Two. </emphasis>", "</speak>"]
    events = talk(SynthesizeStart(), *map(SynthesizeChunk, chunks), SynthesizeStop(), "synthesize-stopped")
    assert sound(events) == pcm(ttsprosody.say("".join(chunks)).samples)
    events = talk(SynthesizeStart(), SynthesizeStop(), "synthesize-stopped")
    assert kinds(events) == ["audio-start", "audio-stop", "synthesize-stopped"]


SENTENCES = [
    "Dr. Lee paid 3.50 for No. 5. ",
    '"Why?" she asked. ',
    "Read [the guide. Part two](https://example.org/a_(b).c 'Hi. Bye') and ![a map. A big one](m.png) now. ",
    "It is **very. Very** big, *so. So* big, as `a. B` shows. ",
    "See [1]. ",
    "Add 2 * 3. ",
    "J. R. Hall knows!\n\n",
    "Is it so? ",
    "Do this:\n",
    "1. Pack the bag.\n",
    "2. Go home\n",
    "  - by the river\n\n",
    "Yes",
]


@given(st.sets(st.integers(0, len("".join(SENTENCES)))))
def test_sentences_are_the_same_wherever_the_chunks_end(cuts):
    text, buffer, edges = "".join(SENTENCES), SentenceBuffer("en"), [0, *sorted(cuts), None]
    found = [s for a, b in pairwise(edges) for s in buffer.add(text[a:b])]
    assert [sentence.strip() for sentence in (*found, buffer.rest)] == [s.strip() for s in SENTENCES]


@pytest.mark.parametrize(
    "language, first, rest",
    [
        ("de", "Es ist der 7. Juni. ", "Gut so"),
        ("pl", "Kup np. Colę. ", "To tyle"),
        ("cmn", "你好。", "再见"),
    ],
)
def test_other_languages_end_their_sentences_in_their_own_way(language, first, rest):
    buffer = SentenceBuffer(language)
    assert [sentence for letter in first + rest for sentence in buffer.add(letter)] == [first]


@pytest.mark.parametrize(
    "message, words",
    [
        (Synthesize("<speak>Hi"), "<request>:1"),
        (Synthesize("Hi <p>", text_format="ssml"), "<request>:1"),
        (Synthesize("Hi", SynthesizeVoice("nobody")), "nobody"),
        (SynthesizeStart(SynthesizeVoice("espeak:gmw/en-US")), "not a plain name"),
        (Synthesize("Far too many words. " * 2000), "600 s"),
        (Synthesize("a" * (1 << 20)), "1 MiB"),
        (Event("synthesize", {"text": 5}), "as a string"),
        (Event("synthesize", {"text": "Hi", "voice": "slt"}), "give an object"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_an_error_event_and_then_the_end(talk, message, words):
    last = talk(message, "the connection closes")[-1]
    assert last.type == "error" and words in last.data["text"]


def test_what_is_not_the_protocol_ends_only_that_connection(addresses, talk):
    host, port = addresses["tcp"].split(":")
    for junk in b"GET / HTTP/1.1\r\n\r\n", b"[]\n", b"{}\n", b'{"type": "synthesize", "data": 1}\n':
        with socket.create_connection((host, port), 30) as connection, connection.makefile("rb") as answers:
            connection.sendall(junk)
            event = read_event(answers)
            assert event.type == "error" if junk[:3] != b"GET" else event is None
    assert talk(Ping("a"), "pong")[0].data["text"] == "a"


def test_a_busy_port_names_its_cure(addresses):
    assert "change --wyoming" in refusal("serve", "--port", 0, "--wyoming", addresses["tcp"].split(":")[1])
