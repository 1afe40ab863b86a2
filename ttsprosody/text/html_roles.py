"""Tell what an HTML element is for: which are no part of the text, and which are verse or scene breaks."""

import re
from itertools import groupby

from ttsprosody.text.xml_parser import Element

_SILENT_ELEMENTS = re.compile(
    """title|style|script|noscript|template|nav|menu|svg|annotation(?:-xml)?|rt|rp|del|select|datalist|textarea
    |button|iframe|noembed|canvas|audio|video|dialog|xml""",
    re.VERBOSE,
)
# From EPUB's `type`, ARIA's `role`, and the classes of Gutenberg, Wikipedia, Word and common generators.
_NAVIGATION = re.compile(
    "toc|loi|lot|landmarks|page-?list|navigation|nav|navbar|navbox|breadcrumbs?|skip-link|mw-jump-link"
    "|msotoc(?:[1-9]|heading)"
)
_MARK = re.compile(
    """(?:x-ebookmaker-)?page-?(?:break|num|number|no)|linenum|noteref|backlink|fnanchor|footnote-(?:ref|back(?:ref)?)
    |mso(?:foot|end)notereference|sdfootnoteanc|mw-(?:ref|editsection|cite-backlink)|headerlink
    |msocomanchor|msocommentreference|sr-only|visually-?hidden|screen-reader-text""",
    re.VERBOSE,
)
_LONGEST_MARK = 30  # characters; some books put their text inside a page break
_NOTE_LABEL = re.compile(r"[\[({]?(?:\d{1,4}|[a-z]|[*†‡§¶#↩↑^\ufe0e]{1,3}|note \d{1,3})[\])}]?")
_HIDDEN = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden|mso-element\s*:\s*comment")
_WORD_LABEL = re.compile(r"(?i)mso-list\s*:\s*ignore")
_FEWEST_LINKS = 3  # in a table of contents that is not marked as one
_LONGEST_ENTRY = 120  # characters
_LINKED_SHARE = 0.7  # of a list's letters; if so many are links into the same work, it is navigation
_VERSE = re.compile("poem|poetry|verse|stanza|song|hymn")


def attribute(element: Element, name: str) -> str:
    """Return the value of an attribute that has a namespace prefix, such as `ssml:ph` for `ph`, or ""."""
    return next((value for key, value in element.attributes.items() if key.endswith(f":{name}")), "")


def roles(element: Element) -> list[str]:
    """Return an element's EPUB types, ARIA roles and classes, in lower case and without their prefixes."""
    if not element.attributes:
        return []
    given = (
        attribute(element, "type"),
        element.attributes.get("role", ""),
        element.attributes.get("class", ""),
    )
    return [word.rpartition(":")[2].removeprefix("doc-") for word in " ".join(given).lower().split()]


def is_verse(element: Element) -> bool:
    """Tell whether an element is marked as verse, whose line ends do not end sentences."""
    return any(map(_VERSE.fullmatch, roles(element)))


def is_silent(element: Element) -> bool:
    """Tell whether an element is code, hidden, a page number or the mark of a note."""
    given = element.attributes
    if _SILENT_ELEMENTS.fullmatch(element.name):
        return True
    is_hidden = (
        "hidden" in given or given.get("aria-hidden") == "true" or _HIDDEN.search(given.get("style", ""))
    )
    if is_hidden and element.name not in ("html", "body"):  # some pages hide until their scripts have run
        return True
    if _WORD_LABEL.search(given.get("style", "")):  # Word's bullets are letters in a font of symbols
        return _is_small(element) and len(element.text.strip()) == 1 and not element.text.strip().isdigit()
    if any(map(_MARK.fullmatch, roles(element))):
        return _is_small(element)
    return element.name in ("a", "sup") and _is_small(element) and _is_note_mark(element)


def _is_small(element: Element, longest: int = _LONGEST_MARK) -> bool:
    """Tell whether an element holds no more than a mark does, without reading all of a large one."""
    nodes, size = [element], 0
    for node in nodes:  # it grows
        if len(nodes) + len(node.children) > longest:
            return False
        nodes += (child for child in node.children if isinstance(child, Element))
        size += sum(len(child.strip()) for child in node.children if isinstance(child, str))
    return size <= longest


def _is_note_mark(element: Element) -> bool:
    """Tell whether an element is a link to a note that says so only by its form: raised, or in brackets."""
    inner = [child for child in element.children if isinstance(child, Element)]
    links = [
        link for link in (element, *inner) if link.name == "a" and "#" in link.attributes.get("href", "")
    ]
    if not links or not _NOTE_LABEL.fullmatch(label := links[0].text.strip()):
        return False
    is_raised = any(part.name == "sup" for part in (element, *inner))
    return (
        is_raised
        or not label.isalnum()
        or bool(re.search(r"(?i)#_?(?:f|ft|e)?n(?:ote)?[\d_:-]|note", links[0].attributes["href"]))
    )


def is_navigation(element: Element) -> bool:
    """Tell whether an element is marked as a menu or a table of contents."""
    is_marked = element.name == "nav" or any(map(_NAVIGATION.fullmatch, roles(element)))
    return (
        is_marked and element.name != "html" and (element.name != "body" or bool(attribute(element, "type")))
    )


def is_list_of_links(element: Element) -> bool:
    """Tell whether a block is an unmarked table of contents: little but links into the same work."""
    links = _inner_links(element)
    if len(links) < _FEWEST_LINKS or any(element.find("table")):  # tables in a table lay out a page
        return False
    if any(any(link.find("a")) for link in links):  # their tags were never closed
        return False
    rows = [row for row in element.find("tr") if row.text.strip()]
    if rows and all(_opens_with_link(row) and len(row.text.split()) < 30 for row in rows):
        return any("#" in link.attributes["href"] for link in links) or _is_mostly(links, element)
    return _is_mostly(links, element)


def contents_lines(element: Element) -> set[int]:
    """Return the indices of the children that are a table of contents with a paragraph for each link."""
    children = [(i, child) for i, child in enumerate(element.children) if isinstance(child, Element)]
    runs = (list(run) for is_link, run in groupby(children, lambda c: _is_link_line(c[1])) if is_link)
    # The lines of a heading may all link back to the contents.
    lists = (
        run for run in runs if len({_inner_links(p)[0].attributes["href"] for _, p in run}) >= _FEWEST_LINKS
    )
    return {index for run in lists for index, _ in run}


def _is_link_line(element: Element) -> bool:
    """Tell whether an element is a short paragraph with no letter outside its links into the same work."""
    if element.name != "p" or not _is_small(element, _LONGEST_ENTRY) or not (links := _inner_links(element)):
        return False
    return any(link.text.strip() for link in links) and _is_mostly(links, element, 1.0)


def _inner_links(element: Element) -> list[Element]:
    """Return the links under an element that lead to no other site and to no note."""
    links = (link for link in element.find("a") if "href" in link.attributes)
    return [
        link for link in links if not re.match(r"\w+:|//", link.attributes["href"]) and not is_silent(link)
    ]


def _opens_with_link(row: Element) -> bool:
    """Tell whether a table's row begins with a link, as a chapter's number often does."""
    return any(row.text.strip().startswith(link.text.strip() or "\0") for link in _inner_links(row)[:1])


def _is_mostly(links: list[Element], element: Element, share: float = _LINKED_SHARE) -> bool:
    """Tell whether the links hold most of the element's letters."""
    linked = sum(map(str.isalpha, "".join(link.text for link in links)))
    return linked >= share * sum(map(str.isalpha, element.text))
