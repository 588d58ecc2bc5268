"""One question from start to finish: what is settled before the loop over lengths, and the answer after it."""

from fractions import Fraction
from typing import Literal, NamedTuple

from aa_cp.clock import Clock, Stopped
from aa_cp.errors import InputError
from aa_cp.language import Language
from aa_cp.language.difference import difference
from aa_cp.language.firings import any_run, find_loop, replay
from aa_cp.language.steps import Firings
from aa_cp.log import Log
from aa_cp.question import LONGEST_RUN, Question, Settings
from aa_cp.result import Loop, Result, Stats, Status, Subject
from aa_cp.search.explanations import explain
from aa_cp.search.finder import Tally
from aa_cp.search.ledger import Ledger
from aa_cp.search.lengths import FIRST_RUN_WORK, Lengths
from aa_cp.search.other_model import OtherModel
from aa_cp.search.traces import Traces
from aa_cp.search.witness import examine
from aa_cp.text import printable

AUTOMATON_WORK = 40_000
"""For the automaton before any length is tried, in the units of `Steps.work`: about two seconds. More may follow."""


class Progress(NamedTuple):
    seconds: float
    length: int | None
    """None before the first length."""
    value_bounds: tuple[Fraction, Fraction | None]


def traces_of(subject: Subject, question: Question, clock: Clock) -> Traces:
    if isinstance(subject.reference, Log):
        return Traces(subject.net, subject.reference.cut(question.prefix).variants, question, clock)
    other = Language(subject.reference, question.prefix, question.prefix, clock)
    other.grow()
    if not other.has_automaton:
        raise InputError(
            f"{printable(subject.reference_name)}: the second model must have an automaton, and this one reaches too "
            "many markings (it is unbounded, or highly concurrent); it can only be the first model"
        )
    return OtherModel(subject.net, other, question)


