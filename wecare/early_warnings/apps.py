from django.apps import AppConfig
from django.db.models.signals import post_save


class EarlyWarningsConfig(AppConfig):
    name = "wecare.early_warnings"

    def ready(self) -> None:
        from wecare.early_warnings import linking
        from wecare.falls.models import Fall

        post_save.connect(linking.on_fall, Fall)
