from django.urls import path

from wecare.phones.sensor_logger.api import sensor_logger

urlpatterns = [path("sensor-logger", sensor_logger, name="sensor-logger")]
