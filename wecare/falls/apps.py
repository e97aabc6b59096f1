from django.apps import AppConfig


class FallsConfig(AppConfig):
    name = "wecare.falls"

    def ready(self) -> None:
        from wecare.falls import getting_up, holds, judging, screening
        from wecare.falls.models import Fall, Hold, Window
        from wecare.runtime import jobs

        windows = Window.objects.select_related("chunk", "sensor")
        for name, is_backlog, batch, threads in (
            (screening.JOB, False, 200, 2),
            (screening.BACKLOG_JOB, True, 50, 1),
        ):
            rows, together = windows.filter(is_backlog=is_backlog), judging.judge_together
            jobs.register(
                jobs.Job(name, "detection", rows, judging.judge, batch, threads, handle_together=together)
            )
        falls = Fall.objects.select_related("window__chunk", "window__sensor__feed")
        jobs.register(jobs.Job("getting-up", "detection", falls, getting_up.look, batch=8, lease_s=30))
        jobs.register(jobs.Job(holds.JOB, "detection", Hold.objects.all(), holds.release))
