import re
from pathlib import Path

import pytest

import keypose_addon
from keypose_addon.cli import COMMANDS
from tools import settings_page

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_settings_page_is_up_to_date():
    assert text(settings_page.PAGE) == settings_page.page_text(), "run: python -m tools.settings_page"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page == PAGES[0] or f"({page.relative_to(ROOT).as_posix()})" in text("README.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_to_sections_find_their_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", text(page)):
        headings = re.findall(r"^#+ (.+)", text(page.parent / target if target else page), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_architecture_page_names_every_part_of_the_library():
    library = ROOT / "keypose_addon"
    parts = [path.stem for path in library.glob("[!_]*.py")] + [
        path.parent.name for path in library.glob("*/__init__.py")
    ]
    assert [part for part in parts if not re.search(rf"[`/]{part}[`/.]", text("docs/architecture.md"))] == []


def test_the_public_api_loads_and_is_listed():
    for name in keypose_addon.__all__:
        assert callable(getattr(keypose_addon, name))
        assert f"`{name}" in text("docs/python.md")
    assert all(f"`keypose {command}" in text("docs/commands.md") for command in COMMANDS)
