import csv
import io
import json
import re

import pytest
from fhir.resources.R4B.bundle import Bundle  # The library's nearest to R4, and the same for these resources.

from wecare.reports import spreadsheet
from wecare.reports.fhir import bundle


def rows(encoded):
    assert encoded.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(encoded.decode("utf-8-sig"))))


def resources(report, code=None):
    found = [entry["resource"] for entry in json.loads(bundle.encode(report))["entry"]]
    return [each for each in found if not code or ("code" in each and code_of(each) == code)]


def code_of(element):
    return element["code"]["coding"][0]["code"]


def test_the_figures_have_rows_for_the_home_and_each_resident(past):
    past.a_bit_of_everything()
    table = {(row["resident"], row["kind"]): row for row in rows(spreadsheet.figures(past.report()))}
    expected = {"alarms": "4", "false_percent": "50", "no_verdict": "2", "acknowledge_median_s": "40"}
    expected |= {"falls": "2", "floor_time_known": "1", "floor_median_s": "90", "missed_falls": "1"}
    assert table["", "all"].items() >= (expected | {"monitored_hours": "1.5", "simulated": "no"}).items()
    assert table["Ada Garden", "all"]["alarms"] == "3"
    assert table["", "too_cold"]["acknowledge_median_s"] == ""


def test_each_alarm_is_a_row_in_the_homes_time(past):
    past.a_bit_of_everything()
    first, *others = rows(spreadsheet.alarms(past.report()))
    assert len(others) == 3 and first["occurred_at"] == "2026-06-10T13:00:00+01:00"
    assert (first["acknowledge_s"], first["resolve_s"], first["floor_longest_s"]) == ("30", "600", "90")


@pytest.mark.parametrize(
    ("name", "written"),
    [
        *[(name, f"'{name}") for name in ("=1+1", "+1", "-1", "@A1", " =1", "＝1")],
        ("Ada;=1+1", "Ada;'=1+1"),
        ('Zoë "Jo", Smith-Jones', 'Zoë "Jo", Smith-Jones'),
    ],
)
def test_no_name_becomes_a_formula(past, garden, name, written):
    garden.home.name = name
    garden.home.residents.update(name=name)
    past.alarm(title=name)
    [alarm], figures = rows(spreadsheet.alarms(past.report())), rows(spreadsheet.figures(past.report()))[-1]
    assert {alarm["home"], alarm["resident"], alarm["title"], figures["home"], figures["resident"]} == {
        written
    }


@pytest.mark.parametrize("about", ["an empty home", "a home", "a resident"])
def test_the_bundle_is_valid_and_complete_in_itself(past, garden, about):
    if about != "an empty home":
        past.a_bit_of_everything()
        past.fall(past.alarm(), 5, sensor=past.wearable("handed-on", past.resident("Bob")))
    text = bundle.encode(past.report(resident=garden.resident if about == "a resident" else None)).decode()
    entries = Bundle.model_validate_json(text).entry
    addresses = {entry.fullUrl for entry in entries}
    assert len(addresses) == len(entries) and set(re.findall(r'"reference": "(.*?)"', text)) <= addresses
    assert not re.search(r': (null|\[\]|\{\}|"")', text)
    assert ("Bob" in text) == (about == "a home")


def test_the_bundle_says_what_the_report_says(past):
    past.a_bit_of_everything()
    known, unknown = resources(past.report(), "time-on-floor")
    assert known["valueQuantity"]["value"] == 90 and "dataAbsentReason" in unknown
    summary = {code_of(each): each for each in resources(past.report(), "summary")[0]["component"]}
    assert (
        summary["kind-fall"]["valueInteger"] == 3 and summary["false-share"]["valueQuantity"]["value"] == 50
    )
    assert resources(past.report()) == resources(past.report())  # So that a receiver can merge two exports.


def test_a_simulated_home_is_labelled_in_every_export(past, garden):
    past.a_bit_of_everything()
    assert b"HTEST" not in bundle.encode(past.report())
    garden.home.simulated = True
    for export in spreadsheet.figures, spreadsheet.alarms:
        assert {row["simulated"] for row in rows(export(past.report()))} == {"yes"}
    _code_system, *others = resources(past.report())
    assert {each["meta"]["security"][0]["code"] for each in others} == {"HTEST"}
    assert Bundle.model_validate_json(bundle.encode(past.report())).meta.tag[0].code == "simulated"
