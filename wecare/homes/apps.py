from django.apps import AppConfig
from django.db.models.signals import post_save


class HomesConfig(AppConfig):
    name = "wecare.homes"

    def ready(self) -> None:
        from wecare.homes import adoption
        from wecare.homes.models import Sensor

        post_save.connect(adoption.forget, Sensor)
