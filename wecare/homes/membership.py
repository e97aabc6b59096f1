"""People join a home, change their role and leave. It always keeps an admin."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from notifications.models import Subscription
from wecare.accounts.access import end_access
from wecare.accounts.models import User
from wecare.homes.models import Home, Member
from wecare.homes.scope import Role


def save_member(member: Member) -> None:
    with keeping_an_admin(member.home_id):
        if not member.pk:
            lock_out_if_in_no_home(member.user)
        member.full_clean()
        member.save()


def remove_member(member: Member) -> None:
    with keeping_an_admin(member.home_id):
        Member.objects.filter(pk=member.pk).delete()
        lock_out_if_in_no_home(member.user, has_just_left=True)


def lock_out_if_in_no_home(user: User, *, has_just_left: bool = False) -> bool:
    """When they leave, and again before they join, as they may have lost their home in another way.

    An account that is in another home, or is the operator's, is not this home's to lock.
    """
    if user.is_operator or user.memberships.exists():
        return False
    end_access(user, keep_password=not (has_just_left or user.last_login))  # A newcomer may have chosen one.
    Subscription.objects.filter(owner=f"user/{user.pk}").delete()
    return True


@contextmanager
def keeping_an_admin(home_id: int) -> Iterator[None]:
    with transaction.atomic():
        # With the lock, two admins who remove each other at once cannot both succeed.
        home = Home.objects.select_for_update(no_key=True).get(pk=home_id)
        yield
        if not home.members.filter(role=Role.ADMIN, user__is_active=True).exists():
            raise ValidationError({"role": _("A home needs an admin. Make someone else one first.")})