class Job:
    def __init__(self, subject: Subject, question: Question, settings: Settings, clock: Clock, started: float) -> None:
        self.subject, self.question, self.settings, self.clock = subject, question, settings, clock
        self.lengths: Lengths | None = None
        self.stopped: Literal["time limit", "interrupt"] | None = None
        self._started = self._ended = started
        self._looped: tuple[Firings, tuple[int, int, int, int]] | None = None
        self._may_narrow, self._narrowed = True, False

    def run(self, language: Language | None = None) -> None:
        """`language` may be that of an earlier job with the same net and question."""
        try:
            traces = traces_of(self.subject, self.question, self.clock)
            language = language or Language(self.subject.net, self.question.longest, self.question.prefix, self.clock)
            self.lengths = lengths = Lengths(Ledger(self.question, language, traces), self.settings)
            lengths.first_run()
            self._study_language(lengths.ledger)
            lengths.run(done=lambda: self._take_stock(lengths.ledger))
        except Stopped:
            self.stopped = "interrupt" if self.clock.interrupted else "time limit"
        self._ended = self.clock.seconds

    def _study_language(self, ledger: Ledger) -> None:
        language, question, name = ledger.language, self.question, printable(self.subject.model_name)
        if self.settings.encoding == "automaton":
            language.grow()
            if not language.has_automaton:
                raise InputError(f"{name}: the model reaches too many markings for --encoding automaton; leave it out")
        needs_limit = question.command == "anti-align" and question.at_least is None and question.longest is None
        # If the first run cannot be beaten, the automaton serves only to explain the answer.
        settled = ledger.best and not ledger.wants(ledger.frontier, ledger.beyond) and not needs_limit
        language.grow(AUTOMATON_WORK // (20 if settled else 1))
        if not language.has_automaton and not settled:
            language.bound_length()
        if needs_limit and language.longest is None:
            loops = "has loops" if language.infinite else "seems to have loops"
            raise InputError(f"{name}: the model {loops}, so no run is the farthest; add --max-length N or --prefix N")

    def _take_stock(self, ledger: Ledger) -> bool:
        """Draw what follows from the automaton and the best run so far. Return whether that is the answer."""
        language, question, traces = ledger.language, self.question, ledger.traces
        if isinstance(traces, OtherModel) and ledger.best and language.has_automaton and self._may_narrow:
            # A run that the other model has too is at distance 0, and cannot beat the one at hand.
            extra = difference(language.automaton, traces.automaton, traces.their_letter, question.prefix, self.clock)
            self._may_narrow, self._narrowed = False, extra is not None
            if extra:
                language.narrow(extra)
        if question.at_least == 1 and question.objective == "distance" and language.infinite:
            # Past the end of all traces, a cycle can be cut out of a run that has no match without giving it one.
            ledger.longest = max(1, question.min_length, *traces.distinct_sizes) + len(language.automaton.edges)
        if question.epsilon == 0 and language.longest is None and not ledger.proven:
            if question.command == "precision":
                self._looped = self._find_looped_run(ledger)
            elif question.command == "diff" and language.infinite and self._narrowed:
                raise InputError(
                    "the first model has endlessly many runs that the second lacks, and with --epsilon 0 none need be "
                    "the farthest; give an --epsilon above 0, --max-length N or --prefix N"
                )
        return self._looped is not None

    def _find_looped_run(self, ledger: Ledger) -> tuple[Firings, tuple[int, int, int, int]] | None:
        language, shortest = ledger.language, self.question.min_length
        runs = [ledger.best.firings if ledger.best else None]
        if language.infinite:
            stem, cycle, tail = language.automaton.lasso()
            laps = 2 + shortest // len(cycle)
            while len(word := stem + cycle * laps + tail) <= 2 * LONGEST_RUN:
                if (firings := replay(language.steps, word, False).firings) and (
                    cuts := find_loop(language.steps, firings)
                ):
                    return firings, cuts
                laps *= 2
        else:
            runs += [any_run(language.steps, shortest + more, None, None, FIRST_RUN_WORK) for more in (10, 50)]
        return next(((run, cuts) for run in runs if run and (cuts := find_loop(language.steps, run))), None)

    def progress(self) -> Progress:
        return Progress(self.clock.seconds, self.lengths.length if self.lengths else None, self._value_bounds())

    def _value_bounds(self) -> tuple[Fraction, Fraction | None]:
        if self._looped:
            return Fraction(1), Fraction(1)
        ledger = self.lengths.ledger if self.lengths else None
        low = ledger.best.value if ledger and ledger.best else Fraction(0)
        if ledger and self.question.at_least is None:
            return low, ledger.ceiling
        return low, self.question.ceiling_from(self.question.min_length, empty_log=True)

    def result(self, warnings: tuple[str, ...]) -> Result:
        """The clock must have been released."""
        net, ledger = self.subject.net, self.lengths.ledger if self.lengths else None
        firings = self._looped[0] if self._looped else ledger.best.firings if ledger and ledger.best else None
        names = None if firings is None else tuple(net.transitions[number].id for number in firings)
        witness = examine(names, ledger.traces) if names is not None and ledger else None
        loop = None
        if self._looped and names:
            a, b, c, d = self._looped[1]
            assert net.repeats(names, (a, b), (c, d))
            labels = (net.transitions[number].label for number in self._looped[0][a:b] + self._looped[0][c:d])
            loop = Loop((a, b), (c, d), tuple(label for label in labels if label is not None))
        proven = bool(loop or (ledger and ledger.proven))
        status: Status = ("optimal" if proven else "feasible") if witness else ("infeasible" if proven else "unknown")
        return Result(
            status=status,
            run=witness.run if witness else None,
            firing_sequence=names,
            distance=witness.distance if witness else None,
            edits=witness.edits if witness else None,
            value=Fraction(1) if loop else witness.value if witness else None,
            value_bounds=self._value_bounds(),
            nearest=witness.nearest if witness else (),
            loop=loop,
            warnings=(*warnings, *explain(self.question, self.settings, self.lengths, status, self.stopped)),
            question=self.question,
            settings=self.settings,
            stats=self._stats(proven),
            subject=self.subject,
        )

    def _stats(self, proven: bool) -> Stats:
        tally, ledger = (self.lengths.tally, self.lengths.ledger) if self.lengths else (Tally(), None)
        seconds = self._ended - self._started
        return Stats(
            seconds=seconds,
            build_seconds=seconds - tally.solve_seconds,
            solve_seconds=tally.solve_seconds,
            stopped=None if proven and self.stopped == "time limit" else self.stopped,
            closed_by=ledger.closed_by() if ledger else {},
            open_lengths=tuple(ledger.open) if ledger and not proven else (),
            improvements=tuple((time, float(value)) for time, value in ledger.improvements) if ledger else (),
            automaton_states=len(ledger.language.automaton.edges) if ledger and ledger.language.has_automaton else None,
            encodings=tuple(sorted(tally.encodings)),
            solver_calls=tally.solver_calls,
            variables=tally.variables,
            constraints=tally.constraints,
            search_nodes=tally.nodes,
            traces_used=len(tally.traces),
        )
