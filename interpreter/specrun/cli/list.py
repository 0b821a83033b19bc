"""List the bundled specs. Each name can stand for SPEC, and after `extends:`."""

from __future__ import annotations

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no options."""


def execute(args: argparse.Namespace) -> int:
    from specrun.spec import bundled_specs, load_spec

    specs = bundled_specs()
    width = max(map(len, specs))
    for name, path in specs.items():
        print(f"{name:<{width}}  {load_spec(path).name}")
    return 0
