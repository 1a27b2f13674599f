"""A result as HTML for a notebook."""

import base64
import html
from collections.abc import Iterable, Mapping, Sequence

from ._wording import with_code

# Colours are left to the notebook's theme. The figures assume white paper.
_STYLE = """<style>
div.sklar figure { margin: 1.2em 0; }
div.sklar figcaption { font-weight: bold; text-align: left; }
div.sklar .scroll { overflow-x: auto; }
div.sklar table { margin: 0.3em 0; font-variant-numeric: tabular-nums; table-layout: auto; }
div.sklar th, div.sklar td { padding: 0.25em 0.6em; text-align: right; white-space: nowrap; }
div.sklar th.t, div.sklar td.t { text-align: left; }
div.sklar p { margin: 0.6em 0; max-width: 60em; }
div.sklar p.note { font-size: 0.9em; opacity: 0.75; }
div.sklar img { display: block; max-width: 100%; margin: 1em 0; background: white; }
div.sklar summary { cursor: pointer; display: list-item; }
</style>"""


def _image(name: str, svg: str) -> str:
    """As an image, a figure's ids cannot clash with another's, and an untrusted notebook still shows it."""
    return f'<img alt="{html.escape(name)}" src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'


def _folded(title: str, lines: Sequence[str]) -> str:
    items = "".join(f"<li>{with_code(line)}</li>" for line in lines)
    return f"<details><summary>{title} ({len(lines)})</summary><ul>{items}</ul></details>" if lines else ""


def page(parts: Iterable[str], figures: Mapping[str, str], warnings: Sequence[str], notes: Sequence[str]) -> str:
    images = [_image(name, svg) for name, svg in figures.items()]
    body = [*parts, *images, _folded("Warnings", warnings), _folded("What was read and written", notes)]
    return f'<div class="sklar">{_STYLE}{"".join(body)}</div>'
