"""Write docs/settings.md from the settings' one definition."""

from pathlib import Path

from keypose_addon.cli.flags import flag_name
from keypose_addon.settings import GROUPS, options

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"
_HEAD = """# Settings

Each setting is a field in the panel, a flag of `keypose bake` and `keypose batch`, an argument of the bake operator
and a field of `Settings`. In Python its name is the flag's with underscores, and `--no-hands` is
`hands=False`. `python -m tools.settings_page` writes this page.
"""


def page_text() -> str:
    lines = [_HEAD]
    for title, group in GROUPS.items():
        lines += [f"## {title}", "", "| panel | flag | default | meaning |", "|---|---|---|---|"]
        for name, default, about in options(group):
            shown = ("on" if default else "off") if isinstance(default, bool) else default
            parts = [about.help, *(f"`{value}`: {text}" for value, text in (about.choices or {}).items())]
            parts += [f"From {about.limits[0]:g} to {about.limits[1]:g}"] if about.limits else []
            meaning = ". ".join(parts).replace("|", "\\|")
            lines.append(f"| {about.label} | `{flag_name(name, default)}` | {shown} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
