"""Find the falls in a recording, with no server or database."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from detection import detect
from detection.recordings import add_read_arguments, read_from_arguments
from detection.registry import DEFAULT_DETECTOR, DETECTORS, load_detector
from detection.wearing import POSITIONS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a recording")
    parser.add_argument(
        "--detector",
        choices=DETECTORS,
        default=DEFAULT_DETECTOR,
        metavar="NAME",
        help="one of %(choices)s (default: %(default)s)",
    )
    parser.add_argument("--position", choices=POSITIONS, help="where it was worn (default: waist)")
    parser.add_argument("--up-axis", metavar="AXIS", help="the axis that reads +1 g upright, as --up-axis=-y")
    parser.add_argument("--models", type=Path, metavar="FOLDER", help="use what `wecare train` wrote there")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_read_arguments(parser)


def run(args: Namespace) -> None:
    recording = read_from_arguments(args.file, args)
    falls = detect(
        recording.acc_g,
        recording.rate_hz,
        position=args.position or recording.position or "waist",
        detector=load_detector(args.detector, args.models),
        gyro_dps=recording.gyro_dps,
        up_axis=args.up_axis or recording.up_axis,
    )
    if args.json:
        facts = {name: getattr(recording, name) for name in ("samples", "rate_hz", "duration_s", "median_g")}
        print(json.dumps(facts | {"falls": [asdict(fall) for fall in falls], "notes": recording.notes}))
        return
    print(
        f"{recording.samples:,} samples at {recording.rate_hz:.4g} Hz, {recording.duration_s:,.1f} s, "
        f"median {recording.median_g:.2f} g"
    )
    for note in recording.notes:
        print(f"  {note}")
    for fall in falls:
        print(f"Fall at {fall.time_s:.2f} s (score {fall.score:.2f}): {fall.evidence}")
    if not falls:
        print("No fall found.")
