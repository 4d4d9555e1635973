"""Finding the way in: the sidebar opens by itself once after installing, and a button opens the manual."""

from contextlib import suppress
from pathlib import Path

import bpy

from ...keypose_addon import files
from ..common import CATEGORY

_ROOT = Path(__file__).resolve().parents[2]
_DRAWN_S = 0.3  # by when a sidebar has been drawn, and so knows its tabs
_TRIES = 20  # at choosing the tab: a busy window may take longer


def open_sidebar(area: bpy.types.Area | None) -> None:
    if area is None or area.type != "VIEW_3D":
        return
    area.spaces.active.show_region_ui = True
    sidebar, tries = next(region for region in area.regions if region.type == "UI").as_pointer(), iter(range(_TRIES))

    def choose_tab() -> float | None:
        for window in bpy.context.window_manager.windows:  # it may be gone by now
            for region in (region for area in window.screen.areas for region in area.regions):
                if region.as_pointer() == sidebar and not region.is_property_readonly("active_panel_category"):
                    with suppress(TypeError):  # Keypose's tab has not been drawn yet
                        region.active_panel_category = CATEGORY
                        region.tag_redraw()
                        return None
        return _DRAWN_S if next(tries, None) is not None else None

    bpy.app.timers.register(choose_tab, first_interval=_DRAWN_S)


def _welcome() -> None:
    areas = [area for window in bpy.context.window_manager.windows for area in window.screen.areas]
    if viewports := [area for area in areas if area.type == "VIEW_3D"]:
        with suppress(OSError):  # it was shown before, or would be shown every time
            files.cache_folder().mkdir(parents=True, exist_ok=True)
            (files.cache_folder() / "sidebar-shown").touch(exist_ok=False)
            open_sidebar(max(viewports, key=lambda area: area.width * area.height))


def manual_page() -> Path:
    """The zip holds the manual as web pages; a clone has only their source."""
    page = _ROOT / "docs" / "guide" / "first-take.html"
    return page if page.exists() else page.with_suffix(".md")


class KEYPOSE_OT_open_manual(bpy.types.Operator):
    bl_idname = "keypose.open_manual"
    bl_label = "Manual"
    bl_description = "Open Keypose's manual in your web browser. It needs no network"

    def execute(self, context: bpy.types.Context) -> set[str]:
        return bpy.ops.wm.path_open(filepath=str(manual_page()))


CLASSES = (KEYPOSE_OT_open_manual,)


def register() -> None:
    if files.IN_EXTENSION and not bpy.app.background:
        bpy.app.timers.register(_welcome, first_interval=_DRAWN_S)


def unregister() -> None:
    if bpy.app.timers.is_registered(_welcome):
        bpy.app.timers.unregister(_welcome)
