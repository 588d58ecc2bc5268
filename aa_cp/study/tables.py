"""A study as text for the terminal, and as CSV."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from fractions import Fraction
from itertools import groupby

from rich.cells import cell_len

from aa_cp.study.rows import MEASURES, Row, Study, question_name, solver_name
from aa_cp.text import decimal, printable

_HEADS = ("time s", "build s", "solve s", "variables", "constraints", "peak MB")


def to_text(study: Study) -> str:
    blocks = [_answers(study.rows), *_rankings(study), [f"Warning: {warning}" for warning in study.warnings]]
    blocks.append([f"CONTRADICTION: {line}" for line in study.contradictions])
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _answers(rows: Sequence[Row]) -> list[str]:
    measure = "precision" if rows[0].question.gives_precision else "value"
    head, *body = _aligned([("solver", "status", measure, *_HEADS), *map(_cells, rows)], texts=3)
    lines = [f"  {head}"]
    for (model, log, question), group in groupby(
        zip(rows, body, strict=True), key=lambda both: (both[0].model, both[0].log, both[0].question)
    ):
        lines.append(f"{model} against {log}, {question_name(question)}")
        for row, line in group:
            lines += [f"  {line}", *([f"    {row.message}"] if row.message else [])]
    return lines


def _cells(row: Row) -> tuple[str, ...]:
    bounds = row.precision_bounds if row.question.gives_precision else row.value_bounds
    times = ("" if time is None else f"{time:.3f}" for time in (row.seconds, row.build_seconds, row.solve_seconds))
    sizes = ("" if size is None else f"{size:,.0f}" for size in (row.variables, row.constraints, row.peak_memory_mb))
    shown = "" if bounds is None or row.status == "infeasible" else interval(*bounds, row.question.objective == "edits")
    return solver_name(row.settings), row.status, shown, *times, *sizes


def interval(low: Fraction, high: Fraction | None, whole: bool = False) -> str:
    """Bounds are rounded outwards, so that they still hold."""

    def spell(number: Fraction, rounding: str) -> str:
        return str(int(number)) if whole else decimal(number, rounding)

    if low == high:
        return spell(low, "nearest")
    return f"{spell(low, 'down')} or more" if high is None else f"{spell(low, 'down')} to {spell(high, 'up')}"


def _rankings(study: Study) -> Iterator[list[str]]:
    for (log, question), group in groupby(study.ranking, key=lambda rank: (rank.log, rank.question)):
        ranks = list(group)
        table = [("–".join(map(str, sorted(set(r.places)))), interval(*r.precision_bounds), r.model) for r in ranks]
        lines = [f"Models by precision against {log}, {question_name(question)}"]
        lines += [f"  {line}" for line in _aligned(table, texts=3)]
        if any(best != worst for best, worst in (rank.places for rank in ranks)):
            lines.append("  Where bounds overlap the order is open; a higher --time-limit may settle it.")
        yield lines


def _aligned(table: Sequence[Sequence[str]], texts: int) -> list[str]:
    """The first `texts` columns are flush left, the others flush right."""
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

    def padded(number: int, cell: str) -> str:
        room = " " * (widths[number] - cell_len(cell))
        return cell + room if number < texts else room + cell

    return ["  ".join(padded(*cell) for cell in enumerate(line)).rstrip() for line in table]


def to_csv(study: Study) -> str:
    """The byte-order mark tells Excel that the text is UTF-8."""
    records = [_record(row) for row in study.rows]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows([list(records[0]), *(r.values() for r in records)])
    return "\ufeff" + text.getvalue()


def _record(row: Row) -> dict[str, object]:
    saved, asked = row.to_dict(), {key: getattr(row.question, key) for key in row.question.to_dict()}
    record = {"model": row.model, "log": row.log, "question": asked.pop("command"), **asked, **asdict(row.settings)}
    record["status"] = row.status
    for name in ("precision", "value"):
        record[f"{name}_low"], record[f"{name}_high"] = saved[f"{name}_bounds"] or (None, None)
    record |= {key: saved[key] for key in (*MEASURES, "wall_seconds", "peak_memory_mb", "message")}
    return {key: _inert(value) for key, value in record.items()}


def _inert(value: object) -> object:
    """A spreadsheet must not take text for a formula, nor 1/20 for a date."""
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20")) else text
    return float(value) if isinstance(value, Fraction) else value
