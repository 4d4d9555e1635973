"""The pictures of the last take's footage, which a worker starts to decode once a viewport asks for them."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy

from ...keypose_addon.errors import KeyposeError
from ..common import redraw
from .properties import panel_settings

if TYPE_CHECKING:
    from ...keypose_addon.background.footage_preview import FootagePreview
    from ...keypose_addon.take import Take

_TICK_S = 0.1  # between looks at the worker

preview: "FootagePreview | None" = None
wanted: float | None = None  # the second of the video that a viewport is waiting for
_made_for: tuple[str, float] | None = None  # the preview's source and start
_fresh_take: "Take | None" = None  # the last bake's, until a viewport asks for its footage


def show_take(take: "Take") -> None:
    global _fresh_take
    _forget()
    _fresh_take = take


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    global preview, wanted, _made_for, _fresh_take
    if preview:
        preview.job.cancel()
    if bpy.app.timers.is_registered(_poll):
        bpy.app.timers.unregister(_poll)
    preview = wanted = _made_for = _fresh_take = None


def preview_for(scene: bpy.types.Scene) -> "FootagePreview | None":
    from ...keypose_addon.background.footage_preview import FootagePreview

    global preview, _made_for
    last, take = scene.keypose.last, _fresh_take
    if last.source and _made_for != (last.source, last.start):
        if preview:
            preview.job.cancel()
        preview, _made_for, source = None, (last.source, last.start), Path(last.source)
        with suppress(KeyposeError):  # a bake will say what is wrong
            if take and take.source == source and abs(take.start - last.start) < 1e-3:
                preview = FootagePreview.of_take(take, scene.keypose.settings.source_fps)
            else:
                preview = FootagePreview.of_source(source, panel_settings(scene))
        if not bpy.app.timers.is_registered(_poll):
            bpy.app.timers.register(_poll, first_interval=_TICK_S)
    return preview if last.source else None


def _poll() -> float | None:
    global wanted
    if preview is None:
        return None
    preview.job.poll()
    if wanted is not None and (preview.job.done or preview.index_at(wanted) is not None):
        wanted = None
        redraw()
    return None if preview.job.done else _TICK_S


def register() -> None:
    bpy.app.handlers.load_pre.append(_forget)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(_forget)
    _forget()
