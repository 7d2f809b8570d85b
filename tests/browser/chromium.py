"""Finds a Chromium for the browser tests. Run as a module, it installs one where it can."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ADVICE = (
    "The browser tests need Chromium. Install it with your package manager (for instance "
    "`sudo apt-get install chromium`) or with `playwright install chromium`, or set "
    "SUBCLUST_CHROMIUM to the path of Chrome, Chromium or Edge."
)
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# Each new window would otherwise start processes for an address bar that no test sees.
WITHOUT_EXTRAS = (
    "--disable-features=SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    "PaintHolding,Translate,OptimizationHints,MediaRouter"
)
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


def find(playwright):
    candidates = (
        os.environ.get("SUBCLUST_CHROMIUM"),
        *map(shutil.which, NAMES),
        MAC_CHROME,
        playwright.chromium.executable_path,
    )
    return next((path for path in candidates if path and Path(path).exists()), None)


def install():
    attempts = [[[sys.executable, "-m", "playwright", "install", "chromium"]]]
    if shutil.which("apt-get") and os.geteuid() == 0:
        attempts.insert(0, [["apt-get", "update", "-q"], ["apt-get", "install", "-qy", "chromium"]])
    with sync_playwright() as playwright:
        for commands in attempts:
            for command in () if find(playwright) else commands:
                subprocess.run(command, check=False, stdin=subprocess.DEVNULL)
        if not find(playwright):
            sys.exit(ADVICE)


if __name__ == "__main__":
    install()
