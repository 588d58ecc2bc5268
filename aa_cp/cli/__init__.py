"""The command `aa-cp`."""

from importlib.metadata import version
from typing import Annotated

import typer

from aa_cp.cli.compare import compare_command
from aa_cp.cli.inspect import inspect_command
from aa_cp.cli.questions import anti_align_command, diff_command, precision_command
from aa_cp.cli.verify import verify_command
from aa_cp.errors import InputError
from aa_cp.text import printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command("precision")(precision_command)
app.command("anti-align")(anti_align_command)
app.command("diff")(diff_command)
app.command("compare")(compare_command)
app.command("inspect")(inspect_command)
app.command("verify")(verify_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"aa-cp {version('aa-cp')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find what a process model allows that a log never shows, and from that the model's precision."""


def run(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit code."""
    try:
        app(arguments, prog_name="aa-cp")
    except InputError as error:
        typer.echo(f"aa-cp: {printable(str(error))}", err=True)
        return 2
    except SystemExit as end:
        return int(end.code or 0)
    return 0
