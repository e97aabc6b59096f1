from django.apps import AppConfig
from django.db.models.signals import post_save


class LearningConfig(AppConfig):
    name = "wecare.learning"

    def ready(self) -> None:
        from wecare.alarms.models import Alarm
        from wecare.falls.models import Adaptation, MissedSignal
        from wecare.falls.signals import judged
        from wecare.learning import adapting, shadows
        from wecare.learning.models import Opinion
        from wecare.runtime import jobs

        post_save.connect(adapting.on_saved, Alarm)
        post_save.connect(adapting.on_saved, MissedSignal)
        adaptations = Adaptation.objects.select_related("resident__home")
        jobs.register(jobs.Job("adaptations", "detection", adaptations, adapting.review, lease_s=120))

        judged.connect(shadows.on_judged)
        opinions = Opinion.objects.select_related("shadow", "window__chunk", "window__sensor")
        jobs.register(jobs.Job("shadow", "detection", opinions, shadows.give_opinion, batch=8, lease_s=30))
