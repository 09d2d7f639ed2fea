import pytest

from tests.plotting.diagram import browser as chromium


@pytest.fixture(scope="module")
def browser():
    started = chromium.start()
    yield started
    started.driver.quit()
