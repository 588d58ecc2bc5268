"""The benchmark's scoring, summaries and command. r4pm and da4py are not installed for the tests."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from scripts.benchmark import commands
from scripts.benchmark.__main__ import main
from scripts.benchmark.generated import parallel_branches
from scripts.benchmark.parts import PARTS, hard
from scripts.benchmark.precision_jobs import scored
from scripts.benchmark.processes import CommandRun, run_command
from scripts.benchmark.rows import Measurement, read_rows
from scripts.benchmark.summaries import ratios

ROOT = Path(__file__).parents[2]


@pytest.fixture
def benchmark(tmp_path):
    """Run the command on a data folder of two small pairs."""
    lines = [f"real,{ROOT}/models/{name}.pnml,{ROOT}/models/{name}.csv,precision" for name in ("loop", "banking")]
    (tmp_path / "cases.csv").write_text("\n".join(["set,model,log,arguments", *lines]))
    return lambda *arguments: main([*arguments, "--data", str(tmp_path), "--output", str(tmp_path), "--sets", "real"])


@pytest.fixture
def answers(monkeypatch):
    """Start no process. This aa-cp takes 1 s and proves 0.5; `old` takes 2 s and gives what the dictionary holds."""
    old = {"status": "optimal", "precision_bounds": [0.5, 0.5]}
    ours = json.dumps(old)

    def run(command, _):
        if "--version" in command:
            return CommandRun(0, 0, "aa-cp 0.1.0\n")
        return CommandRun(2, 1, json.dumps(old)) if command[0] == "old" else CommandRun(1, 1, ours)

    monkeypatch.setattr(commands, "run_command", run)
    return old


@pytest.mark.parametrize(
    ("firings", "expected"),
    [
        ("split a00 b00 join", ("answered", 1, {})),
        ("split a00", ("answered", None, {"short_run_precision": pytest.approx(2 / 3)})),
        ("split join", ("invalid run", None, {})),
    ],
)
def test_a_peers_run_is_replayed_and_scored(firings, expected):
    row = scored(Measurement("c", "peer", "1", "answered", details={"firings": firings.split()}), parallel_branches(1))
    assert (row.status, row.high, row.details) == expected


@pytest.mark.parametrize(
    ("statuses", "said"),
    [
        (["proven", "proven", "proven"], "3 of 3 cases: median 20 (10 to 60); of the sums 30;"),
        (["proven", "proven", "timeout"], "3 of 3 cases: median 20 (10 to ≥ 60); of the sums ≥ 30;"),
        (["out of memory", "proven", "proven"], "3 of 3 cases: median ≥ 20 (≥ 10 to ≥ 60); of the sums ≥ 30;"),
        (["proven", "proven", "crashed"], "2 of 3 cases: median 15 (10 to 20); of the sums 15;"),
    ],
)
def test_a_ratio_is_marked_only_if_a_limit_could_have_lowered_it(statuses, said):
    rows = [Measurement(case, "we", "1", "proven", seconds=1) for case in "abc"]
    for case, status, seconds in zip("abc", statuses, (10, 20, 60), strict=True):
        rows.append(Measurement(case, "peer", "1", status, seconds=seconds))
    assert said in next(ratios(rows, "peer", "we"))


def test_the_saved_rows_of_every_part_can_be_summed_up(capsys):
    saved = [name for name in PARTS if (ROOT / "docs" / "benchmark" / f"{name}.csv").exists()]
    assert main([*saved, "--saved"]) == 0
    assert capsys.readouterr().out.count("## ") == len(saved)


def test_a_release_is_compared_and_a_partial_run_keeps_the_other_rows(benchmark, answers, tmp_path, capsys):
    assert benchmark("release", "--against", "old") == 0
    assert "this / other, on 2 of 2 cases: median 0.5 (0.5 to 0.5); of the sums 0.5" in capsys.readouterr().out
    answers.update(status="feasible", precision_bounds=[0.4, 0.6])
    assert benchmark("release", "--against", "old", "--match", "loop") == 0
    assert "proven only by this: real: loop" in capsys.readouterr().out
    assert [row.status for row in read_rows(tmp_path / "release.csv")] == ["proven", "open", "proven", "proven"]


@pytest.mark.usefixtures("answers")
def test_hard_nets_are_compared_where_the_release_takes_long(benchmark, capsys, monkeypatch):
    monkeypatch.setattr(hard, "LONG_SECONDS", 1.5)
    assert benchmark("hard", "--against", "old") == 0
    output = capsys.readouterr().out
    assert "Where other takes over 1.5 s: other / all cores, on 2 of 2 cases: median 2 (2 to 2)" in output
    assert "Where one core takes" not in output


@pytest.mark.parametrize(
    "other", [{"precision_bounds": [0.6, 0.7]}, {"status": "infeasible", "precision_bounds": None}]
)
def test_a_release_with_another_value_stops_the_benchmark(benchmark, answers, capsys, other):
    answers.update(other)
    assert benchmark("release", "--against", "old") == 1
    assert "DISAGREEMENT" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX resource usage")
def test_a_commands_memory_leaves_out_that_of_the_benchmark():
    setup = SimpleNamespace(time_limit=60, cpu=False)
    held = b"x" * (100 * 2**20)
    run = run_command([sys.executable, "-c", "print(7)"], setup)
    assert run.output == "7\n"
    assert run.megabytes < len(held) / 2**20
    assert run_command([sys.executable, "-c", "raise SystemExit(3)"], setup) is None


def test_a_tool_answers_in_a_process_of_its_own(benchmark, tmp_path):
    assert benchmark("alignments", "--match", "banking", "--without", "r4pm", "pm4py") == 0
    (row,) = read_rows(tmp_path / "alignments.csv")
    assert (row.case, row.status, row.low, row.high) == ("banking", "proven", 0, 0)
