"""Filling the HTML templates. Whatever goes in as text is escaped, and its control characters are spelt out."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from aa_cp.report import wording
from aa_cp.text import counted, printable


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("aa_cp.report"),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(wording=wording, counted=counted)
    return environment


def _shown(value: object) -> object:
    """Floats are coordinates; numbers that people read come as text."""
    if isinstance(value, float):
        return round(value, 1)
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
