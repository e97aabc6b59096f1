"""People join a home, change their role and leave. It always keeps an admin."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from wecare.homes.models import Home, Member
from wecare.homes.scope import Role


def save_member(member: Member) -> None:
    with keeping_an_admin(member.home_id):
        member.full_clean()
        member.save()


def remove_member(member: Member) -> None:
    with keeping_an_admin(member.home_id):
        Member.objects.filter(pk=member.pk).delete()


@contextmanager
def keeping_an_admin(home_id: int) -> Iterator[None]:
    with transaction.atomic():
        # With the lock, two admins who remove each other at once cannot both succeed.
        home = Home.objects.select_for_update(no_key=True).get(pk=home_id)
        yield
        if not home.members.filter(role=Role.ADMIN, user__is_active=True).exists():
            raise ValidationError({"role": _("A home needs an admin. Make someone else one first.")})
