"""An admin teaches detection, in Chromium: a shadow, a guided recording, an adaptation and an export."""

import time

from playwright.sync_api import expect

from tests.support.browser import PHONE, audit, chromium_page
from tests.support.installation import installation
from tests.support.processes import wait_for
from tests.support.signals import corpus_trial, simulated_fall, simulated_rest
from tests.support.steps import COUNT_TONES, arrive, press, send, sign_in
from wecare.gateway.client import samples_item


def feel(wecare, stream, ago_s=0):
    send(wecare, samples=[samples_item("belt", time.time() - stream.duration_s - ago_s, stream)])


def have_a_false_alarm(wecare):
    feel(wecare, corpus_trial("sfu/sub8", "daily_RXV_DSL_trial1", "waist").stream, ago_s=600)
    [alarm] = wait_for(wecare.alarms, "the alarm")
    for action in "feedback", "resolve":
        wecare.api(f"alarms/{alarm['id']}/{action}", "POST", json={"verdict": "false"})


def record_a_stumble(wecare, page):
    press(page, "Record", "link")
    arrive(page, "Guided recording")
    page.get_by_label("What to record").select_option("stumbles")
    page.get_by_label("Volunteer’s name").fill("Val")
    page.get_by_label("The volunteer is fit").check()
    feel(wecare, simulated_rest(2))
    started = time.time()
    press(page, "Start recording")
    expect(page.locator("#cue")).not_to_be_empty(timeout=30_000)
    audit(page)
    expect(page.locator("#cues li:nth-child(n+3)[aria-current]")).to_be_visible(timeout=30_000)
    assert page.evaluate("window.tones") >= 2
    send(wecare, samples=[samples_item("belt", started + 4, simulated_fall())])  # They went down after all.
    expect(page.locator("[data-samples] path")).not_to_have_attribute("d", "", timeout=30_000)
    press(page, "Stop now")
    expect(page.get_by_text("A fall was felt that nobody asked for")).to_be_visible(timeout=30_000)
    arrive(page, "Stumbles")
    with page.expect_navigation():
        press(page, "Everyone is fine")
    page.get_by_label("Walk, trip, and catch yourself").check()
    press(page, "Keep these steps")


def test_an_admin_records_adapts_compares_and_exports(tmp_path):
    with installation("embedded", tmp_path) as wecare, chromium_page(viewport=PHONE) as page:
        page.add_init_script(COUNT_TONES)
        sign_in(wecare, page, "you@example.org")
        page.goto(f"{wecare.url}/homes/1/settings/")
        page.get_by_role("link", name="Learning").click()
        press(page, "Try one", "link")
        page.get_by_label("Detector").select_option("velocity-posture")
        press(page, "Start")
        expect(page.get_by_text("Running")).to_be_visible(timeout=30_000)
        have_a_false_alarm(wecare)

        record_a_stumble(wecare, page)
        arrive(page, "Learning")
        assert [alarm["state"] for alarm in wecare.alarms() if alarm["kind"] == "fall"] == ["resolved"]
        with page.expect_download():
            press(page, "Export without names", "link")

        page.get_by_role("link", name="1 false fall alarm").click()
        press(page, "Propose an adaptation")
        expect(page.get_by_role("heading", name="1 of 1 false alarm gone")).to_be_visible(timeout=30_000)
        press(page, "Apply…", "link")
        press(page, "Apply")
        expect(page.get_by_text("In use")).to_be_visible(timeout=30_000)
        arrive(page, "Fall detection for")

        page.goto(f"{wecare.url}/shadows/1/")
        expect(page.get_by_role("row", name="False alarms 1")).to_be_visible(timeout=30_000)
        arrive(page, "in the shadow")
