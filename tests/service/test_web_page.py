"""The page, in Chromium."""

import time

import numpy as np
import pytest
import soundfile
from browsing import ServicePage, chromium
from measuring import praat_pitch
from selenium.webdriver import Keys

import ttsprosody
from ttsprosody.audio.sound import wav_bytes

TEXT = "Mary may row home."


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture
def page(driver, service):
    opened = ServicePage(driver, service)
    opened.open()
    yield opened
    # A script's error, or anything that the page's policy blocked.
    assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []


@pytest.fixture
def download(page, tmp_path):
    page.driver.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )

    def fetch():
        page.find("#download").click()
        for _ in range(600):
            for path in tmp_path.glob("speech*.wav"):
                return path.rename(tmp_path / "last")
            time.sleep(0.05)
        pytest.fail("nothing was downloaded")

    return fetch


def wav(text, **choices):
    speech = ttsprosody.say(text, **choices)
    return wav_bytes(speech.samples, speech.sample_rate)


def heights(page, word, tune):
    """A curve's points in Hz, as a reader would take them from the axis."""
    line = page.word(word).find_element("css selector", f"polyline.{tune}")
    ys = page.run("[...arguments[0].points].map(p => p.matrixTransform(arguments[0].getScreenCTM()).y)", line)
    ticks = "[...document.querySelectorAll('#axis div')]"
    axis = np.array(page.run(f"{ticks}.map(t => [t.getBoundingClientRect().top, parseInt(t.dataset.label)])"))
    return np.exp(np.polyval(np.polyfit(axis[:, 0], np.log(axis[:, 1]), 1), ys))


def test_it_plays_draws_and_downloads_both_tunes(page, download, own_voice):
    page.speak(TEXT)
    assert page.words == TEXT.split()
    page.wait("document.querySelector('.heard')")
    page.choose("#engine-voice", "en-gb-scotland")
    page.choose("#voice", "mine")
    page.choose("#model", "tilt")
    for tune, model in ("ours", "tilt"), ("engine", "engine"):
        choices = {"engine_voice": "en-gb-scotland", "voice": own_voice, "model": model}
        page.find(f"#tunes .{tune} input").click()
        assert page.find("#audio").get_property("src") == page.find("#download").get_property("href")
        path = download()
        assert path.read_bytes() == wav(TEXT, **choices)
        times, f0 = praat_pitch(*soundfile.read(path))
        for word, text in zip(ttsprosody.say(TEXT, **choices).words, TEXT.split(), strict=True):
            drawn = heights(page, text, tune)
            measured = np.interp(np.linspace(word.start, word.end, len(drawn)), times, f0)
            assert np.median(np.abs(drawn / measured - 1)) < 0.03
    loaded = page.run("performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and all(name.startswith(f"http://{page.address}/") for name in loaded)


def test_a_click_and_a_drag_give_the_ssml_that_is_heard(page, download):
    page.speak(TEXT)
    before = np.median(heights(page, "row", "ours"))
    page.drag("row", 30)
    moved = float(page.find("#pitch").get_property("value"))
    assert moved >= 2 and 12 * np.log2(np.median(heights(page, "row", "ours")) / before) == pytest.approx(
        moved, abs=0.4
    )
    page.word("home.").click()
    page.settle()
    edited = f'<prosody pitch="+{moved:g}st">row</prosody> <emphasis level="strong">home</emphasis>'
    ssml = f"<speak>Mary may {edited}.</speak>"
    assert page.ssml == ssml
    assert download().read_bytes() == wav(ssml)
    page.find("#adopt").click()
    page.settle()
    assert (page.find("#text").get_property("value"), page.ssml, page.words) == (ssml, ssml, TEXT.split())


def test_the_keyboard_does_it_all_and_a_screen_reader_is_told(page):
    page.run("document.getElementById('text').value = ''")
    page.press(Keys.TAB, "Go home now.", *[Keys.TAB] * 5, Keys.ENTER)
    page.press(Keys.TAB, Keys.TAB, Keys.LEFT)
    assert page.find("#words").get_attribute("data-tune") == "engine"
    page.press(*[Keys.TAB] * 3, Keys.RIGHT, Keys.ENTER, Keys.RIGHT, Keys.DOWN, Keys.DOWN)
    assert (
        page.ssml
        == '<speak>Go <emphasis level="strong">home</emphasis> <prosody pitch="-2st">now</prosody>.</speak>'
    )
    assert page.driver.switch_to.active_element == page.word("now.")
    assert page.word("now.").accessible_name.endswith("hertz, −2 semitones")
    assert page.find("#status").get_property("textContent") == "now. −2 semitones"
    assert page.word("home").get_attribute("aria-pressed") == "true"
    nodes = page.driver.execute_cdp_cmd("Accessibility.getFullAXTree", {})["nodes"]
    controls = [n for n in nodes if any(p["name"] == "focusable" for p in n.get("properties", ()))]
    assert len(controls) > 15 and all(node["name"]["value"] for node in controls)
    page.press(Keys.DELETE)
    assert "prosody" not in page.ssml
    page.press(*[Keys.TAB] * 3, Keys.RIGHT)
    assert '<prosody pitch="+0.5st">now' in page.ssml
    page.press(Keys.TAB, Keys.SPACE)
    assert page.ssml == "<speak>Go home now.</speak>"


def test_it_fits_a_small_phone_and_obeys_a_finger(page):
    page.open(320, 1400)
    page.speak(f"Go {'long' * 12} now.")
    assert page.run("document.documentElement.scrollWidth") == 320

    def touch(element, *rises):
        box = page.run("arguments[0].getBoundingClientRect().toJSON()", element)
        points = [
            [{"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2 - up}] for up in (0, *rises)
        ]
        for kind, at in zip(["Start", *["Move"] * len(rises), "End"], [*points, []], strict=True):
            page.driver.execute_cdp_cmd(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": at}
            )

    touch(page.dot("Go"), 20, 30)
    page.wait("document.getElementById('ssml').textContent.includes('st\">Go</prosody>')")
    touch(page.word("now.").find_element("css selector", ".text"))
    page.wait("document.getElementById('ssml').textContent.includes('now</emphasis>')")


def test_mistakes_and_warnings_are_shown_and_text_stays_text(page):
    page.speak("<speak>Hello")
    assert page.find("[role=alert]").text.startswith("Line 1: ")
    page.speak("<speak><odd>Hello</odd></speak>")
    assert page.find("[role=alert]").text == "" and "<odd> is not supported" in page.find("#warnings").text
    page.speak("A <img src=x> tag")
    assert page.ssml == "<speak>A &lt;img src=x&gt; tag</speak>" and "<img" in " ".join(page.words)
    assert page.run("document.images.length") == 0
    page.speak("…")
    assert page.words == [] and "no words" in page.find("#warnings").text


def test_a_page_of_another_origin_cannot_speak(page):
    port = page.address.split(":")[1]
    page.driver.get(f"http://localhost:{port}/status")  # the same service under another name
    post = "fetch(arguments[0], {method: 'POST', body: 'Hi.', mode: 'no-cors'}).then(answer => answer.status)"
    assert page.run(post, f"http://localhost:{port}/say") == 200
    page.run(f"{post}.catch(() => 0)", f"http://{page.address}/say")
    assert any("/say" in e["message"] and "403" in e["message"] for e in page.driver.get_log("browser"))
