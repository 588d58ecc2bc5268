"""A constraint model with a variable for each step, one length at a time, handed to a backend."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction

from aa_cp.backends import Backend, Model, load_backend
from aa_cp.encoding.matches import Matches
from aa_cp.encoding.path import encode_automaton
from aa_cp.encoding.runs import Runs, TooLarge
from aa_cp.encoding.token_game import TokenGame
from aa_cp.engines import effort
from aa_cp.engines.protocol import Candidate, Engine, Finder, Instance, Outcome, Refuted, Request, Undecided
from aa_cp.language.automaton import Word


class StepSolver(Engine):
    """The solver, on the net encodings `automaton` and `token-game`."""

    carried_traces = 12
    first_effort = 20.0
    least_effort = 0.4
    uses_solver = True

    def share(self) -> float:
        if self.instance.settings.backend == "search":
            return 0
        return 0.1 if self.instance.language.has_automaton else 1

    def finder(self, lengths: Sequence[int]) -> "StepModel":
        return StepModel(self.instance, lengths[0])


class StepModel(Finder):
    """The model of one length, which grows with the chosen traces."""

    def __init__(self, instance: Instance, length: int) -> None:
        self._language, self._traces, self._length = instance.language, instance.traces, length
        self._settings, self._tally, self._clock = instance.settings, instance.tally, instance.language.clock
        self._maximise, self._scoring = instance.maximise, instance.traces.scoring
        self._model = Model()
        backend = self._clock.wait_for(lambda: load_backend(self._settings.backend))
        self._backend = backend(self._model, self._settings.workers, self._settings.seed)
        self._runs: Runs | None = None
        self._matches: dict[int, Matches] = {}
        self._caps: dict[int, int] = {}
        self._levels: list[Fraction] = []
        self.lengths = [length]

    def find(self, request: Request, until: float) -> Outcome:
        caps = request.caps(self._length)
        try:
            backend = self.load(caps)
        except TooLarge:
            return Undecided("the solver's model would need too much memory")
        runs, started = self._runs, self._clock.seconds
        assert runs
        if self.effort >= until:
            return Undecided()
        self._tally.solver_calls += 1
        try:
            answer = self._clock.wait_for(lambda: backend.solve(runs.variables, until - self.effort), backend.stop)
        finally:
            self._tally.solve_seconds += self._clock.seconds - started
        self.effort += answer.effort
        if answer.status == "solved":
            return Candidate(runs.word(answer.values), runs.plan(answer.values))
        return Refuted("solver", list(caps)) if answer.status == "refuted" else Undecided()

    def load(self, caps: Mapping[int, int]) -> Backend:
        """Bring the model and the backend up to date with the caps."""
        model, before = self._model, self._model.constraints
        runs = self._runs = self._runs or self._encode_runs()
        for trace, cap in caps.items():
            if trace not in self._matches:
                events, positional = self._traces.letters(trace), self._traces.metric.positional
                self._matches[trace] = Matches(model, runs, events, positional, self._clock)
                if self._maximise:
                    self._bound_objective(trace, cap)
            if self._caps.get(trace) != cap:
                self._caps[trace] = cap
                model.require_any([-self._matches[trace].at_least(cap + 1)])
        self._backend.load(self._clock.check)
        self.effort += (model.constraints - before) * effort.CONSTRAINT
        self._tally.variables = max(self._tally.variables, len(model.uppers))
        self._tally.constraints = max(self._tally.constraints, model.constraints)
        return self._backend

    def exclude(self, prefix: Word) -> bool:
        assert self._runs
        self._model.require_any(-step[letter] for step, letter in zip(self._runs.letters, prefix, strict=False))
        return True

    def _encode_runs(self) -> Runs:
        language, length = self._language, self._length
        if self._settings.encoding != "token-game" and language.lacks(length):
            self._tally.encodings.add("automaton")
            self._model.require_any([])
            return Runs([], [])
        if self._settings.encoding != "token-game" and (layers := language.layers(length)):
            try:
                runs = encode_automaton(self._model, layers, self._clock)
                self._tally.encodings.add("automaton")
                return runs
            except TooLarge:
                pass
        if self._settings.encoding == "automaton":
            raise TooLarge
        self._tally.encodings.add("token-game")
        game = TokenGame(self._model, language.net, language.token_bounds(length), self._clock)
        return game.encode(length, language.unfinished(length))

    def _bound_objective(self, trace: int, cap: int) -> None:
        """The objective is the rank of the run's value among those it can have; each trace bounds it from above."""
        model, size = self._model, self._traces.sizes[trace]
        if model.objective is None:
            levels: set[Fraction] = set()
            for other in self._traces.distinct_sizes:
                self._clock.check()
                counts = range(min(self._length, other) + 1)
                levels.update(self._scoring.value(self._length, other, count) for count in counts)
            self._levels = sorted(levels, key=lambda level: (float(level), level))
            model.objective = model.variable(len(self._levels))
        for count in range(cap + 1):
            rank = bisect_right(self._levels, self._scoring.value(self._length, size, count))
            model.require_sum({model.objective: 1}, 0, rank, when=self._matches[trace].at_least(count))
