"""The page, in Chromium."""

import time

import numpy as np
import pytest
import soundfile
from browsing import ServicePage, chromium
from espeaks import wait_until
from measuring import praat_pitch
from pipers import LJ, files
from selenium.webdriver import Keys
from serving import KEY

import ttsprosody
from ttsprosody.audio.sound import wav_bytes
from ttsprosody.service.server import create_app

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

    def fetch(kind="wav"):
        page.find(f"#{kind}").click()
        for _ in range(600):
            for path in tmp_path.glob(f"*.{kind}"):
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
        assert page.wait("document.getElementById('audio').duration") == pytest.approx(
            ttsprosody.say(TEXT, **choices).duration, abs=0.002
        )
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
    assert page.find("#word").get_property("value") == "3" and "emphasis" not in page.ssml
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
    page.press(Keys.TAB, "Go home now.", *[Keys.TAB] * 6, Keys.ENTER)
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
    page.press(*[Keys.TAB] * 4, Keys.SPACE)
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
    page.select("now.")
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


def test_a_words_sound_pause_and_speed_and_another_reading_are_heard_and_outlast_a_reload(page, download):
    page.speak(TEXT)
    page.choose("#voice", "slt")
    page.find("#pronunciation").send_keys("Ma ree", Keys.ENTER)
    page.choose("#pause", "0.5")
    page.select("may")
    page.choose("#pause", "0.5")
    page.select("row")
    page.find("#pronunciation").send_keys("/ɹaʊ/", Keys.ENTER)
    page.choose("#speed", "0.5")
    ssml = (
        '<speak><sub alias="Ma ree">Mary</sub><break time="500ms"/> may<break time="500ms"/> '
        '<prosody rate="-50%"><phoneme ph="ɹaʊ">row</phoneme></prosody> home.</speak>'
    )
    assert (page.ssml, page.words) == (ssml, TEXT.split())
    page.find("#another").click()
    page.settle()
    page.find("#text").send_keys(" Not yet spoken")
    page.reload()
    assert page.find("#text").get_property("value") == f"{TEXT} Not yet spoken"
    assert download().read_bytes() == wav(ssml, voice="slt", seed=1) != wav(ssml, voice="slt")
    page.find("#first").click()
    page.settle()
    assert download().read_bytes() == wav(ssml, voice="slt")


def test_a_file_opens_and_comes_back_as_mp3_and_captions(page, download, tmp_path):
    def open_file(name, content):
        (tmp_path / name).write_bytes(content)
        page.find("#file").send_keys(str(tmp_path / name))

    open_file("old.txt", "Café".encode("latin-1"))
    page.wait("document.getElementById('problem').textContent.includes('Save it as UTF-8')")
    open_file("note.md", "Go *home* now.".encode("utf-16"))
    page.wait("document.getElementById('ssml').textContent.includes('home</emphasis>')")
    page.choose("#model", "chatr")
    for tune, model in ("ours", "chatr"), ("engine", "engine"):
        page.find(f"#tunes .{tune} input").click()
        speech = ttsprosody.say("Go *home* now.", markup="markdown", model=model)
        for kind in "srt", "vtt":
            speech.save(tmp_path / "said.flac", timings=tmp_path / f"said.{kind}")
            expected = (tmp_path / f"said.{kind}").rename(tmp_path / "expected").read_text()
            assert download(kind).read_text() == expected
        samples, rate = soundfile.read(download("mp3"))
        assert len(samples) / rate == pytest.approx(speech.duration, abs=0.12)
        pitches = praat_pitch(samples, rate)[1], praat_pitch(speech.samples, speech.sample_rate)[1]
        assert np.percentile(pitches[0], 80) == pytest.approx(np.percentile(pitches[1], 80), rel=0.04)


