"""The site that `make docs` builds."""

import re
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import lxml.html
import pytest
from browsing import chromium
from needs import ROOT
from selenium.webdriver.support.wait import WebDriverWait

import ttsprosody

LOADED = "//@src | //@srcset | //@poster | //object/@data | //link/@href"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A strict build fails on a broken link or anchor, and on a page that mkdocs.yml leaves out."""
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture(scope="module")
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


def wait(browser, expression):
    return WebDriverWait(browser, 60, 0.05).until(lambda _: browser.execute_script(f"return {expression}"))


def test_no_page_or_style_names_a_resource_elsewhere(site):
    loaded = [url for page in site.rglob("*.html") for url in lxml.html.parse(page).xpath(LOADED)]
    for style in site.rglob("*.css"):
        loaded += re.findall(r"""(?:url\(|@import\s+(?!url))["']?([^"')]+)""", style.read_text())
    assert len(loaded) > 100
    assert [url for url in loaded if re.match(r"(https?:)?//", url)] == []


def test_search_works_and_fetches_only_from_the_site(browser, address):
    browser.set_window_size(1400, 900)
    browser.get(address + "api.html")
    browser.find_element("css selector", ".md-search__input").send_keys("Levenshtein")
    wait(browser, "document.querySelector('.md-search-result__link[href*=\"papers.html\"]')")
    fetched = wait(browser, "performance.getEntriesByType('resource').map(entry => entry.name)")
    assert [url for url in fetched if not url.startswith(address)] == []


def test_every_clip_has_a_player_that_opens_it_straight_from_the_folder(browser, site):
    browser.get((site / "samples.html").as_uri())
    wait(
        browser, "[...document.querySelectorAll('audio')].every(player => player.readyState || player.error)"
    )
    seconds = wait(browser, "[...document.querySelectorAll('audio')].map(player => player.duration || 0)")
    assert len(seconds) == len(list((ROOT / "docs/samples").glob("*.mp3")))
    assert min(seconds) > 1


def test_the_reference_has_every_exported_name_and_the_options(site):
    page = lxml.html.parse(site / "api.html").getroot()
    entries = {name: page.get_element_by_id(f"ttsprosody.{name}").getparent() for name in ttsprosody.__all__}
    for name in ("say", "predict", "Synthesiser"):
        assert "Scales the pitch movement" in entries[name].text_content()


def test_a_link_out_of_docs_leads_to_a_copy_of_the_file(site):
    (target,) = set(lxml.html.parse(site / "papers.html").xpath("//a[.='models/chatr/costs.py']/@href"))
    assert "def threshold_cost" in lxml.html.parse(site / target).getroot().text_content()
    notebook = "examples/selectors.ipynb"
    assert (site / "checkout" / notebook).read_bytes() == (ROOT / notebook).read_bytes()
