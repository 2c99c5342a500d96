"""`pixelstore run`. `running` does the work."""

import argparse

from conformance.engine.options.arguments import OPTION_GROUPS


def configure(parser: argparse.ArgumentParser) -> None:
    for title, options in OPTION_GROUPS.items():
        group = parser.add_argument_group(title)
        for flag, settings in options.items():
            group.add_argument(flag, **settings)


def execute(arguments: argparse.Namespace) -> int:
    from conformance.cli.running import run

    return run(arguments)
