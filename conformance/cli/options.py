"""Options of `run` that other commands take too."""

import argparse

from conformance.engine.options.arguments import OPTION_GROUPS

DRIVER_OPTIONS = ("--driver", "--device", "--egl-library", "--angle-backend", "--adb", "--ssh")


def borrow(parser: argparse.ArgumentParser, title: str, *flags: str) -> None:
    """Add these options of `run`. The others keep their defaults, unless the command has its own."""
    group = parser.add_argument_group(title)
    defaults = argparse.ArgumentParser()
    for options in OPTION_GROUPS.values():
        for flag, settings in options.items():
            if flag in flags:
                group.add_argument(flag, **settings)
            else:
                defaults.add_argument(flag, **settings)
    unset = vars(defaults.parse_args([]))
    parser.set_defaults(**{name: value for name, value in unset.items() if parser.get_default(name) is None})
