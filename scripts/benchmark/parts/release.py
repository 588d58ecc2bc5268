"""Whole commands beside another installed aa-cp (--against): do the values agree, and how do the times compare?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scripts.benchmark.commands import best_run, measure_command, other_side
from scripts.benchmark.processes import OUR_COMMAND
from scripts.benchmark.rows import Disagreement, Measurement, check_agreement
from scripts.benchmark.setup import Case, Setup, our_version
from scripts.benchmark.summaries import each_tool, grouped, ratios, side_by_side

SETS = ["real", "align", "published"]


def measure(setup: Setup) -> Iterator[Measurement]:
    """The two take turns, and swap their order each time, so that a change in the machine's load meets both alike."""
    sides = [("this", our_version(), OUR_COMMAND), other_side(setup)]
    for case in setup.cases(SETS):
        name = f"{case.set}: {case.name} {' '.join(case.arguments)}"
        runs = []
        for _ in range(setup.runs):
            for tool, version, program in sides:
                runs.append(measure_command(program, case, setup, (name, tool, version)))
            sides.reverse()
            if not any(run.finished for run in runs):
                break  # Both run to the limit, so more runs would say nothing about their times.
        _check(case, runs)
        for tool in ("this", "other"):
            yield replace(best_run(runs, tool), details={"set": case.set})


def _check(case: Case, runs: Sequence[Measurement]) -> None:
    """A failure counts as a disagreement, and so does a run where the other side has proven that there is none."""
    for run in runs:
        if run.status == "crashed":
            raise Disagreement(f"{run.case}: {run.version} ({run.tool}) failed")
    statuses = {run.details["answer_status"] for run in runs}
    if "infeasible" in statuses and statuses & {"optimal", "feasible"}:
        raise Disagreement(f"{case.name}: one side has a run, and the other has proven that there is none")
    check_agreement(runs)


def summarise(rows: Sequence[Measurement]) -> Iterator[str]:
    for name, group in grouped(rows, "set").items():
        both = side_by_side(group, "this", "other")
        lines = [*each_tool(group), *ratios(group, "this", "other")]
        lines += [f"proven only by the other: {new.case}" for new, old in both if old.finished and not new.finished]
        lines += [f"proven only by this: {new.case}" for new, old in both if new.finished and not old.finished]
        yield f"{name}: the values or bounds agree on all {len(both)} cases"
        yield from (f"  {line}" for line in lines)
