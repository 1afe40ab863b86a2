import json
import subprocess
import sys

import pytest
from running import succeeds

from ttsprosody import InputError, say
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.service.server import create_app
from ttsprosody.text.markdown_parser import parse_markdown
from ttsprosody.text.reader import read_script

LISTS = "# Trip\n\n1. Fill the flask\n2. Find the map\n\nTake these:\nBoots\nTorch\nString\n"


def gaps(speech):
    return [after.start - word.end for word, after in zip(speech.words, speech.words[1:], strict=False)]


@pytest.mark.parametrize(
    ("text", "script"),
    [
        (LISTS, "Trip | 1, Fill the flask | 2, Find the map | Take these: | Boots | Torch | String"),
        ("Trip\n====\nGo *now*\n\n- boots\n  - left\n- map", "Trip | Go now | boots | left | map"),
        ("> Be **brave**\n\n---\n\n- [x] done", "Be brave | _1.6 done"),
        ("See [the map](http://a.org/b) and ![a hill](c.png)", "See the map and a hill"),
        ("| Day | Miles |\n|---|---|\n| One | Ten |", "Day, Miles | One, Ten"),
        ("```sh\nmake test\nmake lint\n```", "make test | make lint"),
        ("<p align='x'>Hi &amp; bye</p>\n\nType <name><br>here <!-- no -->", "Hi & bye | Type <name> | here"),
        ("A line that was wrapped by an editor at\nEaston Road goes on.", None),
        ("[Ann]: Hello\n\nIf a <b and c> d", "Ann: Hello | If a <b and c> d"),
        ("So 2*3*4 is 24, and 5*6=30 or 7*8=56.", None),
        ("Then a*b*c, 2**3**4 and width*height*depth", None),
        ("**2*3** is *6*, the **1**st", "2*3 is 6, the 1st"),
        ("[Price]: $4.50", "Price: $4.50"),
        ("- [Due]: 3/5/2024\n\n> [State]: N/A", "Due: 3/5/2024 | State: N/A"),
        ("[Ann]: Hello\n[Bob]: example.org", "Ann: Hello | Bob: example.org"),
        ("See [it].\n\n[it]: docs/it.md\n[//]: # (aside)\n[unused]: https://a.org", "See it."),
        ("| a |\n|---|\n| b | kept |\n| | c \\| d |\n# End", "a | b, kept | c d | End"),
        ("---\ntitle: My trip\ntags:\n  - a\n\ndate: 2025-03-09\n---\n\n# Trip", "Trip"),
        ("\ufeff---\r\nweight: 3\r\n...\r\nGo", "Go"),
        ('+++\ntitle = "My trip"\n+++\nGo', "Go"),
        ("---\nNote: mind the step\n---\nGo", "Note: mind the step | Go"),
        ("---\nA plain line\n\n---\nGo", "A plain line | _1.6 Go"),
        ("> All the peo-\n> ple left.", "All the people left."),
        (
            "It was **low.**[3] Use `tide[3]` or x<sup>2</sup>.<sup>4</sup>",
            "It was low. | Use tide— 3— or x².",
        ),
        (
            "    My dear Ann, I write to say that the boat\n    has come.",
            "My dear Ann, I write to say that the boat has come.",
        ),
        ("```two words\ncode\n```", "two words | code"),
        ("[Go][1]\n\n[1]: http://a.org", "Go"),
        ("Note[^1]\n\n[^1]: Yes", "Note | 1: Yes"),
    ],
)
def test_markdown_is_read_by_its_structure(said, text, script):
    assert said(text, source="a.md") == (script or text.replace("\n", " "))


def test_markdown_is_recognised_by_its_content_unless_that_is_overruled(said):
    assert said(LISTS) == said(LISTS, source="a.md")
    assert said(LISTS, markup="plain").startswith("# Trip")
    assert said("# of seats", as_engine=True) == "# of seats"


def test_emphasis_on_part_of_a_word_goes_to_all_of_it(tokens):
    text = "I *said* **no**, un*real*ly."
    assert [t.style.emphasis for t in tokens(text, source="a.md")] == [None, "moderate", "strong", "moderate"]


def test_a_heading_is_followed_by_a_paragraph_and_an_item_by_a_sentence():
    assert [s.starts_paragraph for s in read_script(LISTS)][:4] == [True, True, False, True]


def test_what_the_parser_cannot_hold_gives_a_warning(said, caplog):
    assert said("> " * 120 + "deep", source="a.md").endswith("deep")
    assert caplog.messages


