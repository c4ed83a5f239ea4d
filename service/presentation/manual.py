"""The manual's account of a job's method, which its report quotes."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

_IN_A_WHEEL = Path(__file__).parents[1] / "manual_pages"
FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[2] / "docs"

_SECTION = re.compile(r"^(#+) (.*)\n((?:(?!#+ ).*\n)*)", re.MULTILINE)
_NAME = re.compile(r"`([\w-]+)`")
_LINK = re.compile(r"\[([^\]]+)\]\([^)]+\)")


def method_html(kind: str, request: Mapping[str, Any]) -> str:
    """The sections whose headings name the kind, or the method or model that the request chose."""
    model = request.get("model")
    chosen = {kind, request.get("method"), model.get("type") if isinstance(model, dict) else None}
    pages = [page.read_text(encoding="utf-8") for page in sorted(FOLDER.glob("*.md"))]
    pages.sort(key=lambda page: not re.search(rf"^#+ .*`{kind}`", page, re.MULTILINE))
    text = "".join(section for page in pages for section in _sections(page, chosen))
    return str(MarkdownIt("js-default").render(_LINK.sub(r"\1", text)))


def _sections(page: str, chosen: set[Any]) -> Iterator[str]:
    """A heading that names nothing goes with the one above it."""
    wanted = {0: False}
    for marks, title, body in _SECTION.findall(page):
        level, names = len(marks), _NAME.findall(title)
        wanted = {above: each for above, each in wanted.items() if above < level}
        wanted[level] = not chosen.isdisjoint(names) if names else wanted[max(wanted)]
        if wanted[level]:
            yield f"{'#' * (2 + sum(wanted.values()))} {title}\n{body}"
