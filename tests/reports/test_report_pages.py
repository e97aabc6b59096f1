import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from frontend.reports.filters import lasting, percent
from tests.reports.past import Past
from tests.support.household import Household

ENDINGS = "", "figures.csv", "alarms.csv", "fhir.json"


@pytest.fixture
def carer(past, garden, client):
    client.force_login(garden.carer)
    return client


def reports_of(household):
    return [f"/homes/{household.home.pk}/report/", f"/residents/{household.resident.pk}/report/"]


def queries(client, path, **options):
    with CaptureQueriesContext(connection) as made:
        assert client.get(path, **options).status_code == 200
    return [query["sql"] for query in made]


def test_a_report_says_what_is_unknown(past, garden, carer):
    past.a_bit_of_everything()
    for path in reports_of(garden):
        page = carer.get(path).text.replace("\xa0", " ")
        for words in (
            "2 Jun to 1 Jul 2026",
            "1 of 2 with a verdict",
            "40 s",
            "Unknown for 1 fall",
            "1 min 30 s",
        ):
            assert words in page


def test_a_simulated_home_says_so_on_each_page_and_in_each_file_name(garden, carer):
    garden.home.simulated = True
    garden.home.save()
    for path in "/reports/", *reports_of(garden):
        assert "a real person" in carer.get(path).text
        assert "wecare-simulated-" in carer.get(path + "alarms.csv")["Content-Disposition"]


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [
        ("2026-06-10", "2026-06-09", "cannot be before the first"),
        ("2024-01-01", "2026-06-09", "a year at most"),
        ("9999-12-31", "9999-12-31", "has not come yet"),
        ("0001-01-01", "0001-01-02", "in this century"),
        ("June", "", "Enter a valid date"),
    ],
)
def test_a_bad_period_is_kept_explained_and_not_exported(carer, first, last, words):
    page = carer.get("/reports/", {"first": first, "last": last}).text
    assert words in page and f'value="{first}"' in page
    assert carer.get("/reports/alarms.csv", {"first": first, "last": last}).status_code == 400


def test_a_long_period_ends_today_and_is_drawn_by_the_week(past, carer):
    past.alarm()
    page = carer.get("/reports/", {"first": "2026-01-01", "last": "9999-12-31"}).text
    assert "1 Jan to 1 Jul 2026" in page and "<title>4 Jun to 10 Jun 2026: 1</title>" in page


def test_another_homes_reports_do_not_exist(past, garden, client):
    past.a_bit_of_everything()
    paths = [report + ending for report in reports_of(garden) for ending in ENDINGS]
    assert {client.get(path).url.partition("?")[0] for path in paths} == {"/accounts/login/"}
    client.force_login(Household("stranger").admin)
    assert {client.get(path).status_code for path in [*paths, "/reports/other.txt"]} == {404}
    assert not any("Garden" in client.get(f"/reports/{ending}").text for ending in ENDINGS)


def test_a_resident_gets_only_their_own(past, garden, client):
    past.a_bit_of_everything()
    bob = past.resident("Bob")
    past.alarm("sos", resident=bob, title="Bob calls")
    client.force_login(garden.add_member("bob", "resident", resident=bob))
    home, ada = reports_of(garden)
    for ending in ENDINGS:
        assert client.get(ada + ending).status_code == 404
        for path in "/reports/", home:
            text = client.get(path + ending, follow=True).text
            assert "Bob" in text and "Ada" not in text and "kitchen is cold" not in text


def test_someone_with_no_home_is_told_what_will_be_here(garden, carer):
    garden.carer.memberships.all().delete()
    assert "nothing to report yet" in carer.get("/reports/").text


def test_more_homes_residents_and_alarms_make_no_more_queries(past, garden, carer):
    past.a_bit_of_everything()
    paths = [report + ending for report in ("/reports/", *reports_of(garden)) for ending in ENDINGS]
    few = [len(queries(carer, path)) for path in paths]
    other = Household("other")
    other.home.members.create(user=garden.carer, name="Carer", role="nurse")
    Past(other).a_bit_of_everything()
    for name in "Bob", "Cy":
        resident = past.resident(name)
        past.sends(past.wearable(name, resident), 2)
        past.fall(past.alarm(resident=resident), 5)
        past.fall(past.alarm(), 5)
    assert [len(queries(carer, path)) for path in paths] == few


def test_a_refresh_computes_no_figures(garden, carer):
    for path in "/reports/", *reports_of(garden):
        assert not any(
            "first_acknowledged_at" in sql for sql in queries(carer, path, headers={"HX-Request": "true"})
        )
        assert any("first_acknowledged_at" in sql for sql in queries(carer, path))


def test_rounding_misleads_nobody():
    times = [lasting(seconds).replace("\xa0", " ") for seconds in (None, 0.2, 59.7, 1186, 3605, 90_000)]
    assert times == ["–", "under 1 s", "1 min", "20 min", "1 h", "1 d 1 h"]
    assert [percent(share) for share in (None, 0, 0.2, 99.8, 100)] == ["–", "0%", "<1%", "99%", "100%"]
