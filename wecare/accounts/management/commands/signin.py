from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from wecare.accounts.access import issue_sign_in_url
from wecare.accounts.models import User
from wecare.runtime.database import migrate


class Command(BaseCommand):
    help = "Print a one-time sign-in link for a user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def handle(self, *, email: str, **options: Any) -> None:
        migrate()
        user = User.objects.filter(email=email.strip().lower(), is_active=True).first()
        if user is None:
            raise CommandError(f"No user has the address {email}. Add them with `wecare provision`.")
        self.stdout.write(issue_sign_in_url(user))
