"""MkDocs hooks, which let one set of pages read well both as plain files and as a site.

| In a page | On the site |
|---|---|
| a link to an MP3 file | a player, under the link |
| a link to a file outside docs/ | a link to a copy of it, under checkout/ |
| `<!-- api: say stream -->` | the reference for those names, from their docstrings |

README.md is the home page.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS, README = ROOT / "docs", ROOT / "README.md"
LINK_TARGET = re.compile(r"(?<=\]\()[^\s()#:]+(?=[)#])")  # without its anchor
CLIP_LINK = re.compile(r'<a href="([^"]+\.mp3)">.*?</a>', re.DOTALL)
PLAYER = r'<span class="clip">\g<0><audio controls preload="metadata" src="\1"></audio></span>'
API_COMMENT = re.compile(r"<!-- api: (.*?) -->")
# Files with these suffixes are shown as pages, since a browser might only download them.
LISTINGS = {"", ".conf", ".py", ".scm", ".sh", ".ssml", ".toml", ".txt"}

sources: dict[str, Path] = {}  # where each page is in the checkout, by its path on the site


def site_path(path: Path) -> str:
    """Return where a file of the checkout goes on the site."""
    if path == README:
        return "index.md"
    if path.is_relative_to(DOCS) and path.suffix not in LISTINGS:
        return path.relative_to(DOCS).as_posix()
    return f"checkout/{path.relative_to(ROOT).as_posix()}" + (".md" if path.suffix in LISTINGS else "")


def linked_file(page: Path, target: str) -> Path | None:
    """Return the file of the checkout that a link leads to, if there is one."""
    path = (page.parent / target).resolve()
    return path if path.is_file() and path.is_relative_to(ROOT) else None


def linked_files(pages: list[Path]) -> Iterator[Path]:
    """Yield the pages, and every file that their links reach."""
    waiting, seen = list(pages), set(pages)
    while waiting:
        yield (path := waiting.pop())
        if path.suffix == ".md":
            for target in LINK_TARGET.findall(path.read_text(encoding="utf-8")):
                if (linked := linked_file(path, target)) and linked not in seen:
                    seen.add(linked)
                    waiting.append(linked)


def listing(path: Path) -> str:
    """Return a page that shows a source file, and stays out of the search."""
    code = f"``````{path.suffix[1:]}\n{path.read_text(encoding='utf-8')}\n``````"
    return f"---\nsearch: {{exclude: true}}\n---\n# `{path.relative_to(ROOT).as_posix()}`\n\n{code}\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the README, and the files outside docs/ that the pages link to."""
    sources.clear()
    for path in linked_files([README, *DOCS.rglob("*.md")]):
        uri = site_path(path)
        sources[uri] = path
        if uri not in files.src_uris:
            content = listing(path) if path.suffix in LISTINGS else path.read_bytes()
            files.append(File.generated(config, uri, content=content))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point each link at its file's place on the site, and expand the `api` comments."""
    source = sources[page.file.src_uri]
    if source.suffix != ".md":
        return markdown

    def moved(target: re.Match[str]) -> str:
        if not (path := linked_file(source, target[0])):
            return target[0]  # MkDocs reports a broken link
        return Path(os.path.relpath(site_path(path), Path(page.file.src_uri).parent)).as_posix()

    def reference(comment: re.Match[str]) -> str:
        return "\n\n".join(f"::: ttsprosody.{name}" for name in comment[1].split())

    return API_COMMENT.sub(reference, LINK_TARGET.sub(moved, markdown))


def on_page_content(html: str, **_: object) -> str:
    """Give each link to a clip a player, and unescape the bars in a table's code, as GitHub does."""
    html = re.sub(r"<td.*?</td>", lambda cell: cell[0].replace("\\|", "|"), html)
    return CLIP_LINK.sub(PLAYER, html)
