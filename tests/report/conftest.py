import os
import shutil

import pytest

import taxisim
from tests.report.cities import LATTICE
from tests.report.firefox import running_firefox

BROWSERS = ("chromium", "google-chrome", "chromium-browser")


@pytest.fixture(scope="session")
def sweep():
    return taxisim.sweep(LATTICE | {"sweep": {"fleet.size": [5, 7, 9, 11, 16, 25]}})


@pytest.fixture(scope="session")
def search():
    config = LATTICE | {"sweep": {"demand.rate": [0.5, 1.0]}}
    return taxisim.find_nstar(config, precision=0.1)


@pytest.fixture(scope="module")
def browser():
    """Chromium or Chrome from the PATH, or else Chrome from where macOS and Windows install it.

    Playwright keeps an event loop running, which must not outlive the module that uses it.
    """
    from playwright.sync_api import Error, sync_playwright

    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    where = {"executable_path": path} if path else {"channel": "chrome"}
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(**where, args=["--disable-gpu"])
        except Error:
            if path or os.environ.get("REQUIRE_BROWSER"):
                raise
            pytest.skip(f"browser tests need Chrome, or one of {', '.join(BROWSERS)} on the PATH")
        yield launched


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    if not (path := next(filter(None, map(shutil.which, ("firefox-esr", "firefox"))), None)):
        pytest.skip("these tests need firefox-esr or firefox on the PATH")
    with running_firefox(path, tmp_path_factory.mktemp("firefox")) as launched:
        if launched is None:  # As a snap cannot, with its profile in the temporary folder.
            pytest.skip(f"{path} did not start with remote control")
        yield launched


@pytest.fixture(params=["chromium", "firefox"])
def visit_in_each(request):
    """As `visit`, in both browsers. A tab has what `FirefoxTab` has."""
    if request.param == "chromium":
        yield request.getfixturevalue("visit")
        return
    firefox = request.getfixturevalue("firefox")
    firefox.faults.clear()
    yield firefox.visit
    assert firefox.faults == []


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails if the page logs an error or asks for anything but itself."""
    faults, tabs = [], []

    def open_page(path, width=1100, height=700):
        size = {"width": width, "height": height}
        tab = browser.new_page(viewport=size, reduced_motion="reduce", has_touch=True)
        tab.on("console", lambda message: faults.append(message.text))
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("request", lambda request: request.url == path.as_uri() or faults.append(request))
        tab.goto(path.as_uri())
        tabs.append(tab)
        return tab

    yield open_page
    for tab in tabs:
        tab.close()
    assert faults == []
