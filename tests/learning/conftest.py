from datetime import timedelta

import pytest
from django.utils import timezone

from tests.support.household import run_jobs
from tests.support.signals import corpus_trial, sisfall
from wecare.alarms import lifecycle
from wecare.falls import adapted
from wecare.falls.missed import report_missed_fall
from wecare.gateway.client import samples_item


class Life:
    """Real recordings that happen to the garden's resident, an hour apart."""

    def __init__(self, garden, time):
        self._garden, self._time = garden, time
        self.admin = garden.admin.memberships.get()

    @property
    def stumble(self):
        """The default detector takes it for a fall, though not a clear one."""
        return corpus_trial("fallalld/S08", "A015_T01", "waist").stream

    @property
    def lying_down(self):
        """It only just takes this for one, so no confirmed fall is needed to teach it better."""
        return corpus_trial("sfu/sub8", "daily_RXV_DSL_trial1", "waist").stream

    @property
    def soft_fall(self):
        """The default detector misses it."""
        return corpus_trial("fallalld/S02", "A107_T02", "waist").stream

    @property
    def clear_fall(self):
        return sisfall("F01")

    def happens(self, stream, verdict=None):
        """The alarm that it raises, resolved, or None."""
        garden, time = self._garden, self._time
        time.passes(3600)
        garden.post({"samples": [samples_item("belt", time.now - stream.duration_s, stream)]})
        time.passes(25)
        time.passes(25)
        if alarm := garden.home.alarms.filter(kind="fall", state="open").first():
            lifecycle.resolve(alarm.pk, by=garden.nurse)
            if verdict:
                lifecycle.give_verdict(alarm.pk, verdict, by=garden.nurse)
        run_jobs()
        return alarm

    def report_missed(self):
        report_missed_fall(self._garden.resident, timezone.now() - timedelta(minutes=4), "", by=self.admin)
        run_jobs()


@pytest.fixture
def life(garden, time):
    adapted.by_id.cache_clear()  # Tests use ids again, which a database never does.
    return Life(garden, time)
