"""An admin's changes and a gateway's readings take their locks in one order."""

import time
from concurrent.futures import ThreadPoolExecutor

import msgspec
import pytest
from django.db import connection

from wecare.homes import adoption
from wecare.installation.home_file import HomeFile
from wecare.installation.provisioning import provision


def provisions(garden, turn):
    sensors = [{"slug": "heat", "kind": "temperature", "device": f"d{turn}"}]
    home = {
        "slug": "garden",
        "name": f"Garden {turn}",
        "timezone": "UTC",
        "gateways": ["hub"],
        "sensors": sensors,
    }
    provision(msgspec.convert({"homes": [home]}, HomeFile))


def replaces_the_resident(garden, turn):
    garden.home.residents.all().delete()
    garden.home.residents.create(slug="ada", name="Ada")


def adopts_and_deletes(garden, turn):
    for new in garden.home.newsensors.all()[:1]:
        for sensor in adoption.adopt(new):
            sensor.delete()


@pytest.mark.parametrize("change", [provisions, replaces_the_resident, adopts_and_deletes])
@pytest.mark.django_db(transaction=True)
def test_a_change_while_readings_arrive_fails_neither(garden, change):
    garden.add_room("Hall", hall="motion")
    garden.add_room("Kitchen", kitchen="motion")

    def send():
        statuses = set()
        for turn in range(30):
            values = {"heat": 20, ("hall", "kitchen")[turn % 2]: True, "new": 3}
            readings = [
                {"sensor": slug, "t": time.time(), "value": value, "kind": "humidity"}
                for slug, value in values.items()
            ]
            statuses.add(garden.post({"readings": readings}).status_code)
        connection.close()
        return statuses

    with ThreadPoolExecutor(1) as pool:
        sending, turn = pool.submit(send), 0
        while not sending.done():
            change(garden, turn := turn + 1)
            time.sleep(0.03)
    assert sending.result() == {200} and turn > 1
