"""Streaming live poses. The switch is never saved, so that no opened file can start sending."""

import bpy
from bpy.props import BoolProperty, EnumProperty, PointerProperty, StringProperty

from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings.stream import FACES, USUAL_ADDRESS, Stream


class KeyposeStream(bpy.types.PropertyGroup):
    address: StringProperty(
        name="Address", description="The receiving program's host and port", default=USUAL_ADDRESS, options=set()
    )
    face: EnumProperty(
        name="Face",
        description="Which expressions are sent",
        items=(("presets", "VRM Presets", FACES["presets"], 0), ("arkit", "ARKit", FACES["arkit"], 1)),
        options=set(),
    )


def chosen_stream(context: bpy.types.Context) -> Stream | None:
    if not context.window_manager.keypose_streams:
        return None
    stream = Stream.to(context.scene.keypose_stream.address, context.scene.keypose_stream.face)
    if not (stream.is_local or bpy.app.online_access):
        remedy = "Turn on Allow Online Access under Preferences > System > Network"
        raise KeyposeError(f"VMC address {stream.host}", "it is another computer, and Blender is offline", remedy)
    return stream


CLASSES = (KeyposeStream,)


def register() -> None:
    bpy.types.Scene.keypose_stream = PointerProperty(type=KeyposeStream)
    bpy.types.WindowManager.keypose_streams = BoolProperty(
        name="Stream (VMC)",
        description="Send each live pose to a VTuber program, Unity or Unreal",
        options={"SKIP_SAVE"},
    )


def unregister() -> None:
    del bpy.types.WindowManager.keypose_streams, bpy.types.Scene.keypose_stream
