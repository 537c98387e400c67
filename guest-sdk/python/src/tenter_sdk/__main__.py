"""The command line: `python3 -m tenter_sdk build hooks -o ../plugins/hooks.wasm`."""

import argparse
import sys
from pathlib import Path

from ._build import BuildError, build, fetch


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tenter_sdk")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("fetch", help="install requirements.txt into .packages")
    builder = commands.add_parser("build", help="fetch, then make a component")
    builder.add_argument("module", help="the module, in this folder, that has or imports the hooks")
    builder.add_argument("-o", "--output", type=Path, required=True, help="the .wasm file to write")
    arguments = parser.parse_args()
    try:
        if arguments.command == "build":
            build(arguments.module, arguments.output)
        else:
            fetch()
    except BuildError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
