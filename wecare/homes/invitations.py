"""Tells a new member how to get in.

An account belongs to its address and not to a home: it may be in other homes, now or later. So a sign-in
link goes only to that mailbox, and whoever invites learns neither the link nor whether the account existed.
"""

from django.conf import settings
from django.utils.translation import gettext as _

from notifications.channels import email
from notifications.models import Delivery
from wecare.accounts import access
from wecare.homes.models import Member


def invite(member: Member) -> None:
    """Raises `DeliveryError` if the email did not leave. The outbox is bypassed: it would store the link."""
    subject = _("You have been added to %s on WeCare") % member.home.name
    body = "\n\n".join([_("Hello %s,") % member.name, f"{subject}.", *_way_in(member)])
    email.send(Delivery(address=member.user.email, subject=subject, body=body))


def _way_in(member: Member) -> tuple[str, str]:
    if member.user.has_usable_password():
        return _("Sign in as you usually do:"), settings.PUBLIC_URL
    words = _("This link signs you in once, within %d days. Then choose a password under Your account.")
    return words % access.LINK_LASTS.days, access.issue_sign_in_url(member.user)
