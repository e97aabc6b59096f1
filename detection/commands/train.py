"""Fit detectors on a corpus, and write them as data files."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from rich.console import Console
from rich.progress import track

from detection import model_files
from detection.corpus import read_corpus
from detection.registry import DETECTORS
from detection.training import train


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("corpus", type=Path, help="a folder of data sets, each with a trials.csv")
    parser.add_argument(
        "--detector",
        choices=DETECTORS,
        action="append",
        metavar="NAME",
        help="one of %(choices)s; may be repeated (default: all)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("models"),
        metavar="FOLDER",
        help="where to write the model files (default: %(default)s)",
    )


def run(args: Namespace) -> None:
    trials = read_corpus(args.corpus)
    for name in args.detector or DETECTORS:
        shown = track(trials, f"Fitting {name}", console=Console(stderr=True), transient=True)
        print(model_files.save(train(DETECTORS[name](), shown), args.output))
