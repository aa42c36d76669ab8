"""The HTML files in a real browser."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

import sbmlmarkov
from tests.helpers import telegraph_sbml

pytestmark = pytest.mark.slow

NAME = '<img src=x onerror="document.title=1">'
ESCAPED = "&lt;img src=x onerror=&quot;document.title=1&quot;&gt;"


@pytest.fixture(scope="module")
def browser():
    driver = shutil.which("chromedriver")
    if not driver and not os.environ.get("CI"):
        pytest.skip("chromedriver is not installed")
    assert driver, "chromedriver is not installed"
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in (
        "headless=new",
        "no-sandbox",
        "disable-dev-shm-usage",
        "disable-background-networking",
    ):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def texts(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


def test_the_report(browser, tmp_path):
    text = telegraph_sbml(100).replace("<model ", f'<model name="{ESCAPED}" ')
    model = sbmlmarkov.convert(text, system_size=1, switching_rate=1)
    model.write(tmp_path, report=model.validate(runs=64, t_end=10, budget=600))
    for width in (1200, 420):
        browser.set_window_size(width, 900)
        browser.get((tmp_path / "report.html").as_uri())
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert [browser.title] == texts(browser, "h1") == [NAME]
    assert texts(browser, "#verdict b") == ["Passed."]
    assert texts(browser, "h2")[:3] == ["Assumptions", "Checks", "Promoters"]
    for section in (
        "promoters",
        "regulatory-graph",
        "time-courses",
        "distributions",
        "promoter-states",
    ):
        pictures = browser.find_elements(By.CSS_SELECTOR, f"#{section} svg")
        assert pictures and all(picture.size["height"] > 20 for picture in pictures)
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def test_the_index_of_a_batch_sorts_and_links(browser, tmp_path):
    sbmlmarkov.batch(["repressilator", "gal", "goodwin"], tmp_path, check=False, jobs=1)
    browser.set_window_size(1200, 900)
    browser.get((tmp_path / "index.html").as_uri())
    heading = browser.find_element(By.XPATH, "//button[text()='reactions']")
    for is_reversed in (False, True):
        heading.click()
        counts = list(map(int, texts(browser, "td:nth-child(4)")))
        assert counts == sorted(counts, reverse=is_reversed) and len(set(counts)) == 3
    browser.find_element(By.LINK_TEXT, "goodwin").click()
    assert texts(browser, "#verdict b") == ["Not checked."]
