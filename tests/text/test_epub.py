import io
import random
import re
import zipfile
from itertools import groupby
from pathlib import Path

import pytest
from lxml import etree
from needs import shared

from ttsprosody import InputError
from ttsprosody.text.reader import read_script

PACKAGE = """<package xmlns:dc="http://purl.org/dc/elements/1.1/"><metadata><dc:title>Tales</dc:title>
<dc:creator>Ann</dc:creator><dc:creator opf:role="ill">Bo</dc:creator>
<dc:language>en-GB</dc:language></metadata><manifest>
<item id="b" href="b.xhtml"/><item id="a" href="caf%C3%A9%201.xhtml"/>
<item id="c" href="cover.xhtml"/><item id="n" href="toc.ncx"
media-type="application/x-dtbncx+xml"/></manifest>
<spine><itemref idref="c" linear="no"/><itemref idref="a"/><itemref idref="b"/></spine></package>"""
NCX = """<ncx><navMap><navPoint><navLabel><text>One</text></navLabel>
<content src="caf%C3%A9%201.xhtml"/></navPoint>
<navPoint><navLabel><text>Two</text></navLabel><content src="b.xhtml#two"/></navPoint></navMap></ncx>"""
HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?><html xmlns="http://www.w3.org/1999/xhtml"><head><title/></head>'
)
FIRST = f'{HEAD}<body><h1>I</h1><p>Café<span epub:type="pagebreak" title="2"/> time.</p></body></html>'
FILES = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": '<container><rootfile full-path="O/book.opf"/></container>',
    "O/book.opf": PACKAGE,
    "O/toc.ncx": NCX,
    "O/café 1.xhtml": FIRST,
    "O/b.xhtml": f'{HEAD}<body><p>More.<a id="two"/></p><p>Rain.</p></body></html>',
}


def encryption(algorithm, uri):
    method = f'<e:EncryptionMethod Algorithm="{algorithm}"/><e:CipherReference URI="{uri}"/>'
    return {
        "META-INF/encryption.xml": f"<encryption><e:EncryptedData>{method}</e:EncryptedData></encryption>"
    }


def epub(changes=(), rename=str):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (FILES | dict(changes)).items():
            if content is not None:
                archive.writestr(rename(name), content)
    return file.getvalue()


def chapters(data):
    script = groupby(read_script(data, source="a.epub"), lambda sentence: sentence.chapter)
    return {
        chapter.title: " ".join(t.written or t.text for s in group for t in s.tokens)
        for chapter, group in script
    }


@pytest.mark.parametrize(
    "data",
    [
        epub(),
        epub({"O/café 1.xhtml": FIRST.replace("é", "&eacute;").replace(" time", "&nbsp;time")}),
        epub({"O/café 1.xhtml": FIRST.encode("utf-16")}),
        epub({"O/café 1.xhtml": FIRST.encode("cp1252")}),
        epub({"O/café 1.xhtml": "<H1>I</H1><P>Café time."}),
        epub(
            {"O/café 1.xhtml": '<!DOCTYPE html [<!ENTITY c "Café">]><html><h1>I</h1><p>&c; time.</p></html>'}
        ),
        epub({"O/book.opf": "\ufeff" + PACKAGE.replace("\n", "\r\n").replace("b.xhtml", "./x/../B.xhtml")}),
        epub({"O/book.opf": PACKAGE.replace("</spine>", '<itemref idref="a"/></spine>')}),
        epub({"mimetype": None, "META-INF/container.xml": None}),
        epub(encryption("http://www.idpf.org/2008/embedding", "O/font.otf")),
        epub(rename=lambda name: "Tales/" + name.replace("é", "e\u0301")),
        epub(rename=lambda name: name.replace("/", "\\")),
    ],
    ids=range(12),
)
def test_every_form_gives_the_clean_result(data):
    assert chapters(data) == {"One": "I Café time More", "Two": "Rain"}


def test_a_book_gives_its_title_author_and_language():
    first = next(read_script(epub()))
    assert (first.chapter.book.title, first.chapter.book.author) == ("Tales", "Ann")
    assert (first.tokens[0].text, first.tokens[0].style.speaker.language) == ("1", "en-GB")


