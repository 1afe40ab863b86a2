import re
from itertools import groupby

import lxml.html
import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import shared

from ttsprosody import InputError
from ttsprosody.text.reader import read_script


def page(body):
    return f"<!DOCTYPE html><html><head><style>p {{ color: red }}</style></head><body>{body}</body></html>"


@pytest.mark.parametrize(
    "body, expected",
    [
        ("<h2>Harbour</h2>Boats came.<p>It was late", "Harbour | Boats came. | It was late"),
        ("<p>Drink H<sub>2</sub>O, <span class=cap>T</span>om.", "Drink H2O, Tom."),
        ("<script>a < b</script><nav>Home</nav><p hidden>No</p>Yes<i style='display:none'>no</i>", "Yes"),
        ("<ol start=3><li>Cut<li><p>Stir</p></ol><ul><li>Eat</ul>", "3, Cut | 4, Stir | Eat"),
        ("<table><tr><th>Tea<td>2<tr><td>Milk<td>3</table>", "Tea, 2 | Milk, 3"),
        ("Rain<br>Sun,<br>And then<br>more<br><br>End", "Rain | Sun, And then more | End"),
        ("<div class=poem>The hill<br>Was high</div>", "The hill Was high"),
        (
            'We ca<span class="pagenum">[Pg 7]</span>me.<sup><a href="#n">1</a></sup> So.[2] On',
            "We came. | So. | On",
        ),
        ('Go<a href="#fn1">1</a> to <a href="#s2">2</a> of 5 m<sup>2</sup>', "Go to 2 of 5 m²"),
        ("<h2>Contents</h2><p><a href=#a>One</a> <a href=#b>Two</a> <a href=#c>Six</a><p>Text", "Text"),
        (
            "<p>See <a href=a>this</a>, <a href=b>that</a> or even <a href=c>those</a>",
            "See this, that or even those",
        ),
        ("One<hr>Two<p>* * *</p>Three<hr>", "One | _1.6 Two | _1.6 Three"),
        ("<ruby>Tom<rt>no</rt></ruby> <del>was</del> is<img alt=x><!-- no --> &eacute; &c", "Tom is é &c"),
        ("<font>x " * 400 + "<script>no</script>end", None),
        ("One</body></html><p>Two", "One | Two"),
        ("<p>Contents<p><a href=#a>One</a> 1<p><a href=#b>Two</a><p><a href=#c>Six</a><p>Text", "Text"),
        ("<p><a href=#t>Part</a><p><a href=#t>One</a><p><a href=#t>Rain</a>", "Part | One | Rain"),
        ("<p class=MsoToc1>No<p><span style='mso-list:Ignore'>o&nbsp;</span>Pears", "Pears"),
        ("Go<a class=msocomanchor>[A1]</a><div style='mso-element:comment'>Fix it</div>", "Go"),
        ("<a href=//a.org>Go<span class=sr-only>(opens a tab)</span></a>", "Go"),
    ],
    ids=range(20),
)
def test_a_page_is_read_as_a_person_would(said, tokens, body, expected):
    if expected:
        assert said(page(body)) == expected
    else:
        assert [token.text for token in tokens(page(body))] == ["x"] * 400 + ["end"]


def test_a_page_gives_the_script_that_ssml_does():
    html = page('<p>I <em>never</em> said <b>that</b>.<p lang="de">Guten Tag.')
    ssml = """<speak><p>I <emphasis>never</emphasis> said <emphasis level="strong">that</emphasis>.</p>
        <p xml:lang="de">Guten Tag.</p></speak>"""
    assert list(read_script(html)) == list(read_script(ssml))


CLEAN = "<html><head>{}<title>T</title></head><body>\n<p>Café’s\nopen.</p>\n<p>Come in.</p></body></html>"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.format("").encode("utf-8-sig"),
        CLEAN.format('<meta charset="utf-8">').encode("utf-16"),
        CLEAN.format('<meta charset="utf-8">').encode("cp1252"),
        CLEAN.format('<meta charset="iso-8859-1">').encode("cp1252"),
        CLEAN.format('<meta charset="iso-8859-1">').encode(),
        CLEAN.format('<meta charset="macintosh">').encode("mac-roman"),
        CLEAN.format("").replace("\n", "\r\n").replace("é", "&eacute;").replace("’", "&#146;"),
        "<!-- saved from url -->\n" + CLEAN.format("").replace("</p>", "").replace("<p>", "<P ALIGN=left>"),
        '<?xml version="1.0"?>'
        + CLEAN.format('<script src="a"/><style/>').replace("Come", "<![CDATA[Come]]>"),
        "<div>Café’s open.</div><div>Come in.</div>",
    ],
    ids=range(10),
)
def test_every_form_gives_the_clean_result(said, content):
    assert said(content) == "Café's open. | Come in."


