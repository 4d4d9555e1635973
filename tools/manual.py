"""The manual as web pages for the zip, which the panel's Manual button opens with no network."""

import html
import re
from collections.abc import Iterator
from pathlib import Path

import markdown

_STYLE = """
:root { color-scheme: light dark }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 54rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100% }
table { border-collapse: collapse }
td, th { border-bottom: 1px solid #8884; padding: .3rem .6rem; text-align: left; vertical-align: top }
pre { overflow-x: auto; padding: .6rem; background: #8882 }
"""
_CONTENTS = "## Manual"  # the README's heading, from which on it lists the pages


def _anchor(heading: str, separator: str) -> str:
    """As the hosts of repositories make them, for which the links are written."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", separator)


def _page(text: str, to_contents: str) -> str:
    extensions = ["tables", "fenced_code", "toc"]
    body = markdown.markdown(text, extensions=extensions, extension_configs={"toc": {"slugify": _anchor}})
    body = re.sub(r'href="[./]*README\.md[^"]*"', f'href="{to_contents}"', body)
    body = re.sub(r'(href="(?!https?:)[^"#]*)\.md\b', r"\1.html", body)
    title = html.escape(text.partition("\n")[0].lstrip("# "))
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return f'{head}<nav><a href="{to_contents}">Keypose manual</a></nav>{body}</html>'


def web_pages(root: Path) -> Iterator[tuple[str, str]]:
    """Each page's path from the root, and its text."""
    contents = _CONTENTS + (root / "README.md").read_text(encoding="utf-8").partition(_CONTENTS)[2]
    yield "docs/index.html", _page(contents.replace("](docs/", "]("), "index.html")
    for source in sorted(root.glob("docs/**/*.md")):
        path = source.relative_to(root)
        to_contents = "../" * (len(path.parts) - 2) + "index.html"
        yield path.with_suffix(".html").as_posix(), _page(source.read_text(encoding="utf-8"), to_contents)
