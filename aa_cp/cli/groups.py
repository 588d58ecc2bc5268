"""Groups of options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

Command = Callable[..., None]


def option(name: str, kind: Any, default: Any, *flags: str, **details: Any) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(*flags, **details)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def group(keyword: str, options: Sequence[inspect.Parameter]) -> Callable[[Command], Command]:
    """Add options to a command, which receives those that have a value as one dictionary, its argument `keyword`.

    That argument must be keyword-only. The options take its place in `--help`.
    """

    def extend(command: Command) -> Command:
        @functools.wraps(command)
        def run(*arguments: Any, **keywords: Any) -> None:
            values = {parameter.name: keywords.pop(parameter.name, None) for parameter in options}
            given = {key: value for key, value in values.items() if value not in (None, [])}
            command(*arguments, **{keyword: given}, **keywords)

        signature = inspect.signature(command, eval_str=True)
        parameters = [
            new for old in signature.parameters.values() for new in (options if old.name == keyword else [old])
        ]
        run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return extend