def test_tags_in_prose_are_not_spelled(said, tokens):
    text = "It is <b>very</b> late.<br>Tom &amp; Ann left."
    assert said(text, source="a.txt") == "It is very late. | Tom & Ann left."
    assert tokens(text)[2].style.emphasis == "strong"


def test_a_page_reads_only_the_lexicons_in_its_folder(said, tmp_path, caplog):
    lexeme = "<lexeme><grapheme>Go</grapheme><alias>Run</alias></lexeme>"
    (tmp_path / "a.pls").write_text(f"<lexicon>{lexeme}</lexicon>")
    html = f'<html><link rel="pronunciation" href="{tmp_path}/a.pls"><p>Go'
    assert said(html, folder=tmp_path) == "Run"
    assert said(html) == said(html, folder=tmp_path / "other") == "Go"
    assert "has no folder" in caplog.text and "outside" in caplog.text


def test_endless_unclosed_tags_are_refused():
    with pytest.raises(InputError, match="tags are open at once"):
        read_script(page("<b>" * 5000))


@given(
    st.lists(
        st.sampled_from(["<p>", "</p>", "<i>", "</i>", "<li>", "<td>", "<br>", "<h2>", "<ol>", " Word "])
    )
)
def test_tag_soup_loses_no_word(said, parts):
    assert said(page("".join(parts))).count("Word") == parts.count(" Word ")


def chapters(content, **options):
    script = groupby(read_script(content, **options), lambda sentence: sentence.chapter)
    return [(chapter, [token for s in group for token in s.tokens]) for chapter, group in script]


def test_headings_begin_chapters_in_html_and_markdown():
    html = '<html><title>Oz</title><meta name="author" content="Baum">'
    html += "<p>Hi<h1>Part</h1><h2>A</h2>a<h3>B</h3>b<h2>C</h2>c"
    markdown = "---\ntitle: Oz\nauthor: 'Baum'\n---\nHi\n# Part\n## A\na\n### B\nb\n## C\nc"
    for content in html, markdown:
        found = chapters(content)
        assert [(c.title, words[0].text) for c, words in found] == [("", "Hi"), ("A", "Part"), ("C", "C")]
        assert (found[0][0].book.title, found[0][0].book.author) == ("Oz", "Baum")


def test_oz_has_every_word_of_its_chapters_once_and_in_order():
    data = shared("books/oz.html").read_bytes()
    found = chapters(data, source="oz.html")
    assert [chapter.title.split(".")[0] for chapter, _ in found[2:]] == [str(n) for n in range(1, 25)]
    text = lxml.html.fromstring(data).text_content()
    expected = re.findall(
        r"[^\W_]+", text[text.rindex("THE WONDERFUL WIZARD OF OZ", 0, text.index("Dorothy lived")) :]
    )
    assert re.findall(r"[^\W_]+", " ".join(t.text for _, words in found[2:] for t in words)) == expected


def test_a_page_gives_its_authors_and_language_and_bold_that_is_undone_is_plain():
    head = '<html lang="ger"><meta name="author" content="Ann"><meta name="author" content="Bo">'
    [sentence] = read_script(f"{head}<h1>Hund</h1>")
    assert (sentence.chapter.book.author, sentence.tokens[0].style.speaker.language) == ("Ann, Bo", "de")
    [sentence] = read_script(page('<b style="font-weight:normal;">Go <b>on</b></b>'))
    assert [token.style.emphasis for token in sentence.tokens] == [None, "strong"]


def test_a_page_that_is_no_file_may_have_only_so_many_tags(tmp_path, monkeypatch):
    monkeypatch.setattr("ttsprosody.text.limits.UNFILED_TAGS", 20)
    with pytest.raises(InputError, match="over 20 tags; use -f"):
        read_script(page("<p>Go" * 20))
    assert len(list(read_script(page("<p>Go" * 20), folder=tmp_path))) == 20
