import json
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.core.errors import InputError
from ttsprosody.listening.design.sentences import read_prompts
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.listening.design.toml_checks import parse_toml
from ttsprosody.listening.stimuli.build_study import EXAMPLES

TWO = '[[systems]]\nname = "a"\n[[systems]]\nname = "b"\n'
ONE_LINE = 'sentences = ["Hello."]\n'
TEXTS = ["Yes, the café is open.", 'She said "no"; he left.']


def recipe(tmp_path, text, **options):
    (tmp_path / "study.toml").write_text(text, "utf-8")
    return read_study_file(tmp_path / "study.toml", **options)


def test_plain_keys_become_options_and_a_system_overrides_the_defaults(tmp_path):
    text = f"""{ONE_LINE}
        [defaults]
        model = "chatr"
        beam = 5
        [[systems]]
        name = "a"
        subcosts = ["slope", "threshold"]
        engine-voice = "en-gb"
        [[systems]]
        name = "b"
        voice = "bdl"
        joins = "off"
        options = {{ beam = 9 }}
    """
    a, b = recipe(tmp_path, text, voice="mine").sources.values()
    options = {"beam": "5", "subcosts": "slope,threshold"}
    assert a == {"model": "chatr", "voice": "mine", "engine_voice": "en-gb", "options": options}
    assert b == {"model": "chatr", "voice": "bdl", "joins": False, "options": {"beam": "9"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO, "no sentences"),
        (TWO + ONE_LINE, "system 2: sentences belongs to the whole study"),
        (ONE_LINE + '[[systems]]\nname = "a"', "two or more systems"),
        (ONE_LINE + TWO.replace('"b"', '"a"'), "system 2: the name 'a' is taken"),
        (ONE_LINE + TWO + "[[systems]]", "system 3: it needs a name"),
        (ONE_LINE + TWO + 'folder = "x"\nmodel = "tilt"', "ready audio"),
        (ONE_LINE + TWO + 'expressiveness = "2"', "give a whole number or a decimal"),
        (ONE_LINE + 'scale = "mushra"\n' + TWO, "unknown scale 'mushra'"),
        (ONE_LINE + 'baseline = "c"\n' + TWO, "unknown baseline 'c'"),
        (ONE_LINE + "per_listener = 0\n" + TWO, "give 1 or more"),
        (ONE_LINE + "traps = true\n" + TWO, "give a whole number"),
        (ONE_LINE + "trap = 1\n" + TWO, "unknown key 'trap'"),
        (ONE_LINE + "format = 2\n" + TWO, "upgrade"),
        (ONE_LINE + "questions = []\n" + TWO, "questions"),
        ('sentences = ["A.", "A."]\n' + TWO, "sentence 2: this sentence is already"),
        ("sentences = [“A.”]\n" + TWO, "line 1 has '“' .left double quotation mark. outside quotes"),
        (ONE_LINE + "seed = −1\n" + TWO, "line 2 has .*minus sign"),
        (ONE_LINE + TWO + 'engine = "none"', "system 2: unknown engine"),
        (ONE_LINE + TWO.replace('"b"', '"(spoilt)"'), "is taken"),
        (ONE_LINE + 'gold = 0\ngold_folder = "x"\n' + TWO, "needs gold trials"),
        (ONE_LINE + "max_listeners = 0\n" + TWO, "give 1 or more"),
        (ONE_LINE + 'listener_parameter = "PID={{%PID%}}"\n' + TWO, "only its name"),
        (ONE_LINE + 'completion_url = "example.org/done"\n' + TWO, "starts with https"),
        (ONE_LINE + 'completion_url = "https://x.test/{id}"\n' + TWO, "nothing fills {id}"),
        (ONE_LINE + 'screenout_url = "https://x.test/{code}"\n' + TWO, "nothing fills {code}"),
        (ONE_LINE + 'completion_code = " "\n' + TWO, "is empty"),
        (ONE_LINE + '[words]\nnxet = "Weiter"\n' + TWO, "unknown word 'nxet'"),
        (ONE_LINE + '[words]\ntrial = "{Nummer}"\n' + TWO, "use {number} or {total}"),
        (ONE_LINE + '[words]\nanswers = ["a", "b"]\n' + TWO, "give 7 labels"),
        (ONE_LINE + 'words = "absent.toml"\n' + TWO, "absent.toml: cannot read"),
        (ONE_LINE + "[listener_questions]\nage = { choices = [1] }\n" + TWO, "'age': write it as"),
        (ONE_LINE + '[listener_questions]\ncompletion_code = "X"\n' + TWO, "move it to the top"),
        ("[swap]", "--corpus"),
    ],
)
def test_a_mistake_names_the_file_and_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"^\S+study.toml: .*{message}"):
        recipe(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "content", "names"),
    [
        ("a.txt", "# mine\r\n{0}\r\n\r\n  \x1b[32m{1}\x1b[0m\r\n", "12"),
        ("a.data", '( x "{0}" )\n( y "She said \\"no\\"; he left." )', "xy"),
        ("a.csv", 'id,text\nx,"{0}"\n,\ny,{quoted}\n', "xy"),
        ("a.csv", "sep=;\nMy list;;\nSentence ;Note; ID\n{0};;x\n{quoted};;y\n", "xy"),
        ("a.csv", "text\n{0}\n{quoted}\n", "12"),
        ("a.csv", '"{0}"\n{quoted}\n', "12"),
        ("a.csv", "x|{0}\ny|{1}\n", "xy"),
        ("a.tsv", "name\ttext\nx\t{0}\ny\t{quoted}\n", "xy"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_sentence_files_as_people_save_them(tmp_path, name, content, names, encoding):
    text = content.format(*TEXTS, quoted='"She said ""no""; he left."')
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert [(line.name, line.text) for line in read_prompts(tmp_path / name)] == list(
        zip(names, TEXTS, strict=True)
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,text\nx,Yes, please.", "a.csv:2: more cells"),
        ("id,text\nx,", "a.csv:2: this row has no sentence"),
        ("nr,satz\n1,Guten Tag.", "a.csv:1: which column"),
        ("id,text\nx,One.\nx,Two.", "a.csv:3: the name 'x' is taken"),
        ('id,text\nx,"One.\ny,Two.', "a.csv:2: .*quote"),
        ("id\nx\ny", "a.csv:1: no column"),
        ("\n", "no sentences"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, content, message):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read_prompts(tmp_path / "a.csv")


def test_an_ssml_document_gives_its_sentences_with_their_markup(tmp_path):
    (tmp_path / "a.ssml").write_text(
        '<speak><prosody rate="50%"><s>Come in.</s><s>Sit, please!</s></prosody></speak>'
    )
    lines = read_prompts(tmp_path / "a.ssml")
    assert [line.text for line in lines] == ["Come in.", "Sit, please!"]
    assert lines[1].script[0].tokens[0].style.rate == 0.5


@given(st.lists(st.sampled_from(["text", "id", "a b", *',;|\t"\n '])).map("".join))
def test_any_table_is_read_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(content)
    try:
        assert all(line.text for line in read_prompts(path))
    except InputError as error:
        assert str(error).startswith(str(path))


def test_the_examples_are_the_papers_designs():
    def design(name, **options):
        return read_study_file(EXAMPLES / f"{name}.toml", **options).design

    chatr = design("chatr-subcosts")
    assert (len(chatr.systems), list(chatr.questions)) == (5, ["intonation", "continuity"])
    assert design("swapped-accent-groups", corpus="x").pairs == [("natural", "swapped")]
    assert design("vq-against-means").pairs == [("means", "vq")]
    assert design("engine-against-learned").scale_name == "ccr"


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u2009", "\u3000", " \u200b", " \ufeff", "\xad "])
def test_an_odd_space_is_a_space_outside_quotes_and_stays_inside(tmp_path, space):
    text = f'consent = "Oui\xa0?"  # it\'s\n  \n {ONE_LINE}scale = "mos" \n' + TWO.replace("[[", "[[ ")
    design = recipe(tmp_path, text.replace(" ", space)).design
    assert (design.consent, design.scale_name, design.systems) == ("Oui\xa0?", "mos", ["a", "b"])


def test_names_and_paths_may_hold_a_no_break_space(tmp_path):
    systems = TWO.replace('"b"', '"new\xa0one"') + 'folder = "my\xa0clips"'
    read = recipe(tmp_path, f'{ONE_LINE}baseline = "new\u202fone"\n{systems}')
    assert read.design.baseline == "new one" and read.sources["new one"]["folder"].endswith("my\xa0clips")


@given(st.lists(st.sampled_from([*"\xa0\u200b\"'#\n é", "\\"])).map("".join))
def test_mending_spaces_never_changes_valid_toml(text):
    for quoted in json.dumps(text, ensure_ascii=False), *(q + text + q for q in ("'", "'" * 3, '"' * 3)):
        document = f"a = {quoted}\nb = ['\xa0', {quoted}]"
        try:
            expected = tomllib.loads(document)
        except tomllib.TOMLDecodeError:
            continue
        assert parse_toml(document) == expected


def test_a_partial_translation_is_warned_of(tmp_path, caplog):
    recipe(tmp_path, f'{ONE_LINE}[words]\nlanguage = "de"\nnext = "Weiter"\n{TWO}')
    assert "stay in English: answers, welcome" in caplog.text and ", next," not in caplog.text


def test_no_kokoro_system_gets_more_effort_than_another(tmp_path):
    systems = recipe(tmp_path, f'{ONE_LINE}[defaults]\nengine = "kokoro"\n{TWO}').sources.values()
    assert [system["options"] for system in systems] == [{"effort": "off"}] * 2


@pytest.mark.parametrize("engine", ['engine = "piper"', ""])
def test_every_piper_system_is_vocoded_and_its_file_is_found_beside_the_study(tmp_path, engine):
    defaults = f'[defaults]\n{engine}\nengine_voice = "mine.onnx+3"\n'
    a, b = recipe(tmp_path, f"{ONE_LINE}{defaults}{TWO}vocode = false").sources.values()
    assert (a["options"], b["options"]) == ({"vocode": "on"}, {"vocode": "False"})
    assert a["engine_voice"] == f"{tmp_path}/mine.onnx+3"
