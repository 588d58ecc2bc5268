"""Tables as text: CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, islice
from operator import itemgetter

from aa_cp.readers.decoding import code_page_that_spells, decode, encoding_advice, evident_encoding, recode, undecoded
from aa_cp.readers.logs.columns import SUMMARY, choose_columns, find_header, lacks_header
from aa_cp.readers.logs.header import ColumnError, Row, likely_header
from aa_cp.readers.logs.recording import Recording
from aa_cp.readers.logs.rows import BATCH_ROWS, SAMPLE_ROWS, Batch, Table, batches
from aa_cp.readers.logs.table import read_table
from aa_cp.readers.logs.times import is_number
from aa_cp.readers.names import quoted
from aa_cp.readers.options import ReadOptions
from aa_cp.readers.source import MEGABYTE, Source
from aa_cp.text import counted

LINE_LIMIT = 16 * MEGABYTE
_SEPARATORS = (",", ";", "\t", "|")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}

_Rows = tuple[Sequence[int], Sequence[Row]]


def read_delimited(source: Source, options: ReadOptions, labels: Collection[str]) -> Recording:
    """The model's labels serve to recognise a code page."""
    # The limit belongs to the whole process, so it is put back.
    usual_limit = csv.field_size_limit(LINE_LIMIT)
    try:
        return _Reader(source, options).read(labels)
    finally:
        csv.field_size_limit(usual_limit)


