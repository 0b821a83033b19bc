"""A template, its style and its scripts into one HTML text that loads nothing."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from specrun.version import __version__

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(
    template: str, styles: Sequence[str] = (), scripts: Sequence[str] = (), **context: Any
) -> str:
    """Everything in `context` is escaped, unless it is Markup."""
    script = _joined(scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # Only our own script may run, and nothing may be fetched, whatever a spec's text holds.
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return _TEMPLATES.get_template(template).render(
        style=_joined(["page.css", *styles]),
        script=script,
        policy=policy,
        version=__version__,
        **context,
    )


def _joined(names: Sequence[str]) -> Markup:
    folder = files(__package__) / "static"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))
