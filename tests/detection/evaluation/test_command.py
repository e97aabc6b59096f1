import json
import re

import numpy as np
import pytest

from tests.detection.evaluation.made_up import write_simulated
from tests.support.signals import simulated_fall, simulated_stillness
from wecare.cli import main

ODD_NAME = "<i>[/b]$^$"


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    write_simulated(folder / "lab", subjects=5, activity=ODD_NAME)
    write_simulated(folder / "a&b<i>$^$", subjects=2)
    return folder


def evaluate(*arguments):
    main(["evaluate", *map(str, arguments)])


def test_json_holds_every_trial_so_that_the_figures_can_be_recomputed(corpus, tmp_path):
    evaluate(corpus, "--detector", "stage-tree", "--data-set", "lab", "--stress", "--json", tmp_path / "out")
    report = json.loads((tmp_path / "out").read_text())
    result = report["detectors"]["stage-tree"]
    assert [fold["subjects"] for fold in report["folds"]] == [[f"lab/S{number}"] for number in range(5)]
    assert [record["outcome"] for record in result["trials"]] == ["found", "quiet"] * 40
    assert result["falls"]["overall"]["counts"]["found"] == 40
    assert result["falls"]["by"]["body_group"]["trunk"]["sensitivity"]["value"] == 1
    first = result["trials"][0]
    assert (first["subject"], first["name"], first["position"]) == ("lab/S0", "F0", "waist")
    assert list(first["conditions"]) == list(result["conditions"])


def test_tables_go_to_stdout_and_progress_to_stderr(corpus, capsys):
    evaluate(corpus, "--detector", "wavelet", "--split", "data-set")
    out, err = capsys.readouterr()
    assert re.search(r"overall +\d+/56 +\d+/56", out)
    assert ODD_NAME in out
    assert "acted" in out
    assert "2 of 2: fitting" in err
    assert "fitting" not in out


def test_html_stands_alone_and_escapes_the_corpus(corpus, tmp_path):
    detectors = "--detector", "wavelet", "--detector", "stage-tree"
    evaluate(corpus, *detectors, "--study", "position", "--html", tmp_path / "out")
    page = (tmp_path / "out").read_text(encoding="utf-8")
    assert page.count("<svg") == 6
    assert "falls are acted" in page
    assert "&lt;i&gt;[/b]" in page
    assert "<i>" not in page
    assert not re.search(r'<script|<link|src=|href="[^#]|url\([^#]', page)


def test_a_study_alone_scores_no_detector_and_splits_by_subject(corpus, tmp_path):
    evaluate(corpus, "--study", "position", "--split", "data-set", "--json", tmp_path / "out")
    report = json.loads((tmp_path / "out").read_text())
    assert (report["detectors"], report["split"], list(report["studies"])) == ({}, "subject", ["position"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--json", "missing/out.json"], "no folder missing"),
        (["--html", "."], "is a folder"),
        (["--json", "out", "--html", "out"], "same file"),
    ],
)
def test_a_bad_output_is_refused_before_the_corpus_is_read(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match=message):
        evaluate("no-such-corpus", *arguments)


def test_ordinary_life_gives_false_calls_a_day_by_person_beside_falls_with_an_aftermath(tmp_path, capsys):
    write_simulated(tmp_path / "all/falls/lab", subjects=3)
    (life := tmp_path / "all/life/ward").mkdir(parents=True)
    gentle = simulated_stillness(180) + np.random.default_rng(0).normal(0, 0.03, (9000, 3))
    hour = np.concatenate([gentle, simulated_fall().acc_g, simulated_stillness(3600 - 206)])
    rows = ["subject,trial,position,activity,label,rate_hz,impact_s"]
    for name in "AB":
        np.savez(life / f"{name}.npz", **{"T.wrist.acc": np.rint(1000 * hour).astype(np.int16)})
        rows.append(f"{name},T,wrist,shift,daily,50,")
    (life / "trials.csv").write_text("\n".join(rows))
    outputs = [each for name in ("json", "html", "figures") for each in (f"--{name}", tmp_path / name)]
    evaluate(tmp_path / "all", "--detector", "impact", "--folds", 2, *outputs)
    wear = json.loads((tmp_path / "json").read_text())["detectors"]["impact"]["wear"]
    per_day = wear["settings"]["wrist"]["standard"]["days"]["calls_per_day"]
    assert per_day["low"] < per_day["value"] == pytest.approx(24) and per_day["high"] > 24
    assert {name: days["calls"] for name, days in wear["people"].items()} == {
        "ward/A, wrist": 1,
        "ward/B, wrist": 1,
    }
    found = json.loads((tmp_path / "figures").read_text())["waist"]["standard"]["found"]
    assert found["lying still"] == found["arm moving"] == 1
    assert "In 24 h of wear" in (tmp_path / "html").read_text() and "simulated" in capsys.readouterr().out
