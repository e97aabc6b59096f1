from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "notifications"

    def ready(self) -> None:
        from notifications import outbox
        from notifications.channels import CHANNELS
        from notifications.models import Delivery
        from wecare.runtime import jobs

        for channel in CHANNELS:
            rows = Delivery.objects.filter(channel=channel)
            jobs.register(
                jobs.Job(outbox.job_name(channel), "sending", rows, outbox.attempt, threads=4, lease_s=30)
            )
