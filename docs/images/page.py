"""Photograph the service's page in Chromium, with one word emphasised and another raised.

python docs/images/page.py OUT.png
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

from browsing import ServicePage, chromium
from serving import running_service


def main(output):
    with tempfile.TemporaryDirectory() as profile, running_service() as address, chromium(profile) as driver:
        page = ServicePage(driver, address)
        page.open(1120, 800)
        page.find("#replay").click()  # or the picture would catch it playing
        page.word("hour").click()
        page.settle()
        page.drag("you", 24)
        page.find("#replay").click()
        Path(output).write_bytes(page.picture())


if __name__ == "__main__":
    main(*sys.argv[1:])
