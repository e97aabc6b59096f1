"""Scores beats and heart rates against a folder of annotated ECG.

Run with `python -m benchmarks.heart FOLDER`.
Each file is an npz with `ecg_uv` at 130 Hz and the reference beats in `beats_s`.
"""

import sys
import time
from pathlib import Path

import numpy as np

from detection.heart.ecg import Ecg
from detection.heart.scoring import Score, score


def line(name: str, result: Score) -> str:
    return (
        f"{name:12} {result.beats:6} beats  sensitivity {result.sensitivity:7.2%}  "
        f"precision {result.precision:7.2%}  segments with a rate {result.rated / result.segments:6.1%}  "
        f"of those within 5 bpm {result.right / max(1, result.rated):6.1%}"
    )


def main(folder: Path) -> None:
    started, results = time.process_time(), []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as record:
            results.append(score(Ecg(record["ecg_uv"].astype(float), 130), record["beats_s"]))
        print(line(path.stem, results[-1]))
    pooled = Score.pooled(results)
    print(line("pooled", pooled))
    print(f"{1000 * (time.process_time() - started) / pooled.segments:.1f} ms of CPU for each segment")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
