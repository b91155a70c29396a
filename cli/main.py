"""The `centilia` command. Each branch imports only what it needs, so that it starts quickly."""

import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from ..analysis.catalogue import analyses, find_analysis
from ..analysis.errors import InputError
from ..components.command import option_name
from .encoding import spell_out_missing_signs
from .options import Parser

_OWN = {
    "serve": "Open the dashboard in a browser. This is the default.",
    "report": "Rebuild a saved project's report, also on newer data.",
    "manuscript": "Write a Word manuscript from an endpoint, groups and factors.",
    "worker": "Run background jobs for a server that uses Celery.",
    "compile": "Compile the numerical kernels ahead of their first use.",
}


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_missing_signs()
    try:
        _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except InputError as mistake:
        option = f" The option is {option_name(mistake.setting)}." if mistake.setting else ""
        print(f"centilia: {mistake}{option}", file=sys.stderr)
        return 2
    except MemoryError:
        words = "There is not enough memory. Use fewer rows or columns, or a larger computer."
        print(f"centilia: {words}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python must not flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as fault:
        place = f" ({fault.filename})" if fault.filename else ""
        words = f"{fault.strerror or fault}{place}. Check the path, its permissions and the disk."
        print(f"centilia: {words}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _run(words: list[str]) -> None:
    if words[:1] in (["-h"], ["--help"]):
        print(_help())
    elif words == ["--version"]:
        print(f"centilia {version('centilia')}")
    elif not words or words[0].startswith("-"):
        _run_server("serve", words)
    elif words[0] == "report":
        from .report import report

        report(Parser("centilia report", _OWN["report"]), words[1:])
    elif words[0] == "manuscript":
        from .manuscript import manuscript

        manuscript(parser := Parser("centilia manuscript", _OWN["manuscript"]), words[1:])
        for warning in parser.overruled.values():
            print(f"Warning: {warning}", file=sys.stderr)
    elif words[0] in _OWN:
        _run_server(words[0], words[1:])
    else:
        from .analyse import analyse

        analyse(find_analysis(words[0]), words[1:])


def _run_server(command: str, words: list[str]) -> None:
    from . import serve

    parser = Parser(f"centilia {command}", _OWN[command])
    if command != "serve":
        parser.read(words)
        (serve.worker if command == "worker" else serve.compile_kernels)()
        return
    parser.add_argument("--host", help="the address to listen on (default: this machine only)")
    parser.add_argument("--port", type=int, help="the port to listen on")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    given = parser.read(words)
    serve.serve(host=given["host"], port=given["port"], browser=not given["no_browser"])


def _help() -> str:
    commands = {**_OWN, **{analysis.name: analysis.summary for analysis in analyses()}}
    width = max(map(len, commands)) + 2
    return "\n".join(
        [
            "usage: centilia [serve] [--host H] [--port P] [--no-browser]",
            "       centilia COMMAND FILE [options] [--json | --out DIR]\n",
            *(f"  {name:{width}}{_sentence(words)}" for name, words in commands.items()),
            "\n'centilia COMMAND --help' lists a command's options.",
        ]
    )


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:].rstrip('.')}."
