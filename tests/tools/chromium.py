"""Starts headless Chromium, and reads what a page shows."""

import os
import shutil
from pathlib import Path
from typing import Any

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service


def start_chromium(profile: Path) -> Any:
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not chromium or not driver or chromium.startswith("/snap/"):
        pytest.skip("it needs chromium and chromedriver, and a snap cannot open the page's file")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
             "disable-background-networking", "disable-component-update", "disable-dev-shm-usage",
             "window-size=1400,1400", f"user-data-dir={profile}"]
    for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.ignore_local_proxy_environment_variables()
    return webdriver.Chrome(service=Service(driver), options=options)


def find(page: Any, selector: str) -> list[Any]:
    return list(page.find_elements("css selector", selector))


def texts(page: Any, selector: str) -> list[str]:
    return list(page.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector))


def pixels(page: Any, canvas: str) -> str:
    """What a canvas shows once the frames that are due have been drawn."""
    return str(page.execute_async_script(
        "const [id, done] = arguments;"
        "requestAnimationFrame(() => done(document.getElementById(id).toDataURL()))", canvas))
