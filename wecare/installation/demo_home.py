from importlib.resources import as_file, files

from django.core.management import CommandError

from wecare.accounts.access import issue_sign_in_url
from wecare.accounts.models import User
from wecare.demo import simulator
from wecare.homes.gateways import issue_token
from wecare.homes.models import Gateway, Home
from wecare.installation import home_file
from wecare.installation.provisioning import provision


def start_demo(server_url: str) -> str:
    """Set the simulated home up, start its residents, and return a sign-in link for its carer."""
    with as_file(files("wecare.demo") / "home.yaml") as path:
        file = home_file.read(path)
    [entry] = file.homes
    if Home.objects.exclude(slug=entry.slug).exists():
        raise CommandError("This installation has real homes. Give the demo a WECARE_DATA_DIR of its own.")
    provision(file)
    Home.objects.filter(slug=entry.slug).update(simulated=True)
    token = issue_token(Gateway.objects.get(home__slug=entry.slug, slug=entry.gateways[0]))
    simulator.start(server_url, token, [sensor.slug for sensor in entry.sensors])
    return issue_sign_in_url(User.objects.get(email=entry.people[0].email))
