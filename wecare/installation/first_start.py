from wecare.accounts.access import issue_sign_in_url
from wecare.accounts.models import User
from wecare.homes.scope import Role


def first_sign_in_url() -> str | None:
    """A way in, until somebody has signed in: as the first admin, or to make the first account."""
    users = User.objects.filter(is_active=True).exclude(memberships__home__simulated=True).order_by("pk")
    if users.filter(last_login__isnull=False).exists():
        return None
    if user := users.filter(memberships__role=Role.ADMIN).first() or users.first():
        user.is_operator = True  # Whoever reads the server's output is.
        user.save(update_fields=["is_operator"])
    return issue_sign_in_url(user)
