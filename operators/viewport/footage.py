"""The footage, or the live camera, with its skeleton in a corner of the viewport."""

from functools import partial

import bpy

from ...keypose_addon.blender.scene.state import fps_of
from ..common import Overlay
from ..state import footage, live_capture


def _draw() -> None:
    context = bpy.context
    scene, state = context.scene, context.scene.keypose
    if not (live_capture.current or (state.show_footage and state.last.source)):
        return
    from . import inset

    if live := live_capture.current:
        if state.show_footage and (frame := live.shown) and (picture := frame.picture) is not None:
            inset.draw_picture(context, frame, lambda: picture)
        inset.draw_caption(context, live.caption())
    elif context.space_data.overlay.show_overlays and (preview := footage.preview_for(scene)):
        time = state.last.start + (scene.frame_current_final - state.last.first_frame) / fps_of(scene)
        if (index := preview.index_at(time)) is None:
            footage.wanted = time
        else:
            inset.draw_picture(context, (preview, index), partial(preview.picture, index))


_inset = Overlay(bpy.types.SpaceView3D, _draw)
register, unregister = _inset.show, _inset.hide
