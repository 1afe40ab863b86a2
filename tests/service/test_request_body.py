"""Whatever wraps the text, only the text is spoken."""

import json
import subprocess
from urllib.parse import urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need
from werkzeug import Request

import ttsprosody
from ttsprosody import InputError
from ttsprosody.audio.sound import pcm
from ttsprosody.service.request_body import read_body
from ttsprosody.service.request_synthesiser import as_bytes

TEXT = "Tea & café?"
FORM, JSON = "application/x-www-form-urlencoded", "application/json"


@pytest.fixture
def curl(service, tmp_path):
    (tmp_path / "a.txt").write_text(TEXT, "utf-8")
    (tmp_path / "notepad.txt").write_text(TEXT, "utf-16")
    (tmp_path / "a.pho").write_text("_ 100\nm 80\nA 200 50 120\n_ 100\n")

    def run(path, *arguments):
        command = [need("curl"), "-sS", "--noproxy", "*", *arguments, f"{service}{path}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout

    return run


@pytest.fixture(scope="module")
def spoken():
    return pcm(ttsprosody.say(TEXT).samples)


@pytest.mark.parametrize(
    "arguments",
    [
        ["-d", TEXT],
        ["--data-binary", "@notepad.txt"],
        ["-d", json.dumps({"text": TEXT})],
        ["-H", f"Content-Type: {JSON}", "-d", json.dumps({"input": TEXT})],
        ["-H", f"Content-Type: {JSON}", "-d", json.dumps(TEXT)],
        ["-d", f"text={TEXT}"],
        ["--data-urlencode", f"text={TEXT}"],
        ["--data-urlencode", f"ssml=<speak>{TEXT}</speak>"],
        ["--data-urlencode", TEXT],
        ["--data-urlencode", "@a.txt"],
        ["--data-urlencode", "text@notepad.txt"],
        ["-F", "file=@a.txt"],
        ["-F", "upload=@notepad.txt"],
        ["-F", f"text={TEXT}"],
        ["-F", "file=<a.txt"],
    ],
    ids=" ".join,
)
def test_each_way_that_curl_sends_text_speaks_that_text(curl, spoken, arguments):
    assert curl("/say", *arguments)[44:] == spoken


@pytest.mark.parametrize("text", ["Is 2+2=4 or not.", '<speak>Tea <break time="1s"/>café?</speak>'])
def test_curl_encodes_only_what_follows_an_equals_sign(curl, text):
    assert curl("/say", "--data-urlencode", text)[44:] == pcm(ttsprosody.say(text).samples)


def test_parameters_come_with_the_text_and_overrule_the_query(curl):
    choices = {"engine_voice": "en-gb+f3", "model": "chatr", "seed": 2, "joins": False}
    wanted = ttsprosody.say(TEXT, **choices, options={"beam": 5})
    fields = [f"{name}={value}" for name, value in choices.items()] + ["set=beam=5"]
    for arguments in (
        ["-d", json.dumps({"text": TEXT, **choices, "set": {"beam": 5}, "language": None})],
        ["-d", "&".join(fields), "--data-urlencode", f"text={TEXT}"],
        ["--data-urlencode", TEXT, "-d", "&".join(fields)],
        [f"-F{field}" for field in (*fields, "file=@a.txt")],
    ):
        assert curl("/say?seed=9", *arguments)[44:] == pcm(wanted.samples), arguments
    assert json.loads(curl("/timings", *arguments)) == wanted.timings


def test_markdown_and_pauses_take_effect(curl, tmp_path):
    (tmp_path / "a.md").write_text(text := "Do [not](ever) go. Stay.\n\nPlease.")
    query = "/say?sentence_pause=1&paragraph-pause=0.1"
    plain, markdown = (
        pcm(ttsprosody.say(text, markup=markup, sentence_pause=1, paragraph_pause=0.1).samples)
        for markup in ("plain", "markdown")
    )
    assert len({plain, markdown, pcm(ttsprosody.say(text).samples)}) == 3
    assert curl(f"{query}&markup=markdown", "-d", text)[44:] == markdown
    assert curl(query, "-H", "Content-Type: text/markdown", "-d", text)[44:] == markdown
    assert curl(query, "-F", "file=@a.md")[44:] == markdown
    assert curl(f"{query}&markup=plain", "-F", "file=@a.md")[44:] == plain


def test_labels_can_be_uploaded(curl, tmp_path):
    wanted = ttsprosody.predict(tmp_path / "a.pho").serialise("csv")
    assert curl("/predict", "-F", "file=@a.pho", "-F", "to=csv") == wanted


def read(data, kind):
    return read_body(Request.from_values(method="POST", data=data, content_type=kind))


@pytest.mark.parametrize(
    "text",
    [
        *("2+2=4", "1+1", "C++", "a+b", "100%", "50%off", "E=mc2", "x=5&y=6", "R&D", "AT&T is up 5%.", "42"),
        *(
            "Tom & Jerry, 1+1=2, 100%25",
            "voice=active is a term",
            "So total=net+tax",
            "Open https://example.org/?q=a%20b",
            "x=1 and&text=2",
            '"Quoted."',
            "[1]",
            "null",
        ),
        *("{Braces} are text", "See example.org/?a=b%20c&text=d now", "+44", "x=y+1", "area=pi*r+10"),
    ],
)
def test_plain_text_with_the_default_content_type_stays_plain(text):
    assert read(text, FORM) == (text.encode(), [])


def test_text_plain_is_never_unwrapped_and_has_its_charset():
    for text in '{"text": "Hi"}', "text=Hi", "Go+home":
        assert read(text, "text/plain").content == text.encode()
    assert read("Да".encode("koi8-r"), "text/plain; charset=KOI8-R").content == "Да"


@given(st.text(st.characters(codec="utf-8"), min_size=1))
def test_any_text_comes_out_of_json_and_a_form_whole(text):
    fields = {"seed": "1", "text": text}
    for data, kind in (json.dumps(fields), JSON), (json.dumps(fields), FORM), (urlencode(fields), FORM):
        content, parameters = read(data, kind)
        assert (as_bytes(content), parameters) == (text.encode(), [("seed", "1")])


@pytest.mark.parametrize(
    "data, kind, words",
    [
        ('{"text": "Hi",}', JSON, "<request>:1:1.: this is not JSON"),
        ('{"message": "Hi"}', JSON, "field named text"),
        ('{"message": "Hi"}', FORM, "field named text"),
        ("message=Hi+there", FORM, "field named text"),
        ("text=", FORM, "field named text"),
        ('{"text": ["Hi"]}', JSON, "give a string"),
        ('{"text": "\\ud83d"}', JSON, "UTF-8"),
        ('{"a":' * 100_000, JSON, "flat object"),
        ("text=a&input=b", FORM, "2 texts"),
        ("not parts", "multipart/form-data; boundary=x", "field named text"),
        ("Hi", "text/plain; charset=nonesuch", "unknown encoding"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrapper_that_cannot_be_opened_is_refused_and_not_read_aloud(data, kind, words):
    with pytest.raises(InputError, match=words):
        read(data, kind)