def test_a_wide_table_costs_only_the_cells_that_were_written(said):
    table = "|a" * 250 + "|\n" + "|-" * 250 + "|\n" + "|b\n" * 2000
    assert sum(node.type == "inline" for node in parse_markdown(table)) == 2250
    assert (
        create_app({}, ["localhost"]).test_client().post("/timings?markup=markdown", data=table).status_code
        == 413
    )


@pytest.mark.parametrize(
    ("text", "script"),
    [
        ("Take:\nboots\ntorch", "Take: | boots | torch"),
        ("boots\ntorch\nstring", "boots | torch | string"),
        ("• Fill the flask\n• find the map", "Fill the flask | find the map"),
        ("Our trip\nWe leave at dawn.", "Our trip | We leave at dawn."),
        ("We went up the hill to see\nAnna and her two dogs there.", None),
        ("It was in\nThe Times\nof that day.", None),
    ],
)
def test_bare_lines_end_and_wrapped_ones_go_on(said, text, script):
    assert said(text) == (script or text.replace("\n", " "))


@pytest.mark.parametrize(
    ("text", "script"),
    [
        ('"Are you there?" she asked.', "Are you there? she asked."),
        ('"Stop!" Mrs. Lee cried. "Why?" I asked.', "Stop! Mrs. Lee cried. | Why? I asked."),
        ('"Go!" Tom left.', "Go! | Tom left."),
        ("— Где? — спросил он.", "Где? спросил он."),
    ],
)
def test_who_spoke_stays_in_the_sentence(said, text, script):
    assert said(text) == script


def test_pauses_are_set_without_ssml():
    speech = say("One. Two.\n\nThree.", sentence_pause=0.1, paragraph_pause=2)
    assert gaps(speech) == pytest.approx([0.1, 2], abs=0.01)
    assert gaps(say("One.\n\nTwo.", sentence_pause=1.5)) == pytest.approx([1.5], abs=0.01)
    with pytest.raises(InputError, match="sentence_pause -1"):
        say("One.", sentence_pause=-1)


def test_say_reads_a_markdown_file_with_the_pauses_asked_for(tmp_path):
    (tmp_path / "a.md").write_text("Trip\n----\n* boots\n* map")
    options = ["--sentence-pause", "0.2", "--paragraph-pause", "1", "--timings", "t.json"]
    succeeds("say", "-f", "a.md", "-o", "a.wav", *options, cwd=tmp_path)
    first, second, third = json.loads((tmp_path / "t.json").read_text())["words"]
    heard = [second["start"] - first["end"], third["start"] - second["end"]]
    assert heard == pytest.approx([1, 0.2], abs=0.01)


def test_the_service_reads_markdown_with_the_pauses_asked_for():
    client = create_app({}, ["localhost"]).test_client()
    answer = client.post("/timings?markup=markdown&sentence_pause=1.2", data="* boots\n* map")
    first, second = answer.json["words"]
    assert second["start"] - first["end"] == pytest.approx(1.2, abs=0.01)


def test_a_study_file_sets_them_too(tmp_path):
    systems = '[[systems]]\nname = "a"\n[[systems]]\nname = "b"\nmarkup = "markdown"\nsentence_pause = 1\n'
    (tmp_path / "study.toml").write_text(f'sentences = ["Go *now*."]\n{systems}')
    choices = read_study_file(tmp_path / "study.toml").sources["b"]
    speech = say("Go *now*. Run.", **choices)
    assert choices["markup"] == "markdown" and gaps(speech)[1] == pytest.approx(1, abs=0.01)


def test_plain_english_imports_no_parser_and_no_tables_of_numbers():
    code = """import sys; from ttsprosody.text.reader import read_script; list(read_script('It was $5.'))
print([name for name in ('markdown_it', 'babel', 'num2words', 'unicode_rbnf') if name in sys.modules])"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


@pytest.mark.parametrize(("first", "second"), [("a)", "b)"), ("I.", "II.")])
def test_lettered_items_do_not_run_on(said, first, second):
    sentences = said(f"{first} Wash all of the cups and plates\n{second} Dry all of the cups and plates")
    assert f"plates | {second[:-1]}" in sentences


@pytest.mark.parametrize("rule", ["|-|-|", "-|-", "| - | - |", "|:-|-:|", "| :-: | -- |\r", "  |--|--"])
def test_a_table_is_known_by_a_rule_of_any_length(said, rule):
    assert said(f"| Day | Miles |\n{rule}\n| One | Ten |") == "Day, Miles | One, Ten"


def test_a_headings_attributes_are_silent(said):
    assert said("# Start {#one .big}\n\n## End {-}\n") == "Start | End"
