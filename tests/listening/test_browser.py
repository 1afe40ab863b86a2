"""Whole tests in Chromium, with the sound played in real time. SCREENSHOTS names a folder for pictures."""

import csv
import json
import os
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest
from browsing import chromium
from listening.sitting import burst_with_tone
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from ttsprosody.listening.analysis.report import cmos_report
from ttsprosody.listening.design.page_wording import ENGLISH


class Page:
    def __init__(self, driver, name):
        self.driver, self.name = driver, name

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def wait(self, selector, text=""):
        def found(driver):
            matches = driver.find_elements("css selector", selector)
            return next((one for one in matches if one.is_displayed() and text in one.text), None)

        return WebDriverWait(self.driver, 30, 0.05).until(found)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def check(self, screen):
        assert self.driver.execute_script("return document.documentElement.scrollWidth") <= self.width
        for button in self.driver.find_elements("css selector", "form:not([hidden]) .foot .next"):
            assert self.in_view(button)
        if folder := os.environ.get("SCREENSHOTS"):
            self.driver.save_screenshot(Path(folder, f"{self.name}-{screen}.png"))

    def in_view(self, element):
        """Whole, and with nothing on top of it."""
        script = """const box = arguments[0].getBoundingClientRect();
            const seen = (y) => document.elementFromPoint(box.x + box.width / 2, y) === arguments[0];
            return seen(box.top + 2) && seen(box.bottom - 2)"""
        return self.driver.execute_script(script, element)

    def resize(self, width, height):
        self.width = width
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@pytest.fixture
def page(tmp_path, request):
    with chromium(tmp_path / "profile") as driver:
        yield Page(driver, request.node.name[:24])


