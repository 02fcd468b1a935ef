"""Headless Chromium, and the console in it as a user meets it: by labels, text and keys."""

import os
import shutil
from pathlib import Path

import pytest
from harness.cluster import Node
from harness.process import wait_for
from selenium import webdriver
from selenium.common import exceptions
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

PATIENCE_SECONDS = 30
MODIFIERS = (Keys.CONTROL, Keys.SHIFT)

# What a page that redraws itself may do to an element between a look and a touch.
RACES = (exceptions.StaleElementReferenceException, exceptions.ElementNotInteractableException,
         exceptions.ElementClickInterceptedException)

FLAGS = [
    "--headless", "--window-size=1280,900", "--no-first-run", "--disable-gpu",
    "--disable-dev-shm-usage", "--disable-background-networking", "--disable-component-update",
    "--disable-quic", "--disable-sync", "--no-proxy-server",
    # No name resolves, so the console is tested offline.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

# While a dialog is open, only what is in it counts.
FIND_VISIBLE = """
    const [selector, label] = arguments;
    const labelOf = (element) => element.getAttribute("aria-label") ?? element.innerText ?? "";
    return [...(document.querySelector("dialog") ?? document).querySelectorAll(selector)].filter(
        (element) => element.checkVisibility() &&
            (label === null || labelOf(element).trim().split("\\n")[0] === label));
"""


def program(name):
    return shutil.which(name) or pytest.fail(f"{name} is not on PATH; tests/run installs it")


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    # Chromium's sandbox refuses to run as root.
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=Service(program("chromedriver")), options=options)


class Console:
    """Each method waits until what it needs is on the screen."""

    def __init__(self, driver, downloads: Path):
        self.driver = driver
        self.origin = None
        self._downloads = downloads
        driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                               {"behavior": "allow", "downloadPath": str(downloads)})

    def open(self, master: Node, page):
        self.origin = f"http://{master.addresses['http']}"
        self.driver.get(f"{self.origin}/#/{page}")
        self.find("h1")

    def close(self):
        """Fails if a script threw, or if the content security policy had to stop something."""
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        if self.origin:
            self.driver.execute_cdp_cmd("Storage.clearDataForOrigin",
                                        {"origin": self.origin, "storageTypes": "local_storage"})
        assert [entry for entry in self.driver.get_log("browser")
                if entry["source"] != "network"] == []

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def wait(self, probe, what):
        def steady_probe():
            try:
                return probe()
            except RACES:
                return None

        try:
            return wait_for(steady_probe, what, PATIENCE_SECONDS)
        except Exception as failure:
            failure.add_note(self.driver.find_element(By.TAG_NAME, "body").text)
            raise

    def visible(self, selector, label=None):
        """What is there now, without a wait."""
        return self.script(FIND_VISIBLE, selector, label)

    def texts(self, selector):
        """The same, as text with each run of white space made one space."""
        texts = self.script(
            f"return (function() {{ {FIND_VISIBLE} }})(arguments[0], null)"
            ".map((element) => element.innerText ?? element.textContent)", selector)
        return [" ".join(text.split()) for text in texts]

    def find(self, selector, label=None):
        return self.wait(lambda: self.visible(selector, label), label or selector)[0]

    def see(self, selector, phrase):
        """Gives the whole text of the first element that holds the phrase."""
        return self.wait(lambda: [text for text in self.texts(selector) if phrase in text],
                         f"{phrase!r} in {selector}")[0]

    def click(self, label, selector="button:enabled, a, .choice label"):
        def try_click():
            found = self.visible(selector, label)
            return found and (found[0].click() or True)

        self.wait(try_click, f"{label or selector} to take a click")

    def press(self, *keys):
        """Types where the focus is. Modifiers among the keys are held throughout."""
        actions = ActionChains(self.driver)
        held = [key for key in keys if key in MODIFIERS]
        for key in held:
            actions.key_down(key)
        actions.send_keys(*(key for key in keys if key not in held))
        for key in held:
            actions.key_up(key)
        actions.perform()

    def editor_text(self):
        return self.script("return arguments[0].CodeMirror.getValue()", self.find(".CodeMirror"))

    def write(self, text):
        """Puts text in the editor at once, as a paste does."""
        self.script("const editor = arguments[0].CodeMirror; editor.setValue(arguments[1]);"
                    "editor.focus()", self.find(".CodeMirror"), text)

    def run(self, text):
        self.write(text)
        self.press(Keys.CONTROL, Keys.ENTER)

    def cells(self):
        return self.texts("[role=gridcell]")

    def upload(self, *paths):
        self.find("input[type=file]").send_keys("\n".join(map(str, paths)))
        self.click("Upload")

    def downloaded(self, pattern):
        """Chromium gives a file its name when it is whole."""
        def whole_files():
            paths = list(self._downloads.glob("*"))
            busy = any(path.suffix == ".crdownload" for path in paths)
            return not busy and [path for path in paths if path.match(pattern)]

        return self.wait(whole_files, f"the download {pattern}")[0]
