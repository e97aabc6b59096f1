from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.utils import timezone

from notifications.models import Delivery
from wecare.runtime.clock import Clock
from wecare.runtime.jobs import Job


def add_due(count):
    Delivery.objects.bulk_create(Delivery(channel="sms", due_at=timezone.now()) for _ in range(count))


@pytest.mark.django_db(transaction=True)
def test_racing_runners_handle_each_row_once():
    add_due(200)
    handled = []
    job = Job(
        "test", "sending", Delivery.objects.all(), lambda row: handled.append(row.pk), batch=3, lease_s=600
    )

    def run(_):
        job.run()
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    assert sorted(handled) == list(Delivery.objects.values_list("pk", flat=True))


@pytest.mark.logs_errors
def test_a_row_that_fails_holds_up_no_other_and_comes_back(db, time):
    add_due(3)
    seen = []

    def handle(row):
        seen.append(row)
        assert len(seen) > 1
        Delivery.objects.filter(pk=row.pk).update(due_at=None)

    Job("test", "sending", Delivery.objects.all(), handle, batch=3).run()
    assert len(seen) == 3
    assert list(Delivery.objects.filter(due_at__gt=timezone.now())) == seen[:1]


def test_the_clock_gives_workers_a_moment_and_then_does_the_work_itself(db, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    here, workers = [], []
    clock = Clock(here.append, workers.append)
    add_due(1)
    clock.tick()
    assert [job.name for job in workers] == ["send-sms"] and here == []
    time_machine.shift(4)
    clock.tick()
    assert [job.name for job in here] == ["send-sms"]
