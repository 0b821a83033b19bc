"""Rewrite the message beside each bad spec: `python -m tests.authoring.regenerate`.

Read the changes before you commit them. The specs in `bad_specs/parts/` are only drawn on by others.
"""

import contextlib
from pathlib import Path

from tests.conftest import ROOT
from tests.support import cli

FOLDER = Path(__file__).parent / "bad_specs"
BAD_SPECS = sorted(FOLDER.glob("*.yaml"))


def transcript(spec):
    """What a user sees of `specrun check` in the spec's folder."""
    with contextlib.chdir(FOLDER):
        outcome = cli("check", spec.name)
    text = f"{outcome.err}{outcome.out}exit status {outcome.status}\n"
    return text.replace(str(ROOT), "...")


def main():
    for stale in FOLDER.glob("*.txt"):
        stale.unlink()
    for spec in BAD_SPECS:
        spec.with_suffix(".txt").write_text(transcript(spec), encoding="utf-8")


if __name__ == "__main__":
    main()
