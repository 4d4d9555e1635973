"""The footage, or the live camera, with its skeleton in a corner of the viewport."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy

from ...keypose_addon.background.footage_preview import Reel
from ...keypose_addon.blender.scene.state import fps_of
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.progress import Cancelled, Progress
from ...keypose_addon.settings import Settings
from ..common import Overlay, SidebarPanel, paragraph, redraw
from ..state import live_capture
from ..state.properties import panel_settings

if TYPE_CHECKING:
    from ...keypose_addon.take import Take

_WAIT_S = 0.25  # between looks at a reel that is still being read

_reel: Reel | None = None
_reel_of: tuple[str, float] | None = None  # the source and start that the reel was made for
_fresh_take: "Take | None" = None  # the last bake's, until a viewport asks for its footage


def show_take(take: "Take") -> None:
    global _fresh_take
    _forget()
    _fresh_take = take


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    global _reel, _reel_of, _fresh_take
    if _reel:
        _reel.job.cancel()
    _reel = _reel_of = _fresh_take = None


def _recall(source: Path, settings: Settings, progress: Progress) -> "Take":
    """The take of a reopened file. Only a bake may start the tracker, so this gives up if nothing is cached."""
    from ...keypose_addon.pipeline import load_take

    def unless_tracking(stage: str, share: float) -> None:
        if stage == "Tracking" and share < 1:
            raise Cancelled
        progress(stage, share)

    return load_take(source, replace(settings, solver="direct", cache=True), unless_tracking)


def _reel_for(scene: bpy.types.Scene) -> Reel | None:
    global _reel, _reel_of
    last, take = scene.keypose.last, _fresh_take
    if last.source and _reel_of != (last.source, last.start):
        if _reel:
            _reel.job.cancel()
        _reel, _reel_of, source = None, (last.source, last.start), Path(last.source)
        source_fps = scene.keypose.settings.source_fps
        if take and take.source == source and abs(take.start - last.start) < 1e-3:
            _reel = Reel(lambda _: take, source_fps)
        else:
            try:
                _reel = Reel(partial(_recall, source, panel_settings(scene)), source_fps)
            except KeyposeError:
                return None
    return _reel if last.source else None


def _look_again() -> None:
    redraw()


def _draw() -> None:
    context = bpy.context
    scene, state = context.scene, context.scene.keypose
    if not (live_capture.current or (state.show_footage and state.last.source)):
        return
    from . import inset

    if live := live_capture.current:
        if state.show_footage and (frame := live.shown):
            inset.draw_picture(context, frame, lambda: frame.picture)
        inset.draw_caption(context, live.caption())
    elif context.space_data.overlay.show_overlays and (reel := _reel_for(scene)):
        fps = fps_of(scene)
        index = reel.index_at(state.last.start + (scene.frame_current_final - state.last.first_frame) / fps)
        if index is not None:
            inset.draw_picture(context, (reel, index), partial(reel.picture, index))
        elif not reel.job.done and not bpy.app.timers.is_registered(_look_again):
            bpy.app.timers.register(_look_again, first_interval=_WAIT_S)


class KEYPOSE_PT_footage(SidebarPanel, bpy.types.Panel):
    bl_label = "Footage in Viewport"

    def draw_header(self, context: bpy.types.Context) -> None:
        self.layout.prop(context.scene.keypose, "show_footage", text="")

    def draw(self, context: bpy.types.Context) -> None:
        layout, state = self.layout, context.scene.keypose
        layout.active = state.show_footage
        layout.prop(state, "footage_size", slider=True)
        if _reel is None or (_reel.job.done and _reel.take is None):
            paragraph(layout, context, "Bake a video to see it here.", "INFO")


CLASSES = (KEYPOSE_PT_footage,)
_inset = Overlay(bpy.types.SpaceView3D, _draw)


def register() -> None:
    _inset.show()
    bpy.app.handlers.load_pre.append(_forget)


def unregister() -> None:
    _inset.hide()
    bpy.app.handlers.load_pre.remove(_forget)
    if bpy.app.timers.is_registered(_look_again):
        bpy.app.timers.unregister(_look_again)
    _forget()
