"""Write docs/commands.md from the commands' declarations.

python -m scripts.docs.command_reference
"""

from pathlib import Path
from typing import Any

import typer

from spacy_mbl.cli.app import app

PAGE = Path(__file__).parents[2] / "docs/commands.md"
START = """\
# Commands and their options

This page is generated from the code. [The command line](cli.md) tells how to use them.
"""


def page() -> str:
    group: Any = typer.main.get_command(app)
    return START + "".join(_section(name, command) for name, command in group.commands.items())


def _section(name: str, command: Any) -> str:
    arguments = [own for own in command.params if own.param_type_name == "argument"]
    usage = " ".join(["python -m spacy_mbl", name, *map(_name, arguments), "[OPTIONS]"])
    rows = "".join(
        f"| `{_name(own)}` | {_default(own)} | {own.help or ''} |\n" for own in command.params
    )
    table = f"| Argument or option | Default | Meaning |\n|---|---|---|\n{rows}"
    return f"\n## `{name}`\n\n{' '.join(command.help.split())}\n\n```text\n{usage}\n```\n\n{table}"


def _name(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        return ", ".join([*parameter.opts, *parameter.secondary_opts])
    name = parameter.name.upper() + "..." * (parameter.nargs < 0)
    return str(name if parameter.required else f"[{name}]")


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    return (
        "" if parameter.default is None or parameter.default is False else f"`{parameter.default}`"
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
