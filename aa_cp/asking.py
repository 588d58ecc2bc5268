"""Putting a question: read the inputs, search under the clock, and write the files asked for."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from aa_cp.backends import check_backend
from aa_cp.clock import Clock
from aa_cp.errors import InputError
from aa_cp.files import PathLike, check_targets, write_text
from aa_cp.log import Log
from aa_cp.question import LONGEST_RUN, Question, Settings, whole
from aa_cp.readers import LogSource, ModelSource, ReadOptions, read_inputs, read_model
from aa_cp.result import Interrupted, Result, Subject

if TYPE_CHECKING:
    from aa_cp.search.job import Job, Progress


@dataclass(frozen=True)
class Outputs:
    """The files to write beside the answer."""

    report: PathLike | None = None
    export: PathLike | None = None
    dump_model: PathLike | None = None
    dump_length: int | None = None

    @property
    def smt(self) -> bool:
        return self.dump_model is not None and os.fspath(self.dump_model).lower().endswith((".smt2", ".smt"))

    def check(self, question: Question, *inputs: object) -> None:
        check_targets([self.report, self.export, self.dump_model], inputs)
        if self.smt:
            check_backend("z3")
        if self.dump_length is not None:
            longest = LONGEST_RUN if question.longest is None else min(question.longest, LONGEST_RUN)
            if self.dump_model is None:
                raise InputError("--dump-length chooses the length for --dump-model FILE, which is missing")
            if not question.min_length <= whole(self.dump_length, "--dump-length") <= longest:
                raise InputError(f"--dump-length must lie between {question.min_length} and {longest}")


def read_subject(
    command: str, model: ModelSource | None, reference: LogSource, reading: ReadOptions
) -> tuple[Subject, tuple[str, ...]]:
    """Return what was read, and the readers' warnings."""
    recorded: Mapping[str, Any] = {k: v for k, v in reading.items() if v is not None and k != "save_model"}
    if command == "diff":
        first, second = read_model(model, **reading), read_model(reference, **reading)
        return Subject(first.net, second.net, first.name, second.name, recorded), first.warnings + second.warnings
    inputs = read_inputs(model, reference, **reading)
    return Subject(inputs.net, inputs.log, inputs.model_name, inputs.log_name, recorded), inputs.warnings


def ask(
    model: ModelSource | None,
    reference: LogSource,
    question: Question,
    options: Mapping[str, Any],
    top: int = 1,
    watch: Callable[["Progress"], None] | None = None,
) -> Result:
    """Raise `InputError` for bad input, and `Interrupted` on Ctrl-C once the inputs are read."""
    reading: Any = dict(options)
    settings, outputs = Settings(**_take(Settings, reading)), Outputs(**_take(Outputs, reading))
    check_backend(settings.backend)
    outputs.check(question, model, reference, reading.get("save_model"))
    if whole(top, "--top") < 1:
        raise InputError("--top must be 1 or more")
    subject, warnings = read_subject(question.command, model, reference, reading)
    clock = Clock(settings.time_limit)
    with clock.catching_interrupts():
        jobs = _run_jobs(subject, question, settings, clock, top, watch)
        clock.release()
        first, *further = (job.result(() if number else warnings) for number, job in enumerate(jobs))
        result = _with_further(first, further, top)
        if not clock.interrupted:
            _write(outputs, result, jobs[0])
    if clock.interrupted:
        raise Interrupted(result)
    return result


def _take(kind: type[Settings | Outputs], options: dict[str, Any]) -> dict[str, Any]:
    taken = {field.name: options.pop(field.name, None) for field in fields(kind)}
    return {name: value for name, value in taken.items() if value is not None}


def _run_jobs(
    subject: Subject,
    question: Question,
    settings: Settings,
    clock: Clock,
    top: int,
    watch: Callable[["Progress"], None] | None,
) -> list["Job"]:
    from aa_cp.search.job import Job

    jobs: list[Job] = []
    if watch:
        clock.on_tick = lambda: watch(jobs[-1].progress())
    while True:
        known = jobs[-1].lengths.language if jobs and jobs[-1].lengths else None
        jobs.append(job := Job(subject, question, settings, clock, started=clock.seconds if jobs else 0))
        job.run(known)
        best = job.lengths.ledger.best if job.lengths else None
        if len(jobs) == top or job.stopped or not best or not best.value:
            return jobs
        assert isinstance(subject.reference, Log)
        run = tuple(subject.net.labels[letter] for letter in best.word)
        subject = replace(subject, reference=Log({**subject.reference.variants, run: 0}))


def _with_further(first: Result, further: list[Result], top: int) -> Result:
    """The search for a further deviation may have ended with none; then say why."""
    last = (further or [first])[-1]
    kept = tuple(result for result in further if result.value)
    found = len(kept) + bool(first.value)
    if top == 1 or found == top:
        return replace(first, further=kept)
    exhausted = last.status in ("optimal", "infeasible") and not last.value
    why = "the model has no other within the question" if exhausted else "the search for more was cut short"
    return replace(first, further=kept, warnings=(*first.warnings, f"{found} of {top} deviations were found: {why}."))


def _write(outputs: Outputs, result: Result, job: "Job") -> None:
    if outputs.dump_model is not None:
        from aa_cp.search.dump import dump_model

        write_text(outputs.dump_model, dump_model(job.lengths, outputs.dump_length, outputs.smt))
    if outputs.export is not None:
        from aa_cp.report.export import to_xes

        write_text(outputs.export, to_xes(result))
    if outputs.report is not None:
        from aa_cp.report.page import to_html

        write_text(outputs.report, to_html(result))
