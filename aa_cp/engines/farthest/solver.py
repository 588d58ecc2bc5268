"""The solver on a constraint model with a variable for each label at each step, one length at a time."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction

from aa_cp.encoding.choice import encode_runs
from aa_cp.encoding.kernels import MATCH_KERNELS
from aa_cp.encoding.matches import Matches
from aa_cp.encoding.runs import Runs, TooLarge
from aa_cp.engines import effort
from aa_cp.engines.cubes import Conquest
from aa_cp.engines.farthest.protocol import Candidate, Engine, Finder, Instance, Outcome, Refuted, Request, Undecided
from aa_cp.engines.session import MODEL_TOO_LARGE
from aa_cp.model.letters import Word
from aa_cp.support.clock import Clock

SHARE_WITH_AUTOMATON = 0.001
"""With presolve and an automaton, the solver is in effect left the lengths that the other engines have given up."""
SHARE_WITHOUT_AUTOMATON = 0.5


class StepSolver(Engine):
    """The solver, on the net encodings `automaton` and `token-game`."""

    carried_traces = 12
    first_effort = 20.0
    least_effort = 0.4
    uses_solver = True
    builds_models = True

    @classmethod
    def load(cls, clock: Clock) -> None:
        MATCH_KERNELS.load(clock)

    def share(self) -> float:
        settings = self.instance.settings
        language = self.instance.language
        if settings.backend == "search" or settings.encoding == "partial-order":
            return 0
        if settings.encoding == "auto" and language.wide and not self.instance.traces.metric.positional:
            return 0  # It would learn each fact again for every interleaving. `OrderSolver` does not.
        if not settings.presolve:
            return 1
        return SHARE_WITH_AUTOMATON if language.has_automaton else SHARE_WITHOUT_AUTOMATON

    def finder(self, lengths: Sequence[int]) -> "StepModel":
        return StepModel(self.instance, lengths[0])


class StepModel(Finder):
    """The model of one length. It only ever gains constraints: traces join, and caps fall."""

    def __init__(self, instance: Instance, length: int) -> None:
        self.lengths = [length]
        self.session = instance.new_session()
        self._conquest = Conquest(self.session, instance.tally, instance.language.clock)
        self._instance = instance
        self._length = length
        self._runs: Runs | None = None
        self._matches: dict[int, Matches] = {}
        """For each trace in the model, the literals that count its matches with the run."""
        self._caps: dict[int, int] = {}
        """For each trace in the model, the cap that is required."""
        self._levels: list[Fraction] = []
        """If the model has an objective: every value that a run of this length can have, in rising order."""

    @property
    def divisible(self) -> bool:
        return self._conquest.divisible

    def find(self, request: Request, until: float) -> Outcome:
        caps = request.caps(self._length)
        try:
            runs = self.load(caps)
        except TooLarge:
            return Undecided(MODEL_TOO_LARGE)
        answer = self._conquest.solve(runs.variables, self.cores)
        self.effort += answer.effort
        self.advance = self._conquest.refuted_share
        if answer.status == "solved":
            return Candidate(runs.word(answer.values), runs.plan(answer.values))
        if answer.status == "refuted":
            # Every run that keeps the caps is a solution, so there is none.
            return Refuted("solver", list(caps))
        return Undecided()

    def load(self, caps: Mapping[int, int]) -> Runs:
        """Bring the model and the backend up to date with the caps."""
        instance = self._instance
        model = self.session.model
        if self._runs is None:
            self._runs, encoding = encode_runs(model, instance.language, self._length, instance.settings.encoding)
            instance.tally.encodings.add(encoding)
            if encoding == "token-game":
                self.effort += instance.language.token_bounds(self._length).take_work() * effort.PROGRAMME_ENTRY
        for trace, cap in caps.items():
            if trace not in self._matches:
                self._add_trace(self._runs, trace, cap)
            if self._caps.get(trace) != cap:
                self._caps[trace] = cap
                model.require_any([-self._matches[trace].at_least(cap + 1)])
        self.effort += self.session.load()
        return self._runs

    def exclude(self, prefix: Word) -> bool:
        assert self._runs
        steps = zip(self._runs.letters, prefix, strict=False)
        self.session.model.require_any(-variables[letter] for variables, letter in steps)
        return True

    def _add_trace(self, runs: Runs, trace: int, cap: int) -> None:
        traces = self._instance.traces
        clock = self._instance.language.clock
        self._matches[trace] = Matches(self.session.model, runs, traces.letters(trace), traces.metric.positional, clock)
        if self._instance.maximise:
            self._bound_objective(trace, cap)

    def _bound_objective(self, trace: int, cap: int) -> None:
        """The objective is the rank of the run's value in `_levels`. Each count of matches bounds it from above."""
        model = self.session.model
        if model.objective is None:
            self._levels = self._possible_values()
            model.objective = model.variable(len(self._levels))
        for count in range(cap + 1):
            rank = bisect_right(self._levels, self._instance.traces.value_at(self._length, trace, count))
            model.require_sum({model.objective: 1}, 0, rank, when=self._matches[trace].at_least(count))

    def _possible_values(self) -> list[Fraction]:
        traces = self._instance.traces
        values: set[Fraction] = set()
        for size in traces.distinct_sizes:
            self._instance.language.clock.check()
            for matches in range(min(self._length, size) + 1):
                values.add(traces.scoring.value(self._length, size, matches))
        # Floats compare much faster than fractions, which then only break the ties.
        return sorted(values, key=lambda value: (float(value), value))
