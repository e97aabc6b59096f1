from django.apps import AppConfig


class FallsConfig(AppConfig):
    name = "wecare.falls"

    def ready(self) -> None:
        from wecare.falls import judging, screening
        from wecare.falls.models import Window
        from wecare.runtime import jobs

        rows = Window.objects.select_related("chunk", "sensor")
        jobs.register(jobs.Job(screening.JOB, "detection", rows, judging.judge, batch=32, threads=2))
