"""schemathesis sends what the OpenAPI schema allows and what it forbids, and nothing makes a 500."""

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st
from schemathesis import GenerationMode

from tests.security.full_home import furnish
from tests.security.fuzzing import FACTOR, tries
from tests.support.household import api_as, bearer
from wecare.accounts.access import issue_api_token

ROW_BY_FIELD = {"home": "homes", "room": "rooms", "resident": "residents", "member": "members"}
# Making strategies is most of the cost, and those of forbidden input are by far the dearest.
MODES = list(GenerationMode) if FACTOR > 1 else [GenerationMode.POSITIVE]


def aim(case, rows):
    """Made-up ids would end nearly every request at a 404 or a 400."""
    if "id" in case.path_parameters:
        case.path_parameters["id"] = rows[case.path.split("/")[3]].pk
    for part in case.body, case.query:
        if isinstance(part, dict):
            part.update(
                {name: rows[kind].pk for name, kind in ROW_BY_FIELD.items() if part.get(name) is not None}
            )


@pytest.mark.parametrize("mode", MODES)
def test_no_request_makes_a_server_error(garden, in_one_transaction, no_network, subtests, mode):
    rows = furnish(garden)
    garden.admin.is_operator = True
    garden.admin.save()
    token = issue_api_token(garden.admin, "test")[1]
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema?format=json", WSGIHandler())
    statuses = set()

    @tries(3)
    @given(data=st.data())
    def fuzz(operation, data):
        case = data.draw(operation.as_strategy(generation_mode=mode))
        if data.draw(st.integers(0, 4)) < 4:
            aim(case, rows)
        with transaction.atomic():
            response = case.call(headers=bearer(garden.token if case.path.endswith("/ingest") else token))
            transaction.set_rollback(True)
        statuses.add(response.status_code)
        assert response.status_code < 500, (case.path_parameters, case.query, case.media_type, case.body)

    for operation in (found.ok() for found in schema.get_all_operations()):
        if FACTOR > 1 or operation.method == "post" or len(operation.query):  # Updates share their checks.
            with subtests.test(operation.label):
                fuzz(operation)
    assert statuses >= {200, 400, 404} and (201 in statuses or mode is GenerationMode.NEGATIVE)


def test_a_filter_takes_an_offset_that_postgresql_would_not(garden):
    garden.reads("heat", 20, t=1_780_000_000)  # 2026-05-28T20:26:40Z
    api = api_as(garden.nurse)
    found = [api.get("/api/v1/readings", {"at__gte": f"2026-05-29T12:{m}:00+16:00"}) for m in (26, 27)]
    assert [each.json()["count"] for each in found] == [1, 0]
