"""What people and gateways do in the tests that run a whole installation."""

import json

import requests
from playwright.sync_api import expect

from tests.support.browser import audit

COUNT_TONES = """{
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (at) {
    window.tones = (window.tones ?? 0) + 1;
    start.call(this, at);
  };
}"""


def sign_in(wecare, page, email):
    page.goto(next(word for word in wecare.run("signin", email).stdout.split() if "/sign-in/" in word))
    expect(page.locator("#connected")).to_be_visible(timeout=20_000)


def send(wecare, **message):
    headers = {"Authorization": f"Bearer {wecare.gateway_token}"}
    answer = requests.post(f"{wecare.url}/api/v1/ingest", json.dumps(message), headers=headers, timeout=30)
    assert answer.json()["rejected"] == []


def press(page, name, role="button"):
    page.get_by_role("main").get_by_role(role, name=name, exact=True).click()


def arrive(page, heading):
    expect(page.get_by_role("heading", level=1, name=heading)).to_be_visible(timeout=30_000)
    page.wait_for_load_state()
    audit(page)
