from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save


class HeartConfig(AppConfig):
    name = "wecare.heart"

    def ready(self) -> None:
        from wecare.falls.models import Fall
        from wecare.heart import measuring, rate_sensors, strips
        from wecare.heart.models import Lead, Segment
        from wecare.homes.models import Sensor
        from wecare.runtime import jobs

        # Two jobs, so that one strap's day of backlog does not keep everyone's present rate waiting.
        for name, is_backlog in (measuring.JOB, False), (measuring.BACKLOG_JOB, True):
            rows = Segment.objects.filter(is_backlog=is_backlog).select_related("sensor")
            jobs.register(jobs.Job(name, "detection", rows, measuring.measure_segment, batch=16, lease_s=30))
        post_save.connect(strips.on_fall, Fall)
        post_save.connect(rate_sensors.follow, Sensor)
        post_delete.connect(rate_sensors.remove, Lead)
