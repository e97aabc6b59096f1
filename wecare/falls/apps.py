from django.apps import AppConfig


class FallsConfig(AppConfig):
    name = "wecare.falls"

    def ready(self) -> None:
        from wecare.falls import getting_up, holds, judging, screening
        from wecare.falls.models import Fall, Hold, Window
        from wecare.runtime import jobs

        rows = Window.objects.select_related("chunk", "sensor")
        jobs.register(
            jobs.Job(
                screening.JOB,
                "detection",
                rows,
                judging.judge,
                batch=200,
                threads=2,
                handle_together=judging.judge_together,
            )
        )
        falls = Fall.objects.select_related("window__chunk", "window__sensor__feed")
        jobs.register(jobs.Job("getting-up", "detection", falls, getting_up.look, batch=8, lease_s=30))
        jobs.register(jobs.Job(holds.JOB, "detection", Hold.objects.all(), holds.release))