class _Reader:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        self._options = options
        self._encoding = evident_encoding(source.head) or options.get("text_encoding")
        lines = chain.from_iterable(self._lines())
        self._head = list(islice(lines, SAMPLE_ROWS + 100))
        self._separator, self._start = self._layout()
        self._rows = self._parse(chain(self._head[self._start :], lines))

    def read(self, labels: Collection[str]) -> Recording:
        lines, (header, *first) = next(self._rows, ([1], [[""]]))
        rows = [row for row in first if any(map(str.strip, row))][:SAMPLE_ROWS]
        if any(map(undecoded, header)) and not lacks_header(header, rows):
            try:
                choose_columns(header, rows, self._options)
            except ColumnError:
                raise self._source.error(
                    f"the text is not UTF-8; {encoding_advice(self._source.head)}", self._start + 1
                ) from None

        def select(indices: Sequence[int]) -> Iterator[Batch]:
            return self._select(chain([(lines[1:], first)], self._rows), len(header), indices)

        kind = "TSV" if self._separator == "\t" else "CSV"
        table = Table(self._source.name, kind, header, rows, select, "line", header_number=lines[0])
        recording = read_table(table, self._options)
        recording.notes += self._source.notes
        if any(undecoded(activity) for activity, _ in recording.events):
            recording = self._recoded(recording, labels)
        recording.details["encoding"] = (self._encoding or "utf-8").removesuffix("-sig")
        recording.details["separator"] = "tab" if self._separator == "\t" else self._separator
        return recording

    def _lines(self) -> Iterator[list[str]]:
        """Split at any line end. Bytes that are not UTF-8 are kept as they are: they matter in activities only."""
        errors = "strict" if self._encoding else "surrogateescape"
        rest, at_start, line = "", True, 1
        for piece in decode(self._source, self._encoding or "utf-8", "name its encoding with --text-encoding", errors):
            if "\0" in piece:
                raise self._source.error(
                    "it holds a NUL character, so it is binary data or damaged text; give a log in XES, MXML, CSV, "
                    "Excel or Parquet, remove the character, or name the --text-encoding",
                    line + piece.count("\n", 0, piece.index("\0")),
                )
            line += piece.count("\n")
            text = (rest + piece).lstrip("\ufeff") if at_start else rest + piece
            at_start = False
            # The last line may go on in the next piece, if only with the second half of CR LF.
            has_line_end = "\n" in piece or "\r" in piece or rest.endswith(("\n", "\r"))
            *lines, rest = io.StringIO(text, newline="").readlines() if has_line_end else [text]
            if len(rest) > LINE_LIMIT:
                raise self._source.error(f"a line is longer than {LINE_LIMIT // MEGABYTE} MB, which is the limit")
            yield lines
        # DOS programs end a file with Ctrl-Z.
        yield [rest.removesuffix("\x1a")]

    def _layout(self) -> tuple[str, int]:
        """Find the separator and the index of the header's line."""
        separators: Sequence[str] = _SEPARATORS
        skipped = 0
        if stated := re.match(r"""\s*"?sep=(.)"?[,;\s]*$""", self._head[0], re.IGNORECASE):
            separators, skipped = [stated[1]], 1
        if (given := self._options.get("separator")) is not None:
            separators = [_SEPARATOR_NAMES.get(given.lower(), given)]
        if len(separators[0]) != 1 or separators[0] in '"\r\n':
            raise self._source.error(f"{quoted(separators[0])} cannot separate cells; give --separator one character")
        splits = {separator: [_split(line, separator) for line in self._head[skipped:]] for separator in separators}
        found = {sep: start for sep, rows in splits.items() if (start := find_header(rows, self._options)) is not None}
        if found:
            separator = min(found, key=lambda separator: (found[separator], -_regularity(splits[separator])))
            return separator, skipped + found[separator]
        separator = max(splits, key=lambda separator: _regularity(splits[separator]))
        if not _regularity(splits[separator]):
            first = next((line.strip() for line in self._head if line.strip()), "")
            raise self._source.error(
                f"this is no log in XES, MXML, CSV, Excel or Parquet: it begins with {quoted(first)}; "
                "if it is a table, give its --separator"
            )
        return separator, skipped + likely_header(splits[separator])

    def _parse(self, lines: Iterable[str]) -> Iterator[_Rows]:
        """Yield the rows in batches, with the lines on which they start. The first batch holds the sample."""
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True)
        while True:
            first, rows = self._start + reader.line_num + 1, list[Row]()
            try:
                rows.extend(islice(reader, BATCH_ROWS))
            except csv.Error as error:
                problem = (
                    f"a quoted cell does not end properly ({error}); the file is cut off, or a quote must be doubled"
                )
                raise self._source.error(problem, _starts(first, rows)[-1]) from None
            if not rows:
                return
            one_line_each = self._start + reader.line_num + 1 == first + len(rows)
            yield range(first, first + len(rows)) if one_line_each else _starts(first, rows)[:-1], rows

    def _select(self, pieces: Iterable[_Rows], width: int, indices: Sequence[int]) -> Iterator[Batch]:
        short: list[int] = []
        for lines, rows in pieces:
            if batch := _whole_batch(lines, rows, width, indices):
                yield batch
            else:
                filled = ((line, row) for line, row in zip(lines, rows, strict=True) if any(map(str.strip, row)))
                yield from batches((line, self._cells(line, row, width, indices, short)) for line, row in filled)
        if short:
            self._source.notes.append(
                f"{self._source.name} has {counted(len(short), 'row')} with fewer cells than the header, "
                f"first on line {short[0]}; check that the file is whole."
            )

    def _cells(self, line: int, row: Row, width: int, indices: Sequence[int], short: list[int]) -> Row:
        """Select from a row of any width. One that is too short, but has these cells, is noted in `short`."""
        if len(row) < width and SUMMARY.search(row[0]) and all(is_number(cell) for cell in row[1:] if cell.strip()):
            return [row[0] if index == 0 else "" for index in indices]
        if len(row) <= max(indices) or any(map(str.strip, row[width:])):
            remedy = "quote cells that hold the separator" if len(row) > width else "is the file cut off?"
            raise self._source.error(
                f"the row has {counted(len(row), 'cell')} and the header {width}; correct or remove it ({remedy})", line
            )
        if len(row) < width:
            short.append(line)
        return [row[index] for index in indices]

    def _recoded(self, recording: Recording, labels: Collection[str]) -> Recording:
        activities = list(dict.fromkeys(activity for activity, _ in recording.events))
        self._encoding = code_page_that_spells(labels, activities)
        if self._encoding is None:
            example = next(filter(undecoded, activities)).encode(errors="surrogateescape")
            raise self._source.error(
                f"the text is not UTF-8, as in the activity {quoted(example.decode('ascii', 'backslashreplace'))}; "
                + encoding_advice(self._source.head)
            )
        spelled = {activity: recode(activity, self._encoding) for activity in activities}
        result = Recording(recording.name, recording.format, recording.notes, recording.details)
        for trace in recording.traces.elements():
            result.add([(spelled[activity], stage) for activity, stage in trace])
        result.case_ids = recording.case_ids and [
            (
                case.encode(errors="surrogateescape").decode(self._encoding, "replace"),
                tuple((spelled[activity], stage) for activity, stage in trace),
            )
            for case, trace in recording.case_ids
        ]
        for key, text in result.details.items():
            with suppress(UnicodeError):
                result.details[key] = recode(text, self._encoding)
        result.notes.append(
            f"{recording.name} is not UTF-8; it was read as {self._encoding}, in which its activities match the "
            "model's (--text-encoding overrides)."
        )
        return result


def _whole_batch(lines: Sequence[int], rows: Sequence[Row], width: int, indices: Sequence[int]) -> Batch | None:
    """The fast path: select from all rows at once, if each is as wide as the header and none can be empty."""
    if set(map(len, rows)) != {width}:
        return None
    columns = [list(map(itemgetter(index), rows)) for index in indices]
    return Batch(lines, columns) if all(map(str.strip, columns[0])) else None


def _starts(first: int, rows: Sequence[Row]) -> list[int]:
    """The line on which each row starts, and the next. A quoted cell may hold line ends."""
    return list(accumulate((1 + len(re.findall("\r\n?|\n", ",".join(row))) for row in rows), initial=first))


def _split(line: str, separator: str) -> Row:
    """Split one line by itself, so that a stray quote in a title cannot swallow the header."""
    return next(csv.reader([line[:20_000].rstrip("\r\n")], delimiter=separator, skipinitialspace=True), [])


def _regularity(rows: Sequence[Row]) -> int:
    """Count the cells in the rows of the commonest width: the right separator splits every line alike."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max((width * count * count for width, count in widths.items()), default=0)
