"""Whole tests in Chromium, with the sound played in real time. SCREENSHOTS names a folder for pictures."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from needs import need
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from ttsprosody.listening.reporting import cmos_report

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--mute-audio"),
]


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
        if folder := os.environ.get("SCREENSHOTS"):
            self.driver.save_screenshot(Path(folder, f"{self.name}-{screen}.png"))

    def resize(self, width, height):
        self.width = width
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@pytest.fixture
def page(tmp_path, request, monkeypatch):
    monkeypatch.setenv("SE_OFFLINE", "true")
    options = webdriver.ChromeOptions()
    options.binary_location = need("chromium")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS, f"--user-data-dir={tmp_path / 'profile'}"] + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with webdriver.Chrome(
        options, webdriver.ChromeService(need("chromedriver", "chromium-driver"))
    ) as driver:
        yield Page(driver, request.node.name[:24])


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
            page.wait("#trial h1", "Trial 2 of 4")
            page.driver.refresh()
        page.wait("#trial h1", f"Trial {trial} of 4")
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
    page.resize(360, 740)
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
