import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.core.errors import InputError
from ttsprosody.text.language_detection import guess_language
from ttsprosody.training.annotations import read_annotation
from ttsprosody.training.corpus import clean_text, read_corpus, read_notice

TEXT = 'Well, "café"; yes.'


def corpus_of(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def texts(folder, ids=None):
    return {r.name: read_annotation(r, "en").text for r in read_corpus(folder, ids)}


@pytest.mark.parametrize(
    "files",
    [
        {"etc/txt.done.data": '( a "Well, \\"café\\"; yes." )\n', "prompt-lab/a.lab": "#\n0.1 125 aa\n"},
        {"metadata.csv": f"a|Well, 2|{TEXT}\n"},
        {"metadata.csv": f"wavs/a.wav|{TEXT}|{TEXT}|3.25\r\n".encode("utf-16")},
        {"metadata.csv": f"file|speaker|text\n\n a | ann | {TEXT} \n".encode("cp1252")},
        {"Metadata.CSV": '\ufeffid,text\na,"Well, ""café""; yes."\n'},
        {"metadata.csv": '"a";"Well, ""café""; yes.";;\n'},
        {"metadata.csv": '"a|Well, ""café""; yes."\n'},
        {"metadata.csv": f"a,{TEXT},{TEXT}\n"},
        {"metadata.csv": 'a|"Well, ""café""; yes."|checked\n'},
        {"metadata.csv": f"{TEXT}|a\n"},
        {"metadata.tsv": f"a\t{TEXT}\n"},
        {"wavs/a.TXT": TEXT.replace(" ", "\n") + "\n"},
        {"wavs/a.lab": TEXT},
        {"txt/a.txt": TEXT, "wavs/._a.wav": "", "raw/b.wav": ""},
    ],
)
def test_a_transcript_is_found_however_it_is_kept(tmp_path, files):
    assert texts(corpus_of(tmp_path, {"wavs/a.WAV": "", **files})) == {"a": TEXT}


@given(st.text(st.characters(categories=["L", "N", "P", "Zs"], exclude_characters="|"), min_size=1))
def test_any_text_survives_an_ljspeech_row(tmp_path_factory, text):
    folder = corpus_of(tmp_path_factory.mktemp("row"), {"a.wav": "", "metadata.csv": f"a|x{text}|x{text}"})
    assert texts(folder) == {"a": clean_text(f"x{text}")}


def test_like_names_in_different_folders_keep_their_own_text(tmp_path):
    corpus_of(tmp_path, {"x/1.wav": "", "x/1.txt": "One.", "y/1.flac": "", "y/1.txt": "Two."})
    assert texts(tmp_path) == {"x/1": "One.", "y/1": "Two."}


@pytest.mark.parametrize(
    "ids",
    ["c d\na\na\n", "\ufeffid\r\n# mine\r\na.wav\r\n\r\nwavs\\c d.WAV  \r\n", '"a",\n"c d",\n', "a|x\nc d|y"],
)
def test_id_lists_as_people_save_them(tmp_path, ids):
    files = {f"{name}.{suffix}": "Hi." for name in ("a", "b", "c d") for suffix in ("wav", "txt")}
    assert list(texts(corpus_of(tmp_path, {**files, "ids": ids}), tmp_path / "ids")) == ["a", "c d"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.txt": "Hi."}, "no recordings found"),
        ({"a.wav": ""}, "no recording has a transcript"),
        ({"a.wav": "", "a.txt": "Hi.", "ids": "a\nz\n"}, "ids:2: z has no recording"),
        ({"a.wav": "", "a.txt": "Hi.", "ids": "\n"}, "names no recording"),
        ({"a.wav": "", "metadata.csv": "a|One.\na|Two."}, "two different transcripts"),
    ],
)
def test_mistakes_are_named(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        read_corpus(corpus_of(tmp_path, files), tmp_path / "ids" if "ids" in files else None)


def test_only_a_plus_that_marks_stress_is_dropped():
    assert clean_text("+Окна и вол+ос, 2+2, C++") == "Окна и волос, 2+2, C++"


def test_the_licence_is_found(tmp_path):
    assert read_notice(corpus_of(tmp_path, {"License.md": "Free.", "notice.wav": "x"})) == "Free."


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("She said that it was the end.", "en"),
        ("Elle est dans la maison de son père, qui est en ville.", "fr"),
        ("Der Hund ist nicht da.", "de"),
        ("Він її бачив.", "uk"),
        ("Καλημέρα σας.", "el"),
        ("Hän ei ole kotona.", None),
        ("1 2 3", None),
    ],
)
def test_a_language_is_named_only_when_it_is_clear(text, language):
    assert guess_language(text) == language


@pytest.mark.parametrize(
    "rows",
    [
        ["a|[a door slams] We had 2 cats|We had two cats", "b|Dogs bark|Dogs bark"],
        ["a|We had two cats|a long remark about the room", "b|Dogs bark|another long remark, on the noise"],
        ["a|Ann Smith|We had two cats", "b|Ann Smith|Dogs bark"],
    ],
)
def test_one_column_holds_the_text_of_a_whole_list(tmp_path, rows):
    corpus = corpus_of(tmp_path, {"wavs/a.wav": b"", "wavs/b.mp3": b"", "metadata.csv": "\n".join(rows)})
    assert texts(corpus) == {"a": "We had two cats", "b": "Dogs bark"}


def test_sessions_may_reuse_names(tmp_path):
    files = {f"{day}/wavs/1.wav": b"" for day in "ab"} | {
        f"{day}/metadata.csv": f"1|Day {day}" for day in "ab"
    }
    assert texts(corpus_of(tmp_path, files)) == {"a/wavs/1": "Day a", "b/wavs/1": "Day b"}


@pytest.mark.parametrize(
    "content",
    [
        "0:00\nWe left\n0:02\nat 10:30.\n",  # copied from a video's page
        "0:00:00.500,0:00:02.000\r\nWe left\r\n\r\n0:00:02.000,0:00:04.000\r\nat 10:30.\r\n",  # SubViewer
        "[00:00.000 --> 00:02.000]  We left\n[00:02.000 --> 00:04.000]  at 10:30.\n",  # Whisper's terminal
        "[00:00:00.000 --> 00:00:04.000]  We left at 10:30.",
        "[00:00.50]We left\n[01:02.00]at 10:30.",
        "(00:00) We left\n\n(1:00:02) at 10:30.",
        "00:00 - 00:02\tWe left\n00:02 - 00:04\tat 10:30.",
    ],
)
def test_the_times_of_a_transcript_are_not_read_out(tmp_path, content):
    assert texts(corpus_of(tmp_path, {"a.wav": b"", "a.txt": content})) == {"a": "We left at 10:30."}


@pytest.mark.parametrize("content", ["09:30 is early.\n10:30 is late.", "0:30 is the score."])
def test_times_that_are_spoken_stay(tmp_path, content):
    assert texts(corpus_of(tmp_path, {"a.wav": b"", "a.txt": content})) == {"a": clean_text(content)}
