import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from zipfile import ZipFile

import msgspec
import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client

from tests.operations.filling import MODELS, contents, fill
from tests.support.household import Household, bearer, run_jobs
from wecare.accounts.models import User
from wecare.alarms.models import Alarm
from wecare.homes.models import Home
from wecare.operations import schema
from wecare.operations.backups import archive, tables
from wecare.runtime.models import Pulse

pytestmark = pytest.mark.django_db(transaction=True)
FIRST_FORMAT = Path(__file__).parent / "first-format.backup"


@pytest.fixture(autouse=True)
def _own_data_folder(settings, tmp_path):
    settings.DATA_DIR, settings.SECRET_KEY = tmp_path / "data", "the old key"
    settings.DATA_DIR.mkdir()


@pytest.fixture
def start_afresh(settings, tmp_path):
    def start_afresh():
        call_command("flush", interactive=False)
        settings.DATA_DIR, settings.SECRET_KEY = tmp_path / "new", "a new key"
        settings.DATA_DIR.mkdir()

    return start_afresh


def test_every_table_comes_back_as_it_was_with_the_key_and_the_trained_models(
    wecare, tmp_path, settings, start_afresh, monkeypatch
):
    monkeypatch.setattr(archive, "PART_BYTES", 1000)
    fill()
    gone = Home.objects.create(slug="gone").pk
    Home.objects.filter(pk=gone).delete()
    (settings.DATA_DIR / "models/ours").mkdir(parents=True)
    (settings.DATA_DIR / "models/ours/wecare.npz").write_bytes(b"weights")
    before = contents()
    assert all(before.values())
    assert set(connection.introspection.table_names()) - {model._meta.db_table for model in MODELS} == {
        "django_migrations",
        "runtime_cache",
    }

    wecare("backup", file := tmp_path / "backup")
    assert Pulse.objects.filter(part="backup").exists()
    start_afresh()
    wecare("restore", file)

    assert contents() == before
    assert Home.objects.create(slug="next").pk == gone + 1
    assert (settings.DATA_DIR / "models/ours/wecare.npz").read_bytes() == b"weights"
    assert (settings.DATA_DIR / "secret-key").read_text() == settings.SECRET_KEY == "the old key"
    assert {path.stat().st_mode & 0o777 for path in (file, settings.DATA_DIR / "secret-key")} == {0o600}


def test_a_backup_shows_one_moment_and_holds_up_no_writer(wecare, tmp_path, monkeypatch):
    Household("garden")
    read, done = tables.read, []

    def write():
        try:
            Household("meadow")
        finally:
            connection.close()

    def read_while_another_writes(model):
        if not done:
            done.append(writer.submit(write).result(timeout=20))
        return read(model)

    monkeypatch.setattr(tables, "read", read_while_another_writes)
    with ThreadPoolExecutor(1) as writer:
        wecare("backup", tmp_path / "backup")
    with archive.opened(tmp_path / "backup") as (_, manifest):
        assert (manifest.tables["homes_home"].rows, Home.objects.count()) == (1, 2)


def test_a_backup_that_an_earlier_release_made_on_sqlite_carries_on_here(wecare, twilio, mailbox, time):
    """The file has a home with an open fall alarm, a session and two tokens. Never remake it."""
    wecare("restore", FIRST_FORMAT)
    assert schema.applied() == schema.known()
    browser = Client()
    browser.cookies["sessionid"] = "a" * 32
    assert browser.get(Alarm.objects.get(kind="fall").get_absolute_url()).status_code == 200
    alarms = Client().get("/api/v1/alarms", headers=bearer("wca_first-format")).json()["results"]
    assert [(alarm["kind"], alarm["state"]) for alarm in alarms] == [("fall", "open")]
    samples = {"samples": [{"sensor": "belt", "t0": time.now, "rate_hz": 50, "acc": [[0, 1, 0]] * 50}]}
    sent = Client().post("/api/v1/ingest", samples, "application/json", headers=bearer("wcg_first-format"))
    assert sent.json()["accepted"] == 1
    run_jobs()
    assert "fall" in twilio.messages[0]["Body"]


def rewritten(source, change):
    with ZipFile(source) as old:
        members = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    with ZipFile(target := source.with_name("changed"), "w") as new:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, content)
    return target


def test_what_cannot_be_restored_is_refused_and_changes_nothing(
    wecare, tmp_path, settings, start_afresh, monkeypatch
):
    def refused(file, why):
        with pytest.raises(CommandError, match=why):
            wecare("restore", file)

    def lose_the_home(manifest, members):
        members["tables/homes_home/1.msgpack"] = msgspec.msgpack.encode([])
        manifest["tables"]["homes_home"]["rows"] = 0

    Household("garden")
    wecare("backup", file := tmp_path / "backup")
    refused(file, "has homes or accounts")
    start_afresh()
    before = contents()

    refused(tmp_path / "missing", "Cannot read .* No such file")
    (cut := tmp_path / "cut").write_bytes(file.read_bytes()[:-30])
    refused(cut, "is damaged")
    for change, why in [
        (lambda manifest, _: manifest.update(format=2, release="9.0", tables=0), r"newer WeCare \(9.0\)"),
        (lambda manifest, _: manifest["migrations"].append(["homes", "9999_later"]), "newer WeCare"),
        (lambda _, members: members.pop("tables/homes_room/1.msgpack"), "is damaged"),
        (lambda manifest, _: manifest["tables"].pop("homes_room"), "do not fit homes_room"),
        (lambda manifest, _: manifest.update(models=["../secret-key"]), "outside the data folder"),
        (lose_the_home, "Nothing was restored"),
    ]:
        refused(rewritten(file, change), why)
    monkeypatch.setenv("WECARE_SECRET_KEY", "another")
    refused(file, "WECARE_SECRET_KEY is not the backup's")
    assert contents() == before and not list(settings.DATA_DIR.iterdir())
    Pulse.beat("clock")
    refused(file, "WeCare is running")
    assert not User.objects.exists()


def test_a_flipped_bit_is_found_or_does_no_harm(tmp_path):
    def read(path):
        with archive.opened(path) as (zipped, manifest):
            return manifest, [list(archive.read_rows(zipped, *table)) for table in manifest.tables.items()]

    whole, random, found = read(FIRST_FORMAT), Random(0), 0
    for _ in range(60):
        content = bytearray(FIRST_FORMAT.read_bytes())
        content[random.randrange(len(content))] ^= 1 << random.randrange(8)
        (tmp_path / "flipped").write_bytes(content)
        try:
            assert read(tmp_path / "flipped") == whole
        except archive.BackupError:
            found += 1
    assert found > 40


def test_a_backup_replaces_no_file_and_leaves_none_when_it_fails(wecare, tmp_path, monkeypatch):
    def fill_the_disk(model):
        raise OSError(28, "No space left on device")

    (folder := tmp_path / "backups").mkdir()
    (folder / "old").write_text("precious")
    monkeypatch.setattr(tables, "read", fill_the_disk)
    for name, why in ("old", "exists already"), ("new", "No space left"), ("no/such", "No such file"):
        with pytest.raises(CommandError, match=why):
            wecare("backup", folder / name)
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("old", "precious")]
