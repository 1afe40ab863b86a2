import subprocess
import sys

import pytest

from ttsprosody.core.errors import InputError
from ttsprosody.text.xml_parser import parse_xml


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        ("AT&T < 3 ]]> caf&eacute; <![CDATA[<&>]]>", "AT&T < 3 ]]> café <&>"),
        ("a<!-- & -->b<?note x?>c", "abc"),
        ('<x:s y:k="1" xml:id="1 2">a &amp; b</x:s><a:b:c xml:id="1 2" xmlns="a b">c</a:b:c>', "a & bc"),
        ('<!DOCTYPE s [<!ENTITY e "<v:w>a</v:w>b">]><v:s>&e;&e;</v:s>', "abab"),
        ('<!DOCTYPE s [<!ENTITY % eacute "&x;">]>&eacute;', "é"),
        ('<!DOCTYPE s [<!ENTITY unused SYSTEM "a#b"><!ENTITY e "a">]>&e;', "a"),
        ("<s>" * 100 + "a" + "</s>" * 100, "a"),
    ],
)
def test_odd_documents_lose_no_text(xml, text):
    assert parse_xml(xml, "f").text == text


def test_our_limits_decide_and_not_the_smaller_ones_of_libxml2():
    assert len(parse_xml(f"<s>{'я' * 6_000_000}</s>", "f").text) == 6_000_000
    assert len(parse_xml(f'<!DOCTYPE s [<!ENTITY e "{"я" * 1000}">]>{"&e;" * 999}', "f").text) == 999_000


def test_names_keep_their_prefixes():
    (element,) = parse_xml('<v:s xmlns:v="urn:v" v:a="1" w:b="2" xml:lang="de"/>', "f").children
    assert (element.tag, element.attributes) == ("v:s", {"v:a": "1", "w:b": "2", "xml:lang": "de"})


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('<?xml version="1.0"?><speak>é & b &nbsp; <a b=', "c/>"),
        ('<!DOCTYPE s [<!ENTITY e "a">]>\n&e; <a b=', "c/>"),
        ("<s>A & B\n& ", "&what;</s>"),
        ("<v:s/>" * 200 + "\n<s>a</p>", " b"),  # libxml2 stops logging its lesser errors at 100
        ("<s>&#xD800;", "</s>"),
    ],
)
def test_an_error_gives_the_line_and_column_as_they_were_written(before, after):
    lines = before.split("\n")
    with pytest.raises(InputError, match=rf"^f:{len(lines)}: [^\n]+ \(column {len(lines[-1]) + 1}\)$"):
        parse_xml(before + after, "f")


@pytest.mark.parametrize(("text", "imported"), [("Hello.", False), ("<speak>Hello.</speak>", True)])
def test_only_markup_pays_for_importing_lxml(text, imported):
    code = f"import sys, ttsprosody; ttsprosody.say({text!r}); print('lxml' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == str(imported)
