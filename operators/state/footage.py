"""The footage on show: which moment of the selected take's video that is, and its pictures, which a worker decodes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy

from ...keypose_addon.background import tasks
from ...keypose_addon.blender.scene.state import fps_of
from ...keypose_addon.blender.takes.inputs import video_of
from ...keypose_addon.blender.takes.places import is_there
from ...keypose_addon.blender.takes.settings import ABOUT, read_settings, values_in
from ...keypose_addon.capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES
from ...keypose_addon.files.identity import footage_id
from ...keypose_addon.settings import KeypointSettings, options
from ..common import redraw
from . import jobs
from .changes import trim_listeners
from .lookups import Lookup
from .properties import current_take, is_draft

if TYPE_CHECKING:
    from ...keypose_addon.arrays import Array
    from ...keypose_addon.background.footage_preview import Facts, FootagePreview
    from ...keypose_addon.review.skeletons import Skeletons

_TICK_S = 0.05  # between looks at the worker
_LEAST_TAKE_S = 0.1  # that Start leaves of the video
_READ_WITH = ("person", "source_fps", *(name for name, _, _ in options(KeypointSettings)))


class _Scrubbed(NamedTuple):
    """A moment that is shown in place of the timeline's, until that moves or another take is selected."""

    time: float
    frame: int
    take: tuple[str, str]


recordings = Lookup(most=4)
preview: "FootagePreview | None" = None
_made_for: object = None
_shown: "tuple[float, Array] | None" = None
_scrubbed: _Scrubbed | None = None
_drawn: object = None  # what the last redraw was asked for


def _anchor(scene: bpy.types.Scene) -> tuple[float, int, float]:
    """A second of the selected take's video, its frame, and the frames to a second."""
    take = current_take()
    return take.start, scene.frame_start if is_draft(take) else take.first_frame, take.fps or fps_of(scene)


def time_of(scene: bpy.types.Scene, frame: float) -> float:
    start, first, fps = _anchor(scene)
    return start + (frame - first) / fps


def frame_of(scene: bpy.types.Scene, time: float) -> float:
    start, first, fps = _anchor(scene)
    return first + (time - start) * fps


def _shown_take() -> tuple[str, str]:
    return current_take().uid, current_take().mark


def wanted_time(scene: bpy.types.Scene) -> float:
    global _scrubbed
    if _scrubbed and (_scrubbed.frame, _scrubbed.take) != (scene.frame_current, _shown_take()):
        _scrubbed = None
    return _scrubbed.time if _scrubbed else max(time_of(scene, scene.frame_current_final), 0.0)


def show_time(scene: bpy.types.Scene, time: float, with_playhead: bool = True) -> None:
    """Also between the scene's frames, and outside its range."""
    global _scrubbed
    if with_playhead and scene.frame_start <= (frame := round(frame_of(scene, time))) <= scene.frame_end:
        scene.frame_current = frame
    _scrubbed = _Scrubbed(time, scene.frame_current, _shown_take())
    redraw()


def _has_pictures(source: Path) -> bool:
    return source.suffix.lower() in (*VIDEO_SUFFIXES, *PHOTO_SUFFIXES, "")


def present_preview() -> "FootagePreview | None":
    """None for an input without pictures."""
    global preview, _made_for
    take = current_take()
    source, fps = video_of(take), take.settings.source_fps
    if _made_for != (key := source and (source, footage_id(source), fps)):
        _forget()
        _made_for = key
        if source and _has_pictures(source) and is_there(source):
            from ...keypose_addon.background.footage_preview import FootagePreview

            preview = FootagePreview(source, fps)
            _keep_polling()
    return preview


def recording() -> "tuple[Facts, Skeletons | None] | None":
    """What stands in for the pictures of an input that has none, such as a live recording."""
    take = current_take()
    if (source := video_of(take)) is None or _has_pictures(source) or not is_there(source):
        return None
    key = source, footage_id(source), *values_in(take.settings, _READ_WITH).values()
    return recordings.get(key, lambda: (partial(tasks.read_recording, source, read_settings(take.settings)), tuple))


def facts() -> "Facts | None":
    if own := present_preview():
        return own.facts
    return found[0] if (found := recording()) else None


def picture(scene: bpy.types.Scene) -> "tuple[float, Array] | None":
    """The time and JPEG of the picture on show. The last one stays until the wanted one has come."""
    global _shown
    if own := present_preview():
        if own.wanted != (wanted := wanted_time(scene)):
            own.wanted = wanted
            _keep_polling()
        _shown = own.picture_at(wanted) or _shown
    return _shown


def shown_time(scene: bpy.types.Scene) -> float:
    if shown := picture(scene):
        return shown[0]
    seen = (found := recording()) and found[1]
    return min(wanted_time(scene), float(seen.times[-1])) if seen else wanted_time(scene)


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
    return found.seconds if (found := facts()) else 0.0


def _get_place(manager: bpy.types.WindowManager) -> float:
    return min(100 * wanted_time(bpy.context.scene) / _seconds(), 100) if _seconds() else 0.0


def _set_place(manager: bpy.types.WindowManager, percent: float) -> None:
    show_time(bpy.context.scene, percent / 100 * _seconds())


def _show_trim(scene: bpy.types.Scene, time: float) -> None:
    show_time(scene, time, with_playhead=False)


def set_start(time: float) -> None:
    """An End that it passes goes to the video's end."""
    current_take().settings.start = time = min(time, max(_seconds() - _LEAST_TAKE_S, 0)) if _seconds() else time
    if 0 < current_take().settings.end <= time:
        current_take().settings.end = 0


def set_end(time: float) -> None:
    """A Start that it passes goes to the video's start."""
    current_take().settings.end = time = 0 if time >= _seconds() > 0 else time
    if 0 < time <= current_take().settings.start:
        current_take().settings.start = 0
    _show_trim(bpy.context.scene, time or _seconds())


def _trim(name: str, get: Callable[[], float], put: Callable[[float], None]) -> Any:
    return bpy.props.FloatProperty(
        name=f"{name.title()} (s)",
        description=f"The second of the video at which the take {name}s. On a baked take, moving it begins a new one",
        min=0,
        max=max(ABOUT[name].limits or ()),
        step=3,  # hundredths for each pixel of a drag: about a frame
        options=set(),
        get=lambda _: get(),
        set=lambda _, time: put(time),
    )


class KeyposeTrim(bpy.types.PropertyGroup):
    """The selected take's. A field of the take itself would lose the mouse when dragging it begins a new take."""

    start: _trim("start", lambda: current_take().settings.start, set_start)
    end: _trim("end", lambda: current_take().settings.end or _seconds(), set_end)


CLASSES = (KeyposeTrim,)


def register() -> None:
    bpy.types.Scene.keypose_trim = bpy.props.PointerProperty(type=KeyposeTrim)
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
    del bpy.types.WindowManager.keypose_place, bpy.types.Scene.keypose_trim
    bpy.app.handlers.load_pre.remove(_forget)
    if bpy.app.timers.is_registered(_poll):
        bpy.app.timers.unregister(_poll)
    _forget()
