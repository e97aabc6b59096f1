"""What the page's script can do, and what it is told."""

import random

import numpy as np
import pytest
from asgiref.sync import async_to_sync
from asgiref.testing import ApplicationCommunicator
from channels.db import database_sync_to_async
from channels.layers import get_channel_layer

from tests.phones.paired import PairedPhone, as_a_phone_stamps, holes
from tests.support.household import run_jobs
from tests.support.signals import simulated_rest, sisfall
from wecare.alarms import lifecycle
from wecare.alarms.models import Alarm, ResidentPage
from wecare.asgi import application
from wecare.homes.models import Resident
from wecare.phones import pairing
from wecare.runtime import live


@pytest.fixture
def phone(garden, time):
    return PairedPhone(garden.resident)


def batches(stream, start_s):
    time_s, acc_ms2 = as_a_phone_stamps(stream, start_s, 60)
    rows = np.column_stack([time_s * 1000, acc_ms2]).tolist()
    return [rows[first : first + 61] for first in range(0, len(rows), 61)]


@pytest.mark.parametrize(
    ("state", "waits"), [({}, True), ({"visible": False}, False), ({"audible": False}, False)]
)
def test_messages_wait_only_for_a_page_that_can_be_seen_and_heard(garden, phone, twilio, state, waits):
    phone.report(**state)
    garden.raise_fall()
    run_jobs()
    assert len(twilio.messages) == (0 if waits else 1)


def test_messages_leave_when_the_last_of_two_pages_is_hidden(garden, phone, twilio):
    tablet = PairedPhone(garden.resident, "Tablet")
    phone.report(), tablet.report()
    garden.raise_fall()
    for page, sent in (phone, 0), (tablet, 1):
        page.report(visible=False)
        run_jobs()
        assert len(twilio.messages) == sent


def test_the_resident_is_told_each_step_only_once_it_has_happened(garden, phone, twilio):
    assert phone.report() is None
    alarm = garden.raise_fall()
    asked = phone.report()
    assert (asked["heading"], asked["waits_s"], asked["rings_s"]) == ("Are you all right?", 60, 60)

    fine = phone.answer(fine=True)
    assert fine["detail"] == "Nobody has been sent a message."
    assert (fine["offers_fine"], fine["offers_help"], fine["rings_s"]) == (False, True, 0)

    assert phone.answer(fine=False)["detail"] == "A message is being sent."
    run_jobs()
    assert phone.report()["detail"] == "A message was sent to Nurse. Nobody has answered yet."
    lifecycle.acknowledge(alarm.pk, by=garden.nurse)
    assert phone.report()["heading"] == "Nurse is coming"
    lifecycle.resolve(alarm.pk, by=garden.nurse)
    assert phone.report() is None


def test_an_sos_that_reaches_nobody_says_so(garden, phone, twilio):
    twilio.refusals = [(400, 21211)] * 10
    phone.call("sos"), phone.call("sos")
    run_jobs()
    assert garden.alarms() == [("sos", "open")]
    assert phone.report()["detail"].startswith("No message has gone out.")


def test_a_late_fine_says_nothing_of_a_newer_fall(garden, phone, time):
    garden.raise_fall()
    event = phone.report()["event"]
    time.passes(30)
    garden.raise_fall()
    assert phone.call("answer", event=event, fine=True).json()["situation"]["offers_fine"]


def test_a_late_send_help_still_calls_for_help(garden, phone):
    alarm = garden.raise_fall()
    event = phone.report()["event"]
    lifecycle.resolve(alarm.pk, by=garden.nurse)
    phone.call("answer", event=event, fine=False)
    assert garden.alarms() == [("fall", "resolved"), ("sos", "open")]


def test_a_neighbours_phone_neither_sees_nor_answers_the_alarm(garden, phone):
    neighbour = PairedPhone(Resident.objects.create(home=garden.home, slug="bo", name="Bo"))
    phone.report()
    garden.raise_fall()
    assert neighbour.call("answer", event=phone.report()["event"], fine=True).json() == {"situation": None}
    assert Alarm.objects.get().check_in == "asked"


def test_a_position_is_kept_unless_it_is_impossible(phone):
    assert phone.call("position", latitude=51.5, longitude=-0.1, accuracy_m=9).status_code == 200
    assert phone.call("position", latitude=91, longitude=0, accuracy_m=9).status_code == 400
    assert ResidentPage.objects.get().position["latitude"] == 51.5


