"""Photograph the service's page in Chromium, with two words edited and an accent group picked.

python docs/images/page.py OUT.png [PHONE.png]

The second picture is a phone's first screen after Speak.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

from browsing import ServicePage, chromium
from serving import running_service


def main(output, phone_output=None):
    with tempfile.TemporaryDirectory() as profile, running_service() as address, chromium(profile) as driver:
        page = ServicePage(driver, address)
        page.open(1120, 800)
        page.find("#replay").click()  # or the picture would catch it playing
        page.choose("#model", "accent-groups")
        page.emphasise("hour")
        page.drag("you", 24)
        page.word("train").find_element("css selector", ".unit").click()
        page.find("#replay").click()
        Path(output).write_bytes(page.picture())
        if phone_output:
            page.open(375, 667)
            page.find("#speak").click()
            page.settle()
            driver.save_screenshot(phone_output)


if __name__ == "__main__":
    main(*sys.argv[1:])
