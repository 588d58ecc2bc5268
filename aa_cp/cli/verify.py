"""The command `aa-cp verify`."""

import json
from typing import Annotated

import typer

from aa_cp.cli.reading import reads
from aa_cp.readers import ReadOptions
from aa_cp.text import counted
from aa_cp.verification import SCOPE, verify


@reads(encoding_alias=True)
def verify_command(
    answer: Annotated[str, typer.Argument(metavar="RESULT.json", help="What --json printed.")],
    model: Annotated[str, typer.Argument(metavar="MODEL", help="Leave it out if the answer discovered its model.")],
    log: Annotated[str | None, typer.Argument(metavar="LOG", help="For an answer of diff, the second model.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Replay a saved answer and score it again, with no solver. Exit 1 if it is false."""
    checked = verify(answer, *((None, model) if log is None else (model, log)), **reading)
    if as_json:
        typer.echo(json.dumps(checked.to_dict()))
    else:
        if not checked.holds:
            typer.echo("\n  ".join(["The answer is false:", *checked.problems]))
        elif checked.runs:
            typer.echo(f"The answer holds: {counted(checked.runs, 'run')} replayed and scored again.")
        else:
            typer.echo("The answer has no run, so there is nothing to check.")
        typer.echo("\n".join([SCOPE, *(f"Note: {warning}" for warning in checked.warnings)]))
    if not checked.holds:
        raise typer.Exit(1)
