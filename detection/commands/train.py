"""Fit detectors on a corpus, and write them as data files."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from rich.console import Console
from rich.progress import track

from detection import model_files
from detection.commands import sliding_options
from detection.corpus import read_corpus
from detection.training import train


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("corpus", type=Path, help="a folder of data sets, each with a trials.csv")
    parser.add_argument(
        "--detector",
        choices=sliding_options.NAMES,
        action="append",
        metavar="NAME",
        help="one of %(choices)s; may be repeated (default: all but the baselines)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("models"),
        metavar="FOLDER",
        help="where to write the model files (default: %(default)s)",
    )
    sliding_options.add_arguments(parser)


def run(args: Namespace) -> None:
    detectors = sliding_options.detectors_named(args.detector or sliding_options.all_to_train(), args)
    trials = read_corpus(args.corpus, sessions=sliding_options.reads_sessions(args))
    args.output.mkdir(parents=True, exist_ok=True)  # If it cannot be made, say so before the long work.
    for detector in detectors:
        shown = track(trials, f"Fitting {detector.name}", console=Console(stderr=True), transient=True)
        print(model_files.save(train(detector, shown), args.output))
