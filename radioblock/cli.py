"""The `radioblock` executable. It finds its commands through entry points, and loads only the one called."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator, Sequence
from importlib.metadata import entry_points, version
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from radioblock import compiled, language
from radioblock.commands.listing import ByUser
from radioblock.errors import InputError
from radioblock.language import Language, tr
from radioblock.names import printable

BAD_INPUT = 2
_FROM_SOURCE = frozenset({"centre", "console", "controller", "terminal", "model-check"})
"""What trains depend on runs from its source, which is what the tests and the coverage are of. So does the
model check, which stores and restores terminals."""


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None and sys.getfilesystemencoding() == "ascii":
        # Under such a locale Python can neither read an accent in an argument nor open a file that has one.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    language.speak(_language(arguments))
    if _FROM_SOURCE.intersection(arguments[:3]):
        compiled.forgo()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        _application(arguments).main(arguments, prog_name="radioblock")
    except InputError as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        print(printable(f"{error.filename or 'radioblock'}: {error.strerror or error}."), file=sys.stderr)
        sys.exit(BAD_INPUT)


def _language(arguments: Sequence[str]) -> Language:
    """Read ahead of the parser, because help texts are translated as their commands load."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    with contextlib.suppress(ValueError, IndexError):
        return Language(words[words.index("--lang") + 1])
    return language.from_locale()


def _application(arguments: Sequence[str]) -> TyperGroup:
    root = typer.Typer(
        cls=ByUser,
        help=tr("Train control for single-track railways without signals."),
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    def show_version(asked: bool) -> None:
        if asked:
            print(f"radioblock {version('radioblock')}")
            print(tr("compiled with mypyc") if compiled.is_in_use() else tr("pure Python"))
            raise typer.Exit

    @root.callback()
    def options(
        _version: Annotated[
            bool,
            typer.Option("--version", callback=show_version, is_eager=True, help=tr("Show the version.")),
        ] = False,
        lang: Annotated[
            Language | None, typer.Option(help=tr("The language. By default, that of the locale."))
        ] = None,
    ) -> None:
        pass

    commands = sorted(set(entry_points(group="radioblock.commands")), key=lambda command: command.name)
    called = [command for command in commands if command.name.split(".")[:1] == arguments[:1]]
    groups = {"": root}
    for command in called or commands:
        groups[command.name] = command.load()
        groups[command.name.rpartition(".")[0]].add_typer(groups[command.name])
    application = typer.main.get_command(root)
    assert isinstance(application, TyperGroup)
    speaks = next(each for each in application.params if each.name == "lang")
    speaks.expose_value = False  # `main` has applied it
    for each in _commands_under(application):
        each.short_help = each.help
        each.params += [] if isinstance(each, TyperGroup) else [speaks]
    return application


def _commands_under(group: TyperGroup) -> Iterator[Any]:
    for command in group.commands.values():
        yield command
        if isinstance(command, TyperGroup):
            yield from _commands_under(command)