def answer_in_the_servers_place(port):
    """Once, as a tunnel does while the server behind it is down."""

    class Tunnel(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_error(404)

    with HTTPServer(("127.0.0.1", port), Tunnel) as tunnel:
        tunnel.timeout = 30
        tunnel.handle_request()


def test_by_keyboard_through_a_reload_and_a_crash(folder_study, serve, page):
    made = folder_study("practice = 1\ntraps = 1", sentences=2)
    process, url = serve(made)
    page.resize(1280, 720)
    page.driver.get(url)
    page.check("consent")
    page.press(Keys.TAB, Keys.SPACE, Keys.ENTER)
    page.wait("#volume .player:enabled")
    page.check("volume")
    page.press("a")
    page.wait("#volume .next:enabled")
    page.press(Keys.ENTER)
    for trial, key in enumerate("1746", 1):
        if trial == 2:
            page.wait("#trial h1", "Trial 1 of 3")
            page.driver.refresh()
        page.wait("#trial h1", f"Trial {trial - 1} of 3" if trial > 1 else "Practice 1 of 1")
        assert ("does not count" in page.find("#trial").text) == (trial == 1)
        page.wait("#trial [data-side=a]:enabled")
        page.press("b", "a")
        page.wait("#trial [data-side=b]:enabled")
        page.press(key, Keys.ENTER)
        assert not page.driver.find_elements("css selector", "#trial input:enabled, #trial input:checked")
        page.check("waiting")
        page.press("b")
        page.wait("#trial fieldset:enabled")
        page.press(key)
        page.check("trial")
        if trial == 3:
            process.kill()
            process.wait()
        page.press(Keys.ENTER)
        if trial == 3:
            page.wait("#problem", "not answering")
            page.check("offline")
            answer_in_the_servers_place(urlsplit(url).port)
            serve(made, urlsplit(url).port)
    code = page.wait("#code", "-").text
    page.check("done")
    fetched = page.driver.execute_script("return performance.getEntriesByType('resource').map(r => r.name)")
    assert fetched and all(name.startswith((url, f"blob:{url}")) for name in fetched)

    report = cmos_report(made)
    ((listener, reasons, _),) = report.results.listeners
    assert [vote.answers["intonation"] for vote in listener.votes] == [-3, 3, 0, 2]
    assert listener.code == code and report.text.startswith("SIMULATED")
    assert not any("less time" in reason for reason in reasons)
    page.find("#done .next").click()
    page.wait("#consent h1")


@pytest.mark.parametrize("scale", ["ccr", "mos"])
def test_phone(folder_study, serve, page, scale):
    questions = ["How natural is the intonation?", "How smooth is the speech?"][: 1 + (scale == "mos")]
    made = folder_study(f'scale = "{scale}"\npractice = 0\ntraps = 0\nquestions = {questions}', sentences=1)
    page.resize(375, 667)
    page.driver.get(serve(made)[1])
    page.find("#consent .next").click()
    assert page.find("#consent").is_displayed()
    page.check("consent")
    page.find("#consent input").click()
    page.find("#consent .next").click()
    page.wait("#volume .player:enabled").click()
    page.wait("#volume .next:enabled")
    page.check("volume")
    page.find("#volume .next").click()
    for trial in range(1, len(questions) + 1):
        page.wait("#trial h1", f"Trial {trial}")
        for side in "a" if scale == "mos" else "ab":
            page.wait(f"#trial [data-side={side}]:enabled").click()
        page.wait("#trial fieldset:enabled")
        page.check("unanswered")
        assert all(map(page.in_view, page.driver.find_elements("css selector", "#trial input")))
        for number in range(1, len(questions) + 1):
            assert not page.find("#trial .next").is_enabled()
            choice = page.find(f"input[name=q{number}][value='{number}']")
            assert choice.size["height"] >= 44
            choice.click()
        page.check("trial")
        page.find("#trial .next").click()
    page.wait("#code", "-")
    page.check("done")

    report = cmos_report(made)
    votes = report.results.listeners[0].listener.votes
    assert [vote.answers for vote in votes] == ([{"q1": 1, "q2": 2}] * 2 if scale == "mos" else [{"q1": 1}])
    page.driver.get(report.html.as_uri())
    assert (
        page.driver.execute_script("return [...document.images].map(i => i.naturalWidth > 0)").count(True) > 1
    )
    page.check("report")


@pytest.fixture
def recruiter():
    """A site on loopback that notes the addresses which are asked of it."""
    visits = []

    class Site(BaseHTTPRequestHandler):
        def do_GET(self):
            visits.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(b"<p id=paid>Paid")

    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{site.server_port}", visits
        site.shutdown()


def in_greek_letters(english):
    if isinstance(english, list):
        return [in_greek_letters(label) for label in english]
    return re.sub(r"(\{\w+\})|[A-Za-z]", lambda found: found[1] or chr(0x3B1 + ord(found[0]) % 17), english)


def test_paid_sitting_in_another_language_from_the_link_to_the_completion_address(
    folder_study, serve, page, recruiter, tmp_path
):
    site, visits = recruiter
    words = {key: in_greek_letters(value) for key, value in (ENGLISH | {"answers": list("abcdefg")}).items()}
    lines = [f"{key} = {json.dumps(value)}" for key, value in (words | {"language": "el"}).items()]
    (tmp_path / "greek.toml").write_text("\n".join(lines))
    settings = f"""title = "Δοκιμή"
        consent = "Όροι"
        instructions = "Οδηγίες <1>"
        questions = "Ποιο;"
        words = "greek.toml"
        listener_parameter = "PID"
        completion_url = "{site}/done?cc=7&who={{id}}"
        headphone_check = true
        max_listeners = 1
        practice = 1
        traps = 0
        [listener_questions]
        native = {{ question = "Ελληνικά;", choices = ["Ναι", "Όχι"], required = true }}
        town = "Πόλη;"
    """
    made = folder_study(settings, sentences=1, gold=1)
    url = serve(made)[1]

    def check(screen):
        assert not re.search("[A-Za-z]{2}", page.wait(f"#{screen}").text + page.driver.title)
        page.check(screen)

    def hear(screen, sides):
        for side in sides:
            page.wait(f"#{screen} [data-side={side}]:enabled")
            page.driver.execute_script("clips.forEach((clip) => (clip.audio.playbackRate = 8))")
            page.find(f"#{screen} [data-side={side}]").click()
            page.wait(f"#{screen} [data-side={side}] .status", words["heard"])

    def answer(screen, value):
        page.find(f"#{screen} input[value='{value}']").click()
        check(screen)
        page.find(f"#{screen} .next").click()

    page.resize(375, 667)
    page.driver.get(url)
    page.wait("#refused p", words["no_id"])
    check("refused")
    page.driver.get(link := f"{url}?STUDY=9&PID=5f3a")
    check("consent")
    page.find("#consent input").click()
    page.find("#consent .next").click()
    page.wait("#about select").send_keys("Ν")
    page.find("#about input").send_keys("Πάτρα")
    check("about")
    page.find("#about .next").click()
    hear("volume", "a")
    check("volume")
    page.find("#volume .next").click()
    for trial in range(6):
        page.wait("#headphones h1", f" {trial + 1} ")
        hear("headphones", "a")
        with build_opener(ProxyHandler({})).open(f"{url}headphones/{trial}?PID=5f3a") as sound:
            answer("headphones", burst_with_tone(sound.read()))
    page.wait("#instructions p", "Οδηγίες <1>")
    check("instructions")
    page.find("#instructions .next").click()
    for position, heading in enumerate(["practice", "trial", "trial"]):
        page.wait("#trial h1", words[heading].format(number=position or 1, total=2 if position else 1))
        if position == 2:  # as on another device
            page.driver.delete_all_cookies()
            page.driver.get(link)
        hear("trial", "ab")
        assert not visits
        answer("trial", position - 1)
    page.wait("#paid")
    assert visits[0] == "/done?cc=7&who=5f3a"

    page.driver.get(link)
    check("done")
    assert page.find("#done .back").get_attribute("href") == site + visits[0]
    assert not page.find("#done .next").is_displayed()
    report = cmos_report(made, screen=False)
    (row,) = csv.DictReader((made / "listeners.csv").read_text("utf-8-sig").splitlines())
    shown = [row[name] for name in ("listener_id", "headphones", "about_native", "about_town")]
    assert shown == ["5f3a", "passed", "Ναι", "Πάτρα"]
    assert [vote.answers["q1"] for vote in report.results.listeners[0].listener.votes] == [-1, 0, 1]


def test_b_follows_a_and_the_report_plays_the_stimuli(folder_study, serve, page, tmp_path):
    made = folder_study("b_follows_a = true\npractice = 0\ntraps = 0", sentences=2)
    page.resize(1280, 720)
    page.driver.get(serve(made)[1])
    page.press(Keys.TAB, Keys.SPACE, Keys.ENTER)
    page.wait("#volume .player:enabled").click()
    page.wait("#volume .next:enabled").click()
    page.wait("#trial .player:enabled").click()
    page.wait("#trial [data-side=b] .status", "Heard")
    page.wait("#trial fieldset:enabled")

    play = """const [done] = arguments, audio = document.querySelector("#stimuli audio");
        Object.assign(audio, { muted: true, onended: () => done(true), onerror: () => done(false) }).play()"""
    for choices in {}, {"output": tmp_path / "apart"}, {"simulate": 1}:
        page.driver.get(cmos_report(made, **choices).html.as_uri())
        page.find("#stimuli h2").click()  # a page may play only after a gesture
        assert len(page.driver.find_elements("css selector", "audio")) == 4
        assert page.driver.execute_async_script(play)
    for width in 1280, 375:
        page.resize(width, 720)
        page.driver.execute_script("arguments[0].scrollIntoView()", page.find("#stimuli"))
        page.check(f"report-{width}")
