"""A case of cases.csv as a whole command of aa-cp, with start-up and reading."""

import json
import shlex
from collections.abc import Sequence
from typing import Any

from aa_cp import InputError
from scripts.benchmark.precision_jobs import status_of
from scripts.benchmark.processes import run_command
from scripts.benchmark.rows import Measurement
from scripts.benchmark.setup import Case, Setup


def measure_command(program: Sequence[str], case: Case, setup: Setup, labels: tuple[str, str, str]) -> Measurement:
    """Run the case once. `labels` are the row's case, tool and version."""
    verb, *options = case.arguments
    command = [*program, verb, case.model, case.log, *options, "--json", "--time-limit", setup.time_limit]
    run = run_command(command, setup)
    if run is None:
        return Measurement(*labels, "crashed", setup.time_limit)
    answer = json.loads(run.output)
    costs = (setup.time_limit, run.seconds, run.megabytes)
    details = {"answer_status": answer["status"]}
    return Measurement(*labels, status_of(answer["status"]), *costs, *_bounds(verb, answer), details)


def _bounds(verb: str, answer: dict[str, Any]) -> Sequence[float | None]:
    """The bounds on the value that the verb is asked for. Of `score`, that is its first measure."""
    if verb == "score":
        first, *_ = answer["models"][0]["measures"].values()
        return first["bounds"]
    keys = {"precision": "precision_bounds", "align": "total_edits_bounds", "multi-align": "edits_bounds"}
    return answer[keys.get(verb, "value_bounds")] or (None, None)


def other_side(setup: Setup) -> tuple[str, str, list[str]]:
    """The tool's name, the version and the command of the aa-cp that `--against` gives."""
    if not setup.against:
        raise InputError("this part needs --against, the command of another installed aa-cp")
    program = shlex.split(setup.against)
    run = run_command([*program, "--version"], setup)
    if run is None:
        raise InputError(f"--against {setup.against}: it does not answer --version; give the command of an aa-cp")
    return "other", run.output.strip(), program


def best_run(runs: Sequence[Measurement], tool: str) -> Measurement:
    """A tool's fastest run. If any of its runs crashed, that one counts, so that no failure is hidden."""
    own = [run for run in runs if run.tool == tool]
    crashed = [run for run in own if run.seconds is None]
    return crashed[0] if crashed else min(own, key=lambda run: run.seconds)