def test_the_units_are_those_that_explain_gives_and_a_switch_plays_on(page, download):
    text = "The morning train was nearly an hour late."
    page.find("#replay").click()
    page.speak(text)
    assert not page.find("#selection").is_displayed()
    page.choose("#voice", "slt")
    for model in "accent-groups", "chatr":
        page.choose("#model", model)
        units = ttsprosody.explain(text, voice="slt", model=model).units
        drawn = page.run("[...document.querySelectorAll('.unit')].map(bar => Number(bar.dataset.unit))")
        assert sorted(set(drawn)) == list(range(len(units)))
        assert page.run("document.querySelectorAll('.join').length") == sum(bool(u.join) for u in units)
        page.word("train").find_element("css selector", ".unit").click()
        unit = next(unit for unit in units if "train" in unit.text)
        cells = page.run("[...document.querySelector('#costs tr + tr').cells].map(cell => cell.textContent)")
        assert float(cells[-2]) == pytest.approx(sum(unit.chosen.costs.values()), abs=0.02)
        assert page.find("#subcosts").is_displayed() == (model == "chatr")
    assert cells[0].startswith(unit.chosen.recording) and "emphasis" not in page.ssml

    # Played so slowly that it does not end while the service answers.
    audio = page.find("#audio")
    page.run("Object.assign(arguments[0], {defaultPlaybackRate: 0.0625, playbackRate: 0.0625})", audio)
    for switch in "joins", "slope", "difference":
        page.run("(arguments[0].currentTime = 0.5, arguments[0].play())", audio)
        page.find(f"#{switch}").click()
        page.settle()
        assert audio.get_property("currentTime") >= 0.5 and not audio.get_property("paused")
    page.find("#play").click()
    assert download().read_bytes() == wav(
        text, voice="slt", model="chatr", joins=False, subcosts="difference"
    )
    assert page.find("#costs").is_displayed()


@pytest.mark.parametrize("pronunciation", ["!!", "/ /"])
def test_a_pronunciation_cannot_remove_its_word(pronunciation):
    body = {"text": "Hi there", "edits": {"1": {"pronunciation": pronunciation}}}
    response = create_app({}, ["localhost"]).test_client().post("/page", json=body)
    assert response.status_code == 400 and "has no letters" in response.text


def test_every_model_is_described(page):
    for name in ttsprosody.voices()[0].info.models:
        page.run("(document.getElementById('text').value = '')")  # so that nothing is spoken
        page.choose("#model", name)
        assert page.find("#about").text.startswith(name) and "another package" not in page.find("#about").text


@pytest.mark.parametrize("engine, engine_voice", [("espeak", "vi"), ("piper", LJ)])
def test_the_switch_agrees_that_the_engines_tune_is_kept(page, engine, engine_voice):
    if engine == "piper":
        files()
        page.reload()
    page.speak("Go.")
    page.choose("#engine", engine)
    page.choose("#engine-voice", engine_voice)
    assert page.find("#kept").is_displayed() and page.find("#tunes .engine input").is_selected()
    assert not page.find("#tunes .ours input").is_enabled()
    page.choose("#model", "line")
    assert not page.find("#kept").is_displayed() and page.find("#tunes .ours input").is_selected()


@pytest.mark.parametrize("text", [TEXT, "Go.\n\n" * 6])
def test_a_phone_shows_the_words_on_its_first_screen(page, text):
    page.open(360, 640)
    page.speak(text)
    box = page.run("document.querySelector('#words .word').getBoundingClientRect().toJSON()")
    assert box["top"] >= 0 and box["bottom"] <= 641
    assert page.run("scrollY") == 0 or text != TEXT


def test_a_page_of_another_origin_cannot_speak(page):
    port = page.address.split(":")[1]
    page.driver.get(f"http://localhost:{port}/status")  # the same service under another name
    post = "fetch(arguments[0], {method: 'POST', body: 'Hi.', mode: 'no-cors'}).then(answer => answer.status)"
    assert page.run(post, f"http://localhost:{port}/say") == 200
    page.run(f"{post}.catch(() => 0)", f"http://{page.address}/say")
    assert any("/say" in e["message"] and "403" in e["message"] for e in page.driver.get_log("browser"))


def test_the_page_asks_for_the_key_once_and_speaks_with_the_defaults(driver, deployed, tmp_path):
    page = ServicePage(driver, deployed.http)
    page.open()
    page.find("#key").send_keys("wrong", Keys.ENTER)
    page.wait("document.querySelector('[role=alert]')?.textContent.includes('not this service')")
    assert page.run("getComputedStyle(document.querySelector('.card')).borderRadius") == "14px"
    page.find("#key").send_keys(KEY, Keys.ENTER)
    page.wait("document.querySelectorAll('#words .word').length")
    page.reload()
    page.speak("Use SQL now.")
    assert page.words[::2] == ["Use", "now."] and page.run("document.cookie") == ""
    driver.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    for kind in "wav", "mp3":
        page.find(f"#{kind}").click()
        wait_until((tmp_path / f"speech.{kind}").exists)
    assert (tmp_path / "speech.wav").read_bytes() == wav("Use SQL now.", **deployed.defaults)
    driver.delete_all_cookies()  # as when the service has restarted
    page.find("#speak").click()
    page.wait("document.getElementById('key')")
    assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []
