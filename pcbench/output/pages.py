"""HTML pages that need no other file."""

import base64
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from pcbench.output.table import Best, Printed, show


def render_page(package: str, **values: Any) -> str:
    """From the package's `page.html`."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["show"] = show
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    environment.tests["printed"] = lambda cell: isinstance(cell, Printed)
    template = (files(package) / "page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(**values)
