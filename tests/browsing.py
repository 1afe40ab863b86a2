"""Chromium, and the service's page in it."""

import os
from base64 import b64decode
from contextlib import contextmanager

from needs import need
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--mute-audio"),
    "--hide-scrollbars",
]


@contextmanager
def chromium(profile):
    os.environ["SE_OFFLINE"] = "true"
    options = webdriver.ChromeOptions()
    options.binary_location = need("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS, f"--user-data-dir={profile}"] + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with webdriver.Chrome(
        options, webdriver.ChromeService(need("chromedriver", "chromium-driver"))
    ) as driver:
        yield driver


class ServicePage:
    def __init__(self, driver, address):
        self.driver, self.address = driver, address

    def open(self, width=1120, height=1000):
        phone = width < 600
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": phone}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": phone})
        if self.driver.current_url.startswith("http"):
            self.run("sessionStorage.clear()")
        self.reload()

    def reload(self):
        self.driver.get(f"http://{self.address}/")
        self.settle()

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def run(self, expression, *arguments):
        return self.driver.execute_script(f"return {expression}", *arguments)

    def wait(self, expression):
        return WebDriverWait(self.driver, 90, 0.05).until(lambda _: self.run(expression))

    def settle(self):
        self.wait("!document.body.classList.contains('busy')")

    def speak(self, text):
        self.run("document.getElementById('text').value = arguments[0]", text)
        self.find("#speak").click()
        self.settle()

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)
        self.settle()

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()
        self.settle()

    @property
    def words(self):
        return self.run("[...document.querySelectorAll('#words .text')].map(word => word.textContent)")

    @property
    def ssml(self):
        return self.find("#ssml").get_property("textContent")

    def word(self, text):
        return self.driver.find_elements("css selector", "#words .word")[self.words.index(text)]

    def dot(self, text):
        return self.word(text).find_element("css selector", ".dot")

    def select(self, text):
        self.choose("#word", str(self.words.index(text)))

    def emphasise(self, text):
        self.select(text)
        self.word(text).find_element("css selector", ".text").click()
        self.settle()

    def drag(self, text, pixels_up):
        ActionChains(self.driver).drag_and_drop_by_offset(self.dot(text), 0, -pixels_up).perform()
        self.settle()

    def picture(self):
        """A PNG of the whole page."""
        size = self.driver.execute_cdp_cmd("Page.getLayoutMetrics", {})["cssContentSize"]
        asked = {"captureBeyondViewport": True, "clip": size | {"scale": 1}}
        return b64decode(self.driver.execute_cdp_cmd("Page.captureScreenshot", asked)["data"])
