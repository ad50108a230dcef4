"""`readerplan web` in a process of its own, and Chromium to look at it."""

import shutil
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def served(*arguments, command=(sys.executable, "-m", "pipeline"), cwd=None):
    """Yields the address, with its token."""
    line = [*command, "web", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, cwd=cwd) as process:
        try:
            yield process.stdout.readline().split()[1]
        finally:
            process.terminate()


@contextmanager
def laptop():
    """Yields a page."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        arguments = ["--disable-background-networking"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=arguments)
        page = browser.new_page(viewport={"width": 1366, "height": 800})
        page.set_default_timeout(90_000)
        yield page
        browser.close()
