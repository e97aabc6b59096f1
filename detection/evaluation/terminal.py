"""The report on stdout."""

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from detection.evaluation import tables
from detection.evaluation.report import ACTED, COUNTING, Report

WORST_ACTIVITIES = 10
PIPE_WIDTH = 130


def print_report(report: Report) -> None:
    # Without markup, brackets in the corpus's own names are shown as they are.
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = PIPE_WIDTH
    console.print(report.summary)
    for name, evaluation in report.detectors.items():
        console.rule(name)
        for table in *tables.detector_tables(evaluation), tables.activity_table(evaluation, WORST_ACTIVITIES):
            _print(console, table)
        if evaluation.calibration:
            _print(console, tables.calibration_table(evaluation.calibration))
    if len(report.detectors) > 1:
        _print(console, tables.comparison_table(report.detectors))
    for name, study in report.studies.items():
        console.rule(f"study: {name}")
        _print(console, tables.study_table(study))
        for choice in tables.choices(study):
            console.print(choice)
    console.print(f"\n{COUNTING}\n\n{ACTED}")


def _print(console: Console, table: tables.Table) -> None:
    grid = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    grid.add_column(overflow="fold")
    for name in table.header:
        grid.add_column(name, justify="right", overflow="fold")
    for heading, rows in table.sections.items():
        if heading:
            grid.add_row(Text(heading, "bold"))
        for name, cells in rows.items():
            grid.add_row(Text(f" {name}" if heading else name), *map(_text, cells))
    console.print(f"\n{table.title}", style="bold")
    console.print(grid)
    if table.note:
        console.print(table.note, style="italic")


def _text(cell: tables.Cell) -> Text:
    return Text.assemble(cell.text, (f" ({cell.interval})" if cell.interval else "", "dim"))
