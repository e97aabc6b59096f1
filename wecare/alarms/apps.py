from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save, pre_delete


class AlarmsConfig(AppConfig):
    name = "wecare.alarms"

    def ready(self) -> None:
        from notifications.signals import attempted, key_pressed, progressed, text_received
        from wecare.alarms import calling, lifecycle, offers, timeline
        from wecare.alarms.escalation import contacts, replies, webhooks
        from wecare.alarms.models import Alarm, Backlog, Contact, ResidentPage, Rule, Watch, Webhook
        from wecare.alarms.monitoring import backlog, watching
        from wecare.homes.models import Absence, Gateway, Home, Member, Outage, Resident, Room, Sensor
        from wecare.homes.signals import equipped
        from wecare.runtime import jobs, setting_back
        from wecare.telemetry.models import Feed

        jobs.register(jobs.Job(calling.JOB, "sending", Alarm.objects.all(), lifecycle.follow_up, batch=20))
        jobs.register(jobs.Job(watching.JOB, "detection", Watch.objects.all(), watching.look, batch=20))
        jobs.register(jobs.Job(backlog.JOB, "detection", Backlog.objects.all(), backlog.search, lease_s=120))
        setting_back.MODELS += [Feed, Gateway, Outage, ResidentPage, Rule]
        for model in Home, Room, Resident, Absence, Gateway, Sensor, Rule:
            post_save.connect(watching.on_change, model)
            post_delete.connect(watching.on_change, model)
        for model in Home, Room, Resident, Gateway, Sensor:
            pre_delete.connect(watching.before_delete, model)
        equipped.connect(offers.give_defaults)
        attempted.connect(calling.on_attempt)
        progressed.connect(calling.on_progress)
        key_pressed.connect(replies.on_key)
        text_received.connect(replies.on_text)
        post_delete.connect(webhooks.forget_endpoint, Webhook)
        pre_delete.connect(lifecycle.on_member_removed, Member)
        pre_delete.connect(contacts.withdraw_messages, Contact)
        pre_delete.connect(timeline.forget_deliveries, Alarm)