def test_headings_stand_in_for_broken_contents():
    assert chapters(epub({"O/toc.ncx": "<ncx><"})) == {"I": "I Café time More Rain"}


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    "data, reason",
    [
        (b"", "damaged"),
        (epub()[:-100], "damaged"),
        (epub({"O/b.xhtml": None}), "damaged: it lacks 'o/b.xhtml'"),
        (epub(encryption("http://www.w3.org/2001/04/xmlenc#aes128-cbc", "O/b.xhtml")), "encrypted"),
        (epub({"O/b.xhtml": "word " * 1_000_000}), "expands past"),
        (epub({"O/b.xhtml": "<i></i>" * 100_000}), "expands past"),
        (epub({"O/b.xhtml": f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><p>&e9;</p>'}), "entities expand"),
        (epub({"O/book.opf": None}), "no EPUB"),
    ],
    ids=range(8),
)
def test_a_bad_book_is_refused_before_its_first_sentence(data, reason):
    with pytest.raises(InputError, match=f"^a.epub.*{reason}"):
        read_script(data, source="a.epub", folder=Path())


def test_a_book_that_may_come_from_a_request_must_be_small():
    data = epub(
        {"picture": random.Random(0).randbytes(100_000), "O/b.xhtml": "<p>word" * 10 + " " * 4_000_000}
    )
    assert next(read_script(data, folder=Path())).tokens
    with pytest.raises(InputError, match="use -f"):
        read_script(data)


def test_signs_and_the_entities_of_all_files_count_against_a_books_size():
    entities = f'<!DOCTYPE a [<!ENTITY a "{"word " * 160}"><!ENTITY b "{"&a;" * 30}">]>'
    pages = {f"O/{i}.xhtml": f"{entities}<p>{'&b;' * 30}</p>" for i in range(5)}
    listed = "".join(f'<item id="i{i}" href="{i}.xhtml"/><itemref idref="i{i}"/>' for i in range(5))
    for files in (pages | {"O/book.opf": f"<package>{listed}</package>"}, {"O/b.xhtml": "- _ " * 300_000}):
        with pytest.raises(InputError, match="expands past"):
            read_script(epub(files))


def test_nothing_outside_the_book_is_read(tmp_path):
    (secret := tmp_path / "secret.xhtml").write_text("<p>Secret</p>")
    entity = f'<!DOCTYPE a [<!ENTITY x SYSTEM "{secret.as_uri()}">]><p>&x;</p>'
    links = [str(secret), "../../secret.xhtml", secret.as_uri()]
    for change in (
        {"O/b.xhtml": entity},
        *({"O/book.opf": PACKAGE.replace("b.xhtml", link)} for link in links),
    ):
        with pytest.raises(InputError, match=r"it lacks|never read"):
            read_script(epub(change), folder=tmp_path)


def test_damage_anywhere_is_refused_or_harmless():
    choose, refused = random.Random(1), 0
    for _ in range(300):
        data = bytearray(epub())
        data[choose.randrange(len(data))] = choose.randrange(256)
        try:
            assert " ".join(chapters(bytes(data)).values()) == "I Café time More Rain"
        except InputError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    "data, cure",
    [
        (b"%PDF-1.7\n\xe2\xe3", "pdftotext 'my book'"),
        (epub({"mimetype": None, "word/document.xml": ""}), "pandoc"),
    ],
    ids=["pdf", "docx"],
)
def test_other_formats_are_told_how_to_be_converted(data, cure):
    with pytest.raises(InputError, match=cure):
        read_script(data, source="my book")


def test_alice_has_every_word_of_its_twelve_chapters_once_and_in_order():
    path = shared("books/alice.epub")
    found = [text for title, text in chapters(path.read_bytes()).items() if re.match("[IVX]+: ", title)]
    assert len(found) == 12
    for number, text in enumerate(found, 1):
        body = etree.fromstring(zipfile.ZipFile(path).read(f"epub/text/chapter-{number}.xhtml"))[1]
        assert re.findall(r"\w+", text) == re.findall(r"\w+", "".join(body.itertext()))


def test_georgia_uses_its_own_pronunciations(tokens, said):
    data = shared("books/georgia.epub").read_bytes()
    script = said(data)
    assert "bounded N/nɔrθ/ by Tennessee" in script and "Mobile/ˈmoʊbil/ Bay" in script  # ssml:ph
    assert set(re.findall(r"Alabama\b(?!['-])(?:/\w+/)?", script)) == {"Alabama/ˌæləˈbæmə/"}  # its lexicon
    assert not re.search(r"\b75[2-8]\b(?!,\d)", re.sub(r"[\d,]*,\d+", "", script))  # its page numbers
    given = re.findall(rb'ssml:ph="([^"]+)"', zipfile.ZipFile(io.BytesIO(data)).read("EPUB/georgia.xhtml"))
    spoken = "".join(token.ipa or "" for token in tokens(data))
    assert all(ipa.decode().replace(" ", "") in spoken for ipa in given)


@pytest.mark.parametrize("first", ['<p>Café</p><a id="two"/>', '<p>Café</p><img id="two" src="2.png"/>'])
def test_a_chapter_that_begins_after_a_files_last_word_has_the_next_file(first):
    changes = {"O/toc.ncx": NCX.replace("b.xhtml", "caf%C3%A9%201.xhtml"), "O/café 1.xhtml": first}
    assert chapters(epub(changes)) == {"One": "Café", "Two": "More Rain"}


def test_what_an_editor_puts_in_a_new_book_is_no_author_and_no_contents():
    start = NCX[: NCX.rindex("<navPoint>")].replace("One", "Start") + "</navMap></ncx>"
    book = epub({"O/toc.ncx": start, "O/book.opf": PACKAGE.replace("Ann", "Unknown")})
    assert list(chapters(book)) == ["I"] and next(read_script(book)).chapter.book.author == ""
