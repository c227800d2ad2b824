"""A real Chromium, with every request and every fault of the page on record."""

import contextlib
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

needs_chromium = pytest.mark.needs("chromium")
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
OVERLAPS = """(selector) => {
  const all = [...document.querySelectorAll(selector)];
  const boxes = all.map((each) => [each.textContent, each.getBoundingClientRect()]);
  const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
  const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 1;
  return boxes.flatMap(([text, box], at) =>
    boxes.slice(at + 1).filter(([, other]) => meet(box, other)).map(([other]) => [text, other]));
}"""


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        yield browser
        browser.close()


@contextlib.contextmanager
def visiting(browser, address, **options):
    """At the end it fails if the page has had an error, or has tried any host but its own."""
    context = browser.new_context(**{"viewport": {"width": 1280, "height": 760}, **options})
    page, faults = context.new_page(), []
    page.set_default_timeout(30_000)

    def requested(request):
        if urlsplit(request.url.removeprefix("blob:")).hostname not in ("127.0.0.1", None):
            faults.append(request.url)

    context.on("request", requested)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    try:
        page.goto(address)
        yield page
    finally:
        context.close()
    assert faults == []


def overlapping_labels(page, selector="svg text"):
    return page.evaluate(OVERLAPS, selector)


@contextlib.contextmanager
def served(*arguments, cwd=None, env=None):
    """A command that serves a page, as a process, with the address that it prints."""
    command = [sys.executable, "-m", "radioblock", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=cwd, env=env) as process:
        try:
            words = process.stdout.readline().split()
            yield process, next(word for word in words if word.startswith("http")).rstrip(".")
        finally:
            process.kill()
