from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.dropin.ssml_repair import repair_ssml, split_documents
from ttsprosody.text.reader import read_script

PIECES = (
    "<speak> </speak> <p> </P> <s> </s> <emphasis> </emphasis> <br> <break> </break> <div> </b> & \n word"
)


@given(st.lists(st.sampled_from(PIECES.split(" ")), max_size=25))
def test_any_soup_keeps_its_words(pieces):
    text = " ".join(pieces)
    lines = text.splitlines(keepends=True)
    assert "".join(split_documents(lines)) == text
    for parts in ([text], split_documents(lines)):
        sentences = [sentence for part in parts for sentence in read_script(repair_ssml(part), markup=True)]
        assert sum(token.text == "word" for s in sentences for token in s.tokens) == pieces.count("word")


def test_a_line_waits_only_for_its_own_elements():
    lines = ["One\n", "<?xml version='1.0'?>\n", "<speak\n", ">Two\n", "</speak>\n", "1 < 3\n", "Four\n"]
    assert list(split_documents(lines)) == [lines[0], "".join(lines[1:5]), *lines[5:]]


def test_a_web_page():
    page = "<html><style>p {}</style><h1>News</h1><p>It <b>r</b>ained<img src=a.png><p>Twice</html>"
    script = read_script(repair_ssml(page), markup=True)
    assert [[token.text for token in s.tokens] for s in script] == [["News"], ["It", "rained"], ["Twice"]]
