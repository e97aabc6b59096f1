from django.apps import AppConfig
from django.db.models.signals import pre_delete


class AlarmsConfig(AppConfig):
    name = "wecare.alarms"

    def ready(self) -> None:
        from notifications.signals import attempted
        from wecare.alarms import calling, lifecycle, timeline
        from wecare.alarms.models import Alarm
        from wecare.runtime import jobs

        jobs.register(jobs.Job(calling.JOB, "sending", Alarm.objects.all(), lifecycle.follow_up, batch=20))
        attempted.connect(calling.on_attempt)
        pre_delete.connect(timeline.forget_deliveries, Alarm)
