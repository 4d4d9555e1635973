"""The footage on show: which moment of the panel's video that is, and its pictures, which a worker decodes."""

from typing import TYPE_CHECKING, Any, NamedTuple

import bpy

from ...keypose_addon.blender.scene.state import fps_of
from ...keypose_addon.capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES
from ...keypose_addon.files.identity import footage_id
from ..common import redraw
from . import jobs
from .properties import trim_listeners, video_of

if TYPE_CHECKING:
    from ...keypose_addon.arrays import Array
    from ...keypose_addon.background.footage_preview import FootagePreview

_TICK_S = 0.05  # between looks at the worker


class _Scrubbed(NamedTuple):
    """A moment that is shown in place of the timeline's, until that moves."""

    time: float
    frame: int


preview: "FootagePreview | None" = None
_made_for: object = None
_shown: "tuple[float, Array] | None" = None
_scrubbed: _Scrubbed | None = None
_drawn: object = None  # what the last redraw was asked for


def is_baked(scene: bpy.types.Scene) -> bool:
    """Whether the last take is of the video on show."""
    return bool(scene.keypose.last.source) and scene.keypose.last.source == str(video_of(scene))


def _anchor(scene: bpy.types.Scene) -> tuple[float, int]:
    """A second of the video, and its frame."""
    last = scene.keypose.last
    return (last.start, last.first_frame) if is_baked(scene) else (0.0, scene.frame_start)


def time_of(scene: bpy.types.Scene, frame: float) -> float:
    time, first = _anchor(scene)
    return time + (frame - first) / fps_of(scene)


def frame_of(scene: bpy.types.Scene, time: float) -> float:
    start, first = _anchor(scene)
    return first + (time - start) * fps_of(scene)


def wanted_time(scene: bpy.types.Scene) -> float:
    global _scrubbed
    if _scrubbed and _scrubbed.frame != scene.frame_current:
        _scrubbed = None
    return _scrubbed.time if _scrubbed else max(time_of(scene, scene.frame_current_final), 0.0)


def show_time(scene: bpy.types.Scene, time: float, with_playhead: bool = True) -> None:
    """Also between the scene's frames, and outside its range."""
    global _scrubbed
    if with_playhead and scene.frame_start <= (frame := round(frame_of(scene, time))) <= scene.frame_end:
        scene.frame_current = frame
    _scrubbed = _Scrubbed(time, scene.frame_current)
    redraw()


def preview_for(scene: bpy.types.Scene) -> "FootagePreview | None":
    """None for an input without pictures."""
    global preview, _made_for
    source, fps = video_of(scene), scene.keypose.settings.source_fps
    if _made_for != (key := source and (source, footage_id(source), fps)):
        _forget()
        _made_for = key
        if source and source.suffix.lower() in (*VIDEO_SUFFIXES, *PHOTO_SUFFIXES, ""):
            from ...keypose_addon.background.footage_preview import FootagePreview

            preview = FootagePreview(source, fps)
            _keep_polling()
    return preview


def picture(scene: bpy.types.Scene) -> "tuple[float, Array] | None":
    """The time and JPEG of the picture on show. The last one stays until the wanted one has come."""
    global _shown
    if own := preview_for(scene):
        if own.wanted != (wanted := wanted_time(scene)):
            own.wanted = wanted
            _keep_polling()
        _shown = own.picture_at(wanted) or _shown
    return _shown


def shown_time(scene: bpy.types.Scene) -> float:
    return shown[0] if (shown := picture(scene)) else wanted_time(scene)


def _keep_polling() -> None:
    if not bpy.app.timers.is_registered(_poll):
        bpy.app.timers.register(_poll)


def _poll() -> float | None:
    global _drawn
    if preview is None:
        return None
    goes_on = preview.poll(reads_ahead=not jobs.is_busy()) or jobs.is_busy()  # a bake has the cores first
    found = preview.picture_at(preview.wanted)
    if _drawn != (news := (preview, found and found[0], preview.facts, preview.failure)):
        _drawn = news
        if not (found and _shown and found[0] == _shown[0]):
            redraw()
    return _TICK_S if goes_on else None


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    global preview, _made_for, _shown, _scrubbed, _drawn
    if preview:
        preview.close()
    preview = _made_for = _shown = _scrubbed = _drawn = None


def _seconds() -> float:
    return preview.facts.seconds if preview and preview.facts else 0.0


def _get_place(manager: bpy.types.WindowManager) -> float:
    return min(100 * wanted_time(bpy.context.scene) / _seconds(), 100) if _seconds() else 0.0


def _set_place(manager: bpy.types.WindowManager, percent: float) -> None:
    show_time(bpy.context.scene, percent / 100 * _seconds())


def _show_trim(scene: bpy.types.Scene, time: float) -> None:
    show_time(scene, time, with_playhead=False)


def register() -> None:
    trim_listeners.append(_show_trim)
    bpy.app.handlers.load_pre.append(_forget)
    # On the window manager, so that scrubbing is neither saved nor an undo step.
    bpy.types.WindowManager.keypose_place = bpy.props.FloatProperty(
        name="Place in Video",
        description="Drag to look through the whole video. The timeline does so too",
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=0,
        get=_get_place,
        set=_set_place,
    )


def unregister() -> None:
    trim_listeners.remove(_show_trim)
    del bpy.types.WindowManager.keypose_place
    bpy.app.handlers.load_pre.remove(_forget)
    if bpy.app.timers.is_registered(_poll):
        bpy.app.timers.unregister(_poll)
    _forget()
