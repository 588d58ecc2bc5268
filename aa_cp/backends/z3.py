"""Z3, as one incremental solver for each model: what it has learnt stays when constraints are added."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import z3

from aa_cp.backends.interface import TRUE, Answer, Model, News, Sum

UNITS_PER_SECOND = 4_000_000
"""About how fast Z3's resource counter runs on these models."""


class Z3:
    def __init__(self, model: Model, workers: int, seed: int) -> None:
        """Z3 works on one core whatever `workers` says: its parallel mode does not repeat its answers."""
        self._model, self._seed = model, seed
        self._context = z3.Context()
        self._start()
        self._counted = 0
        self._stopped = False
        self._demands = 0

    def _start(self) -> None:
        self._news, self._solver = News(self._model), z3.SolverFor("QF_FD", ctx=self._context)
        self._solver.set(random_seed=self._seed, ctrl_c=False)
        self._cut_short = False

    @staticmethod
    def version() -> str:
        return str(z3.get_version_string())

    def load(self, poll: Callable[[], None]) -> None:
        # After a check was cut short, Z3 may give up on all later ones, or return assignments that are no solutions.
        if self._cut_short:
            self._start()
        # Parsing text is over ten times as fast as building terms in Python.
        for first, batch in self._news.batches(poll):
            self._solver.from_string("".join(self._lines(first, batch, standard=False)))

    def solve(self, wanted: Sequence[int], effort: float) -> Answer:
        """An objective is raised step by step under assumptions, which keeps the solver incremental."""
        before, assumptions = self._counted, list[Any]()
        values = None
        while (left := effort * UNITS_PER_SECOND - (self._counted - before)) > 0 and not self._stopped:
            self._solver.set(rlimit=int(min(max(left, 1), 2**32 - 1)))
            try:
                outcome = self._solver.check(*assumptions)
                self._counted = self._counter()
                if outcome == z3.unsat and values is None:
                    return Answer("refuted", {}, (self._counted - before) / UNITS_PER_SECOND)
                if outcome != z3.sat:
                    self._cut_short = outcome == z3.unknown
                    break
                solution = self._solver.model()
                values = {variable: self._read(solution, variable) for variable in wanted}
                if self._model.objective is None:
                    break
                assumptions = [self._demand_above(self._model.objective, self._read(solution, self._model.objective))]
            except z3.Z3Exception:
                if not self._stopped:
                    raise
        spent = (self._counted - before) / UNITS_PER_SECOND
        return Answer("unknown" if values is None else "solved", values or {}, spent)

    def stop(self) -> None:
        self._stopped = True
        self._context.interrupt()

    def dump(self) -> str:
        objective = self._model.objective
        goal = "" if objective is None else f"(maximize {self._number(objective)})\n"
        return f"(set-logic QF_LIA)\n{''.join(self._lines(1, self._model, standard=True))}{goal}(check-sat)\n"

    def _counter(self) -> int:
        """The resources used so far; Z3 reports them modulo 2**32."""
        statistics = self._solver.statistics()
        known = "rlimit count" in statistics.keys()  # noqa: SIM118 (not a mapping)
        return self._counted + (int(statistics.get_key_value("rlimit count")) - self._counted) % 2**32 if known else 0

    def _read(self, solution: Any, variable: int) -> int:
        if self._model.uppers[variable - 1] == 1:
            return int(z3.is_true(solution.eval(z3.Bool(f"v{variable}", self._context), model_completion=True)))
        return int(solution.eval(z3.Int(f"v{variable}", self._context), model_completion=True).as_long())

    def _demand_above(self, variable: int, value: int) -> Any:
        self._demands += 1
        name = f"above{self._demands}"
        self._solver.from_string(
            f"(declare-const {name} Bool)(assert (=> {name} (> {self._number(variable)} {value})))"
        )
        return z3.Bool(name, self._context)

    def _lines(self, first: int, batch: Model, standard: bool) -> Iterator[str]:
        """Write SMT-LIB; unless `standard`, with Z3's own constraints on Booleans."""
        for variable, upper in enumerate(batch.uppers, first):
            if upper == 1:
                yield f"(declare-const v{variable} Bool)\n"
            else:
                yield f"(declare-const v{variable} Int)(assert (<= 0 v{variable}))(assert (<= v{variable} {upper}))\n"
        for clause in batch.clauses:
            yield f"(assert (or {_literals(clause)}))\n" if len(clause) > 1 else f"(assert {_literals(clause)})\n"
        for group in batch.exclusions:
            if standard:
                yield self._sum(Sum(dict.fromkeys(group, 1), 0, 1, TRUE))
            else:
                yield f"(assert ((_ at-most 1) {_literals(group)}))\n"
        for constraint in batch.sums:
            boolean = not standard and all(self._model.uppers[variable - 1] == 1 for variable in constraint.terms)
            small = sum(map(abs, constraint.terms.values())) < 2**30
            yield _boolean_sum(constraint) if boolean and small else self._sum(constraint)

    def _sum(self, constraint: Sum) -> str:
        terms, low, high, when = constraint
        total = f"(+ 0 {' '.join(self._number(variable, factor) for variable, factor in terms.items())})"
        holds = f"(and (<= {_integer(low)} {total}) (<= {total} {_integer(high)}))"
        return f"(assert {holds})\n" if when == TRUE else f"(assert (=> {_literals([when])} {holds}))\n"

    def _number(self, variable: int, factor: int = 1) -> str:
        if self._model.uppers[variable - 1] == 1:
            return f"(ite v{variable} {_integer(factor)} 0)"
        return f"v{variable}" if factor == 1 else f"(* {_integer(factor)} v{variable})"


def _boolean_sum(constraint: Sum) -> str:
    """Z3 takes this form much faster than arithmetic. Its factors must be positive, so literals take their signs."""
    terms, when = constraint.terms, constraint.when
    shift, total = sum(factor for factor in terms.values() if factor < 0), sum(map(abs, terms.values()))
    low, high = max(constraint.low - shift, 0), min(constraint.high - shift, total)
    factors = " ".join([str(abs(factor)) for factor in terms.values()])
    literals = _literals(variable if factor > 0 else -variable for variable, factor in terms.items())
    sides = [("pbeq", low)] if low == high else [("pbge", low)] * (low > 0) + [("pble", high)] * (high < total)
    parts = ["false"] if low > high else [f"((_ {relation} {bound} {factors}) {literals})" for relation, bound in sides]
    return "".join(
        f"(assert {part})\n" if when == TRUE else f"(assert (or {_literals([-when])} {part}))\n" for part in parts
    )


def _literals(literals: Iterable[int]) -> str:
    return " ".join([f"v{literal}" if literal > 0 else f"(not v{-literal})" for literal in literals])


def _integer(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"
