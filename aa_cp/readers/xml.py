"""XML for every reader. The parser never sees a document type, so it has no entity to expand or fetch."""

import codecs
import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from lxml import etree

from aa_cp.errors import InputError
from aa_cp.readers.decoding import decode, evident_encoding, head_text, is_utf8_beyond_ascii
from aa_cp.readers.names import quoted
from aa_cp.readers.source import MEGABYTE, Source

Element: TypeAlias = Any
"""An lxml element; lxml ships no types."""

NESTING_LIMIT = 256
"""libxml2's own limit."""
RECORD_LIMIT = 256 * MEGABYTE
"""The most text of one trace, which is held in memory until it ends."""

_MISC = r"(?:[\s\ufeff]++|<!--.*?-->|<\?.*?\?>)*+"
_PROLOG = re.compile(
    rf"""{_MISC}(?P<doctype>(?i:<!DOCTYPE)(?:[^>\["']|"[^"]*+"|'[^']*+')*+(?:>|(?P<subset>\[)))?"""
    rf"{_MISC}(?:<(?:[\w.-]+:)?(?P<root>[^\W\d][\w.-]*+)(?=[\s/>]))?",
    re.DOTALL,
)
_DECLARATION = re.compile(r"[\s\ufeff]*<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']""")
_SETTINGS = {
    "encoding": "utf-8",
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "remove_comments": True,
    "remove_pis": True,
    "remove_blank_text": True,
    "collect_ids": False,
}


def root_name(source: Source) -> str | None:
    """Return the name of the root element, or None if the file is not XML."""
    text = head_text(source)
    prolog = _PROLOG.match(text)
    assert prolog is not None
    if prolog["subset"]:
        raise source.error("its DOCTYPE declares entities or other markup, which is never expanded; remove the DOCTYPE")
    if prolog["root"] is None and text.lstrip().startswith(("<?", "<!")):
        raise source.error("the XML is cut off or damaged before its first element; download or export it again")
    return prolog["root"]


def tag(element: Element) -> str:
    """The name of an element without its namespace, on which tools do not agree."""
    name: str = element.tag
    return name.rpartition("}")[2]


def children(element: Element, *names: str) -> list[Element]:
    return list(element.iterchildren(*(f"{{*}}{name}" for name in names)))


def child(element: Element, name: str) -> Element | None:
    return next(element.iterchildren(f"{{*}}{name}"), None)


def parse(source: Source) -> Element:
    """Read a whole document and return its root."""
    parser = etree.XMLParser(**_SETTINGS)
    for chunk in _utf8(source):
        _feed(source, parser, chunk)
    return _close(source, parser)


def stream(source: Source, container: str, encoding: str | None) -> Iterator[Element]:
    """Yield the children of the outermost `container` elements as they are completed, and then forget them."""
    # Asking for the container's start alone keeps the parser from calling back for each element.
    parser = etree.XMLPullParser(events=("start",), tag=f"{{*}}{container}", **_SETTINGS)
    current, pending = None, 0
    for chunk in _utf8(source, encoding):
        _feed(source, parser, chunk)
        for _, opened in parser.read_events():
            if current is None or current not in opened.iterancestors():
                yield from _take(current, None)
                current = opened
        if current is not None and len(current) > 1:
            yield from _take(current, -1)
            pending = 0
        pending += len(chunk)
        if pending > RECORD_LIMIT:
            raise source.error(f"one element is longer than {RECORD_LIMIT // MEGABYTE} MB, the limit for one trace")
    _close(source, parser)
    yield from _take(current, None)


def _take(container: Element | None, stop: int | None) -> Iterator[Element]:
    if container is not None:
        yield from container[:stop]
        del container[:stop]


def _utf8(source: Source, given: str | None = None) -> Iterator[bytes]:
    """Yield the document in UTF-8, without its declaration and document type but with its lines in place."""
    remedy = "save the file as UTF-8, or correct the encoding in its first line"
    pieces = decode(source, _encoding(source, given), remedy)
    head = ""
    for piece in pieces:
        head += piece
        prolog = _PROLOG.match(head)
        if prolog and prolog["root"] and not prolog["subset"]:
            if prolog["doctype"]:
                start, end = prolog.span("doctype")
                head = head[:start] + "\n" * head.count("\n", start, end) + head[end:]
            if declaration := _DECLARATION.match(head):
                head = "\n" * declaration[0].count("\n") + head[declaration.end() :]
            break
        if len(head) > MEGABYTE:
            raise source.error("no XML element begins in its first megabyte; check its encoding")
    else:
        raise source.error("it holds no XML element in the encoding that it names; save it as UTF-8")
    yield head.lstrip("\ufeff").encode(errors="surrogatepass")
    for piece in pieces:
        yield piece.encode(errors="surrogatepass")


def _encoding(source: Source, given: str | None) -> str:
    if known := evident_encoding(source.head) or given:
        return known
    declared = _DECLARED_ENCODING.match(source.head[:1000].decode("latin-1"))
    if declared is None:
        return "utf-8"
    try:
        encoding = codecs.lookup(declared[1]).name
        readable = b"<?xml ".decode(encoding, "replace") == "<?xml "
    except (LookupError, ValueError):
        raise source.error(f"its encoding {quoted(declared[1])} is unknown; save the file as UTF-8", 1) from None
    # Programs that write XML to a string declare UTF-16 and then save UTF-8.
    if encoding == "utf-8" or not readable:
        return "utf-8"
    # ProM declares ISO-8859-1 and writes the platform's encoding: UTF-8, or its superset cp1252.
    if is_utf8_beyond_ascii(source.head):
        source.notes.append(f"{source.name} declares {declared[1]} but is written in UTF-8, and was read as UTF-8.")
        return "utf-8"
    return "cp1252" if encoding == "iso8859-1" and not re.search(b"[\x81\x8d\x8f\x90\x9d]", source.head) else encoding


def _feed(source: Source, parser: Any, chunk: bytes) -> None:
    try:
        parser.feed(chunk)
    except etree.XMLSyntaxError as error:
        raise _malformed(source, error) from None
    # Without entity resolution, lxml lets an undefined entity pass and starts a new document at the next chunk.
    if fatal := parser.feed_error_log.filter_from_fatals():
        raise _malformed(source, etree.XMLSyntaxError(fatal[0].message, fatal[0].type, fatal[0].line, 0))


def _close(source: Source, parser: Any) -> Element:
    try:
        return parser.close()
    except etree.XMLSyntaxError as error:
        if "namespace" in error.msg.lower() or "extra content" in error.msg.lower():
            raise _malformed(source, error) from None
        raise source.error(
            "the file is cut off before its XML ends; download or export it again", error.lineno
        ) from None


def _malformed(source: Source, error: Any) -> InputError:
    if "excessive depth" in error.msg.lower():
        return source.error(f"elements are nested more than {NESTING_LIMIT} deep, which is the limit", error.lineno)
    reason = " ".join(re.sub(r", line \d+, column \d+$", "", error.msg).split())[:200]
    return source.error(f"the XML is malformed ({reason}); correct it or export the file again", error.lineno)