@pytest.mark.parametrize(
    ("path", "body", "content_type", "status"),
    [
        ("sos", "{}", "text/plain", 415),  # What a form on another site could send.
        ("report", '{"visible": true, "audible": true, "motion": "?"}', "application/json", 400),
        ("samples", '{"batches": [[[1e30, 0, 0, 9.8]]]}', "application/json", 400),
        ("samples", '{"batches": [[]]}', "application/json", 400),
        ("answer", b'{"event": "\xff", "fine": false}', "application/json", 400),
    ],
)
def test_what_the_page_would_not_send_is_refused(garden, phone, path, body, content_type, status):
    assert phone.generic("POST", f"/me/{path}", body, content_type).status_code == status
    assert garden.alarms() == []


def test_a_fall_is_found_once_however_its_batches_are_ordered_grouped_and_repeated(garden, phone, time):
    sent = batches(sisfall("F01"), time.now - 20)
    random.Random(0).shuffle(sent)
    for group in sent[:1], sent[1:6], sent[6:]:
        assert phone.call("samples", batches=group).json()["accepted"] == len(group)
    assert phone.call("samples", batches=sent).json()["accepted"] == 0
    time.passes(40)
    wearable = garden.resident.sensors.get(slug="ada-phone", position="pocket")
    assert holes(wearable) == [] and garden.alarms() == [("fall", "open")]
    assert Alarm.objects.get().occurred_at.timestamp() == pytest.approx(time.now - 60 + 7.12, abs=0.5)


def test_a_pause_stays_a_gap(garden, phone, time):
    first, _, third = batches(simulated_rest(3), time.now - 3)
    phone.call("samples", batches=[first, third])
    assert holes(garden.resident.sensors.get(slug="ada-phone")) == [pytest.approx(1e6, rel=0.05)]


def test_a_phone_that_is_locked_is_a_silent_sensor_and_no_offline_home(garden, phone, time):
    phone.call("samples", batches=batches(simulated_rest(2), time.now - 2))
    time.passes(1), time.passes(3600)
    assert garden.home.rules.filter(predefined="offline").exists()
    assert garden.alarms() == [("sensor_silent", "open")]


def test_a_wearable_that_was_given_to_someone_else_is_left_alone(garden, phone, time):
    first, second = batches(simulated_rest(2), time.now - 2)
    phone.call("samples", batches=[first])
    neighbour = Resident.objects.create(home=garden.home, slug="bo", name="Bo")
    garden.home.sensors.filter(slug="ada-phone").update(resident=neighbour)
    phone.call("samples", batches=[second])
    assert neighbour.sensors.get().chunks.count() == 1
    assert garden.resident.sensors.get(slug="ada-phone-2").chunks.count() == 1


@pytest.mark.django_db(transaction=True)
def test_the_socket_is_for_our_page_tells_only_its_own_news_and_ends_with_the_pairing(garden):
    phone = PairedPhone(garden.resident)
    cookie = f"wecare_phone={phone.cookies['wecare_phone'].value}".encode()

    async def connect(origin, cookie):
        headers = [(b"host", b"testserver"), (b"origin", origin), (b"cookie", cookie)]
        scope = {"type": "websocket", "path": "/me/socket", "headers": headers}
        socket = ApplicationCommunicator(application, scope)
        await socket.send_input({"type": "websocket.connect"})
        return socket, await heard(socket)

    async def heard(socket):
        return (await socket.receive_output(30))["type"].removeprefix("websocket.")

    async def announce():
        await get_channel_layer().group_send(live.home_group(garden.home.pk), {"type": "changed"})

    async def story():
        assert (await connect(b"http://elsewhere.example", cookie))[1] == "close"
        assert (await connect(b"http://testserver", b""))[1] == "close"
        socket, answer = await connect(b"http://testserver", cookie)
        assert answer == "accept"
        await database_sync_to_async(garden.raise_fall)()
        await announce()
        assert await heard(socket) == "send"
        await announce()
        assert await socket.receive_nothing(0.3)
        await database_sync_to_async(pairing.unpair)(phone.row)
        await announce()
        assert await heard(socket) == "close"

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(live, "changed", lambda home_id: None)  # It would publish on another event loop.
        async_to_sync(story)()
