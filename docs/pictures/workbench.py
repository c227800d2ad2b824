"""Takes the manual's picture of the workbench: .venv/bin/python -m docs.pictures.workbench"""

import os
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser import chromium, served, visiting

PICTURE = Path(__file__).with_suffix(".png")

with tempfile.TemporaryDirectory() as state, chromium() as browser:
    options = ("cicenice-volary", "--port=0", "--no-browser", "--lang=en")
    with (
        served("plan", *options, env=os.environ | {"XDG_STATE_HOME": state}) as (_, address),
        visiting(browser, address) as page,
    ):
        page.locator("text.number").nth(4).click()
        for key in ("Shift+ArrowRight", "Shift+ArrowRight"):
            page.keyboard.press(key)
        page.wait_for_timeout(500)
        for key in "fd":
            page.keyboard.press(key)
        page.wait_for_selector(".band")
        page.screenshot(path=PICTURE)
Image.open(PICTURE).convert("RGB").quantize(128).save(PICTURE, optimize=True)
