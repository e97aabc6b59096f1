from django.db import models
from django.utils.translation import gettext as _

from wecare.runtime.models import Work


class Delivery(Work):
    """One message, to one person, by one channel."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"
        CANCELLED = "cancelled"

    topic = models.CharField(
        max_length=64, db_index=True, help_text="What it is about, in the sender's terms."
    )
    channel = models.CharField(max_length=20)
    recipient = models.CharField(max_length=254)
    address = models.CharField(max_length=254, blank=True)
    subject = models.TextField()
    body = models.TextField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    provider_id = models.CharField(max_length=255, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"{self.channel_label} to {self.recipient}"

    @property
    def channel_label(self) -> str:
        return {"sms": _("SMS"), "email": _("Email")}.get(self.channel, self.channel)

    @property
    def status(self) -> str:
        if self.state == self.State.SENT:
            return _("sent")
        if self.state != self.State.WAITING:
            return _("not sent: %s") % self.error
        return _("trying again: %s") % self.error if self.error else _("sending")
