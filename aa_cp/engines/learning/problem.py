"""Lays out an implicit `PartialOrder` in the kernel's arrays."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aa_cp.backends import FALSE, Model
from aa_cp.backends.interface import News
from aa_cp.encoding.implicit_table import ImplicitTable
from aa_cp.encoding.order import EventOrder
from aa_cp.encoding.runs import TooLarge
from aa_cp.engines.inequalities import Inequality, codes_of, inequalities_of
from aa_cp.engines.learning.arrays import Lists, Order, Problem, Sums, Tables
from aa_cp.engines.learning.kernel.chains import BACK, BUNDLE, FRONT, SIDES
from aa_cp.engines.learning.kernel.trail import FALSE_CODE, NONE

MOST_BYTES = 100_000_000
"""For `Tables.precedes`, which grows with the square of the rows."""
BYTES_PER_BUNDLE = BUNDLE // 8
ABSENT = -1
"""In place of a position, for a table that has no point in a row."""

Row = tuple[int, int, int]
"""An event, the literal that it shows some letter, and the number of an occurrence of that letter."""


class Layout:
    """Follows a model as it grows."""

    def __init__(self, model: Model, order: EventOrder, tables: Sequence[ImplicitTable]) -> None:
        """`tables` must be the list to which the model's tables are added."""
        self._model = model
        self._tables = tables
        self._before = codes_of(order.matrix())
        self._rows: list[list[Row]] = []
        """For each table so far, the rows of its points."""
        self._spans: list[tuple[int, int, int]] = []
        self._rungs: dict[int, int] = {}
        """For each total: the number of rungs of its ladder if it is the lowest, and else 0."""
        self._sums: list[Inequality] = []
        self._news = News(model)

    def problem(self, poll: Callable[[], None]) -> Problem:
        """The model as it is now. Raise `TooLarge` if that would take too much memory."""
        for table in self._tables[len(self._rows) :]:
            self._rows.append(_rows_of(table))
            self._spans.append(_span_of(table))
            self._rungs |= dict.fromkeys(table.totals, 0) | {table.totals[0]: len(table.totals)}
        for _, batch in self._news.batches(poll):
            self._add_sums(batch)
        variables = len(self._model.uppers) + 1
        events = len(self._before)
        rows = self._all_rows(events)
        first_row = np.searchsorted([event for event, _, _ in rows], np.arange(events + 1))
        pair = np.full(2 * variables, NONE)
        pair[self._before.ravel()] = np.arange(events * events)
        pair[: FALSE_CODE + 1] = NONE
        order = Order(events, self._before.ravel(), numbers(pair), numbers(first_row))
        return Problem(_sums_from(self._sums, self._rungs, 2 * variables), order, self._tables_with(rows, variables))

    def _add_sums(self, batch: Model) -> None:
        """A ladder's rungs all have the same weight, so the lowest stands for them all."""
        for weights, limit in inequalities_of(batch.exclusions, batch.sums):
            assert not any(-literal in self._rungs for literal in weights), "a total is only ever bounded from above"
            terms = {literal: weight for literal, weight in weights.items() if self._rungs.get(literal, 1)}
            self._sums.append(Inequality(terms, limit))

    def _all_rows(self, events: int) -> list[Row]:
        """In rising order. An event that is in no table gets one that never matches."""
        rows = {row for of_table in self._rows for row in of_table}
        unmatched = set(range(events)) - {event for event, _, _ in rows}
        return sorted(rows | {(event, FALSE, 0) for event in unmatched})

    def _tables_with(self, rows: Sequence[Row], variables: int) -> Tables:
        # Tables with the same events share a bundle, so that a literal touches few bundles.
        in_order = sorted(range(len(self._tables)), key=self._spans.__getitem__)
        tables = [self._tables[number] for number in in_order]
        bundles = -(-len(tables) // BUNDLE)
        if max(1, bundles) * SIDES * len(rows) ** 2 * BYTES_PER_BUNDLE > MOST_BYTES:
            raise TooLarge
        number_of = {row: number for number, row in enumerate(rows)}
        points = lists_of([[number_of[row] for row in self._rows[number]] for number in in_order])
        position = numbers([point.position for table in tables for point in table.points])
        matching = codes_of([*(literal for _, literal, _ in rows), FALSE])
        totalled = np.full(variables, NONE, np.int32)
        for number, table in enumerate(tables):
            totalled[table.totals.start : table.totals.stop] = number
        positions = positions_by_row(points, position, len(matching))
        in_bundle = bundled(positions != ABSENT) != 0
        return Tables(
            rows=len(matching),
            counts=max((len(table.totals) for table in tables), default=1),
            event=numbers([*(event for event, _, _ in rows), 0]),
            matching=matching,
            matched_by=grouped(matching, np.arange(len(matching)), 2 * variables),
            first_row=numbers(np.argmax(in_bundle, axis=1)),
            end_row=numbers(len(matching) - np.argmax(in_bundle[:, ::-1], axis=1)),
            precedes=_precedes(positions),
            points=points,
            position=position,
            bit=np.left_shift(1, np.arange(len(tables), dtype=np.int64) % BUNDLE),
            lowest=codes_of([table.totals[0] for table in tables]),
            rungs=numbers([len(table.totals) for table in tables]),
            totalled=totalled,
        )


def numbers(values: ArrayLike) -> NDArray[np.int32]:
    return np.asarray(values, np.int32)


def lists_of(lists: Sequence[Sequence[int]]) -> Lists:
    first = numbers(list(accumulate(map(len, lists), initial=0)))
    return Lists(first, numbers([item for each in lists for item in each]))


def grouped(keys: NDArray[Any], items: NDArray[Any], count: int) -> Lists:
    """For each of so many keys, the items that stand beside it."""
    by_key = np.argsort(keys, kind="stable")
    return Lists(numbers(np.searchsorted(keys[by_key], np.arange(count + 1))), numbers(items[by_key]))


def positions_by_row(points: Lists, position: NDArray[np.int32], rows: int) -> NDArray[np.int32]:
    """`[row, table]`: the position of the table's point in that row. The tables are padded to whole bundles."""
    tables = len(points.first) - 1
    positions = np.full((rows, tables + -tables % BUNDLE), ABSENT, np.int32)
    positions[points.items, np.repeat(np.arange(tables), np.diff(points.first))] = position
    return positions


def bundled(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Turn a flag for each `[row, table]` into the bits of `[bundle, row]`."""
    return np.packbits(flags, axis=1, bitorder="little").view("<i8").T.astype(np.int64)


def _rows_of(table: ImplicitTable) -> list[Row]:
    occurrences = Counter[tuple[int, int]]()
    rows = []
    for _, event, matching in table.points:
        rows.append((event, matching, occurrences[event, matching]))
        occurrences[event, matching] += 1
    return rows


def _span_of(table: ImplicitTable) -> tuple[int, int, int]:
    """For sorting, narrow tables first: about how far its events spread, the first of them, and the last."""
    first = min(point.event for point in table.points)
    last = max(point.event for point in table.points)
    return (last - first).bit_length(), first, last


def _precedes(positions: NDArray[np.int32]) -> NDArray[np.int64]:
    rows, tables = positions.shape
    precedes = np.empty((tables // BUNDLE, SIDES, rows, rows), np.int64)
    after_all = np.where(positions == ABSENT, np.iinfo(np.int32).max, positions)
    for row in range(rows):
        precedes[:, FRONT, row] = bundled(after_all[row] < positions)
    precedes[:, BACK] = precedes[:, FRONT].swapaxes(1, 2)
    return precedes.ravel()


def _sums_from(sums: Sequence[Inequality], rungs_of: Mapping[int, int], codes: int) -> Sums:
    first_term, literals = lists_of([list(each.weights) for each in sums])
    lowest = codes_of(literals)
    rungs = numbers([rungs_of.get(literal, 1) for literal in literals.tolist()])
    sum_of_term = np.repeat(np.arange(len(sums)), np.diff(first_term))
    height = np.arange(rungs.sum()) - np.repeat(np.cumsum(rungs) - rungs, rungs)
    return Sums(
        first_term=first_term,
        limit=np.array([each.limit for each in sums], np.int64),
        lowest=lowest,
        rungs=rungs,
        weight=np.array([weight for each in sums for weight in each.weights.values()], np.int64),
        uses=grouped(np.repeat(lowest, rungs) + 2 * height, np.repeat(sum_of_term, rungs), codes),
    )
