"""A headless Chromium, and what a user does with it on the diagram's page."""

import json
import os
import shutil
from typing import NamedTuple

import pytest
from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

_FLAGS = (
    "--headless",
    "--window-size=1500,950",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
_PIXEL_OF = """
    const [time, distance] = arguments, {xaxis, yaxis} = document.getElementById("diagram").layout;
    const frame = document.querySelector(".nsewdrag").getBoundingClientRect();
    const share = (value, [low, high]) => (value - low) / (high - low);
    return [frame.left + frame.width * share(time, xaxis.range),
            frame.bottom - frame.height * share(distance, yaxis.range)].map(Math.round);
"""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other):
        return (
            self.left < other.right
            and other.left < self.right
            and self.top < other.bottom
            and other.top < self.bottom
        )


def start():
    """Return a browser, or skip the test. With $LBBD_NEEDS_BROWSER, as in CI, it fails instead."""
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        give_up = pytest.fail if os.environ.get("LBBD_NEEDS_BROWSER") else pytest.skip
        give_up(
            "needs chromium and chromedriver on the PATH; on Debian: apt install chromium chromium-driver"
        )
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium has no sandbox for root
    for flag in (*_FLAGS, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return Browser(webdriver.Chrome(options, webdriver.ChromeService(driver)))


class Browser:
    def __init__(self, driver):
        self.driver, self.run = driver, driver.execute_script

    def resize(self, width, height=680):
        """Set the size of the page itself, which may be less than a window can have."""
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def open(self, path, in_frame=False, width=1500):
        self.resize(width)
        self.driver.get_log("performance")  # forget the requests for earlier pages
        self.driver.get(path.as_uri())
        if in_frame:
            self.driver.switch_to.frame(0)
        self.until(lambda: self.run("return document.body?.dataset.ready"))

    def until(self, condition):
        return WebDriverWait(self.driver, 60, poll_frequency=0.05).until(lambda _: condition())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    def boxes(self, selector):
        """Return the left, top, right and bottom of some elements, in pixels."""
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.getBoundingClientRect())"
        return [Box(*(box[side] for side in Box._fields)) for box in self.run(script, selector)]

    def tooltip_at(self, time, distance):
        self.point_at(time, distance).perform()
        assert self.find("#tooltip").is_displayed()
        return self.texts("#tooltip div")

    def times_in_view(self):
        return self.run("return document.getElementById('diagram').layout.xaxis.range")

    def drawn(self, name):
        """Return the times of the points in the traces of a name."""
        traces = self.run("return document.getElementById('diagram').data.map(t => [t.name, t.x])")
        return {time for each, times in traces if each == name for time in times if time is not None}

    def point_at(self, time, distance):
        """Return the actions that move the mouse there, to go on with and to perform."""
        actions = ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(*self.run(_PIXEL_OF, time, distance))
        return actions

    def double_click_at(self, time, distance, between=lambda: None):
        """The clicks are stamped 0.2 s apart, however slow the machine is."""
        x, y = self.run(_PIXEL_OF, time, distance)
        now = self.run("return Date.now() / 1000")
        for count, then in ((1, between), (2, lambda: None)):
            click = {"x": x, "y": y, "button": "left", "clickCount": count, "timestamp": now + 0.2 * count}
            for kind in ("mousePressed", "mouseReleased"):
                self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", click | {"type": kind})
            then()

    def zoom_in_at(self, time, distance):
        """Turn the wheel by one notch."""
        before = self.times_in_view()
        origin = ScrollOrigin.from_viewport(*self.run(_PIXEL_OF, time, distance))
        ActionChains(self.driver).scroll_from_origin(origin, 0, -120).perform()
        self.until(lambda: self.times_in_view() != before)

    def complaints(self):
        """Return the console's errors and warnings, and the requests for anything but the opened file."""
        console = [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] != "INFO"]
        events = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        urls = [e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"]
        assert self.driver.current_url in urls  # so requests are being logged
        return console + [
            url for url in urls if url != self.driver.current_url and not url.startswith(("data:", "about:"))
        ]
