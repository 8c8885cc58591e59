"""Write the options in docs/cli.md from the commands' declarations.

    python -m scripts.docs.command_reference

A command's usage and options stand between `<!-- options NAME -->` and `<!-- end -->`. Those that
many commands have alike stand once, under the name "shared".
"""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import typer

from spacy_mbl.cli.app import app

PAGE = Path(__file__).parents[2] / "docs/cli.md"
BLOCK = re.compile(r"(<!-- options (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
MANY = 3  # commands


def commands() -> dict[str, Any]:
    group: Any = typer.main.get_command(app)
    return dict(group.commands)


def updated(page: str) -> str:
    by_name = commands()
    uses = Counter(_row(own) for command in by_name.values() for own in command.params)
    shared = [row for row, n_commands in uses.items() if n_commands >= MANY]

    def replace(block: re.Match[str]) -> str:
        start, name, end = block.groups()
        text = _table(shared) if name == "shared" else _section(name, by_name[name], shared)
        return start + text + end

    return BLOCK.sub(replace, page)


def _section(name: str, command: Any, shared: list[str]) -> str:
    """Return the usage, which names the shared options, and a table of the command's own."""
    usage = [name]
    for own in command.params:
        if own.param_type_name == "argument":
            usage.append(_name(own))
        elif _row(own) in shared:
            usage.append(f"[{own.opts[0]}]")
    rows = [row for row in map(_row, command.params) if row not in shared]
    return f"`{' '.join(usage)}`\n\n{_table(rows)}"


def _table(rows: list[str]) -> str:
    return "".join(["| Option | Meaning |\n|---|---|\n", *rows])


def _row(parameter: Any) -> str:
    meaning = parameter.help or ""
    if parameter.required and parameter.param_type_name == "option":
        meaning += " Required."
    elif parameter.default is not None and parameter.default is not False:
        meaning += f" Default: `{parameter.default}`."
    return f"| `{_name(parameter)}` | {meaning} |\n"


def _name(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        return ", ".join([*parameter.opts, *parameter.secondary_opts])
    name = parameter.name.upper() + "..." * (parameter.nargs < 0)
    return str(name if parameter.required else f"[{name}]")


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text("utf-8")), "utf-8")
