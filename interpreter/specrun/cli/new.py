"""Write a commented spec to start from. It runs at once, on the sample market."""

from __future__ import annotations

import argparse
import json
import os
import re
from importlib import resources
from pathlib import Path
from string import Template

from specrun.errors import SpecrunError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="the spec to write, such as mine.yaml"
    )
    parser.add_argument("--extends", metavar="SPEC", help="write a variant of this spec")


def execute(args: argparse.Namespace) -> int:
    from specrun.spec import schema_path
    from specrun.spec.files import SUFFIXES

    path: Path = args.file
    if path.suffix.lower() not in SUFFIXES:
        path = Path(f"{path}.yaml")
    if path.exists():
        raise SpecrunError(f"{path} exists already, and is left as it is")
    symbol = re.sub(r"[^A-Za-z0-9_-]", "_", path.stem).upper().lstrip("_-")[:64] or "MINE"
    fields = {
        "schema": schema_path().as_uri(),
        "symbol": json.dumps(symbol),
        "file": re.sub(r"\s", " ", path.name),
    }
    fields |= _variant_fields(args.extends, path.parent) if args.extends else {}
    template = (
        resources.files("specrun.cli")
        / "templates"
        / ("variant.yaml" if args.extends else "index.yaml")
    )
    text = Template(template.read_text(encoding="utf-8")).safe_substitute(fields)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    print(f"Wrote {path}. Next: specrun check {path}, then specrun {path}")
    return 0


def _variant_fields(reference: str, folder: Path) -> dict[str, str]:
    from specrun.spec import load_spec

    parent = load_spec(reference)
    if os.path.isfile(reference):
        reference = Path(os.path.relpath(reference, folder)).as_posix()
    values = {
        name: " ".join(entry.text("value").split()) for name, entry in parent.parameters.items()
    }
    written = {name: value for name, value in values.items() if "(" not in value}
    lines = [
        f"#   {name}: {value if re.fullmatch(r'[-+.%0-9a-z ]*', value) else json.dumps(value)}"
        for name, value in written.items()
    ]
    return {
        "extends": json.dumps(reference),
        "parent": parent.symbol,
        "parameters": "\n".join(lines),
    }
