import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.core.errors import InputError
from ttsprosody.formats.utt_parser import Graph, Item, Node, Relation, format_value, parse, serialise, walk

ODD = """EST_File utterance
DataType ascii
version 2
EST_Header_End
Features max_id 9 ; type Text ;
Stream_Items
1 id _1 ; name ";" ; punc "0" ; count 0 ; whitespace " \n " ;
2 id _2 ; name "a \\"b\\" ; c" ; start F:standard+unisyn_start ; ev ( amp 3 ; in ( x "(" ;  )  ;  )  ; z 1 ;
3 ()
4 id _4 ; name orphan ;
End_of_Stream_Items
Relations
Relation Mine ; grouped 1 ;
7 3 0 0 0 5
5 2 9 0 7 0
9 1 0 5 0 0
End_of_Relation
Relation Empty ; ()
End_of_Relation
End_of_Relations
End_of_Utterance
"""


def shape(graph):
    def tree(nodes):
        return [(index[node.item], tree(node.daughters)) for node in nodes]

    index = {item: i for i, item in enumerate(graph.items)}
    relations = {name: (dict(r.features), tree(r.nodes)) for name, r in graph.relations.items()}
    return graph.features, [item.features for item in graph.items], relations


def test_odd_values_and_shuffled_rows_survive():
    graph = parse(ODD, "odd.utt")
    first, second, third, _ = graph.items
    assert (first.name, first.features["punc"], first.features["count"]) == (";", '"0"', "0")
    assert first.get("whitespace") == " \n "
    assert (second.name, second.get("start"), second.get("z")) == (
        'a "b" ; c',
        "F:standard+unisyn_start",
        "1",
    )
    assert [node.item for node in walk(graph.nodes("Mine"))] == [first, second, third]
    assert shape(parse(serialise(graph), "again")) == shape(graph)


def test_every_slt_file_survives_a_round_trip(slt):
    paths = sorted((slt / "festival/utts").glob("*.utt"))
    assert len(paths) == 1066
    for path in paths:
        text = path.read_text()
        graph = parse(text, path.name)
        again = serialise(graph)
        assert again.split("\nRelations\n")[0] == text.split("\nRelations\n")[0]
        assert again.count("\n") == text.count("\n")
        assert shape(parse(again, "again")) == shape(graph)


def test_festival_sees_the_same_graph_in_our_copy(saved, scheme, tmp_path):
    original = saved('She said "go; now" (twice).')
    (tmp_path / "copy.utt").write_text(serialise(parse(original.read_text(), "saved.utt")))
    scheme("".join(f'(utt.save (utt.load nil "{name}.utt") "{name}.out")' for name in ("saved", "copy")))
    copy = (tmp_path / "copy.out").read_text().replace("filename copy.utt", "filename saved.utt")
    assert copy == (tmp_path / "saved.out").read_text()


def test_every_truncation_is_one_line_with_a_place():
    for length in range(len(ODD) - 1):
        with pytest.raises(InputError, match=r"\Aodd.utt:\d+: [^\n]+\Z"):
            parse(ODD[:length], "odd.utt")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7 3 0 0 0 5", "7 3 0 0 5 5", ":15: the link to node 5"),
        ("7 3 0 0 0 5", "7 8 0 0 0 5", ":15: there is no item 8"),
        ("5 2 9 0 7 0", "5 2 9 0 0 0", ":15: nothing links to node 7"),
        ("name orphan ;", "name orphan", ":11: the feature 'name'"),
        ("End_of_Utterance\n", "End_of_Utterance\n" + ODD, ":23: more follows"),
    ],
)
def test_garbling_is_placed(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(ODD.replace(old, new), "odd.utt")


@given(st.text() | st.text('";()\\ \n0F:a'))
def test_any_text_can_be_a_value(value):
    item = Item({"name": format_value(value)})
    graph = Graph({}, [item], {"Word": Relation([Node(item)])})
    assert parse(serialise(graph), "x").nodes("Word")[0].item.name == value
