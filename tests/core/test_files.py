import pytest

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import atomic_output, decode, require_distinct, write_files

TEXT = "Zoë said “café”\nto me"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_read_as_people_save_it(encoding):
    assert decode(TEXT.replace("\n", "\r\n").encode(encoding), "a.txt") == TEXT


@pytest.mark.parametrize(
    "data, message",
    [
        (b"Hello there\0 you", "binary"),
        ("one\nMüller ".encode() + b"\xff", "a.txt:2"),
        ("Привет".encode("cp1251"), "save it as UTF-8"),
    ],
)
def test_what_would_be_misread_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "a.txt")


def test_a_failure_leaves_the_old_file_and_no_scratch(tmp_path):
    (tmp_path / "kept").write_text("old")
    with pytest.raises(InputError, match="missing"):
        write_files({tmp_path / "kept": "new", tmp_path / "missing" / "other": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept": "old"}


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with atomic_output(tmp_path / "link") as scratch:
        scratch.write_text("new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "new"


def test_one_file_under_two_names_is_refused(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with pytest.raises(InputError, match="named twice"):
        require_distinct([tmp_path / "real", None, tmp_path / "link"])
