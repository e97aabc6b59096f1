from django.urls import path, re_path

from notifications import views

DELIVERIES = r"(?P<deliveries>[0-9]+(?:-[0-9]+)*)"

urlpatterns = [
    path("twilio/sms", views.text, name="twilio-text"),
    re_path(rf"^twilio/status/{DELIVERIES}$", views.status, name="twilio-status"),
    re_path(rf"^twilio/key/{DELIVERIES}$", views.key, name="twilio-key"),
]
