from django.apps import AppConfig


class FallsConfig(AppConfig):
    name = "wecare.falls"

    def ready(self) -> None:
        from wecare.falls import getting_up, holds, judging, screening, second_look
        from wecare.falls.models import FaintWindow, Fall, Hold, Window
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
        unsure, decided = falls.filter(calls=None), falls.exclude(calls=None)
        faint = FaintWindow.objects.select_related("window__chunk", "window__sensor")
        jobs.register(jobs.Job("getting-up", "detection", decided, getting_up.look, batch=8, lease_s=30))
        jobs.register(jobs.Job("unsure-falls", "detection", unsure, second_look.look_at_unsure, batch=8))
        jobs.register(jobs.Job("faint-falls", "detection", faint, second_look.look_at_faint, batch=8))
        jobs.register(jobs.Job(holds.JOB, "detection", Hold.objects.all(), holds.release))
