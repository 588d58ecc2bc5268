"""Whole commands on hard nets: on all cores, on one, and with another installed aa-cp (--against)."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from aa_cp.readers.nets.pnml.writer import write_pnml
from scripts.benchmark.commands import measure_command, other_side
from scripts.benchmark.generated import random_blocks
from scripts.benchmark.precision_jobs import USUAL_EPSILON
from scripts.benchmark.processes import OUR_COMMAND
from scripts.benchmark.rows import Measurement, check_agreement
from scripts.benchmark.setup import Case, Pair, Setup, our_version
from scripts.benchmark.summaries import each_tool, ratios

SETS = ["published", "wild"]
NETS = ["M6.pub", "a32.ref", "a42.ref", "bpic2015_3_full.pub", "prEm6.pub", "prGm6.pub"]
ACTIVITIES = (40, 50, 70, 100)
SEEDS = (7, 8, 9)
"""No constant of the search was tuned on these."""
LONG_SECONDS = 5


def measure(setup: Setup) -> Iterator[Measurement]:
    other, other_version, other_program = other_side(setup)
    with TemporaryDirectory() as folder:
        for case in _cases(setup, Path(folder)):
            rows = [measure_command(OUR_COMMAND, case, setup, (case.name, "all cores", our_version()))]
            if rows[0].finished:
                alone = replace(case, arguments=(*case.arguments, "--workers", "1"))
                rows.append(measure_command(OUR_COMMAND, alone, setup, (case.name, "one core", our_version())))
            rows.append(measure_command(other_program, case, setup, (case.name, other, other_version)))
            check_agreement(rows)
            yield from rows


def _cases(setup: Setup, folder: Path) -> Iterator[Case]:
    yield from setup.cases(SETS, NETS)
    if not setup.sets:
        generated = (random_blocks(activities, seed) for activities, seed in product(ACTIVITIES, SEEDS))
        yield from (_saved(pair, folder) for pair in generated if setup.wants(pair.name))


def _saved(pair: Pair, folder: Path) -> Case:
    model = folder / f"{pair.name}.pnml"
    log = folder / f"{pair.name}.csv"
    write_pnml(pair.net, model)
    with log.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["case", "activity"])
        table.writerows((case, activity) for case, trace in enumerate(pair.log.variants) for activity in trace)
    return Case("generated", model, log, ("precision", "--epsilon", str(USUAL_EPSILON)))


def summarise(rows: Sequence[Measurement]) -> Iterator[str]:
    yield from each_tool(rows)
    for slow, compared in (("other", "other"), ("other", "one core"), ("one core", "one core")):
        long = {row.case for row in rows if row.tool == slow and (row.seconds or 0) > LONG_SECONDS}
        for line in ratios([row for row in rows if row.case in long], compared, "all cores"):
            yield f"Where {slow} takes over {LONG_SECONDS} s: {line}"
