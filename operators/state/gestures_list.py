"""The scene's list of gesture recordings, and keying what is measured from them."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from ...keypose_addon.blender.scene.state import set_fps
from ...keypose_addon.errors import KeyposeError
from ..common import absolute, redraw

if TYPE_CHECKING:
    from ...keypose_addon.blender.gestures import BakedGesture
    from ...keypose_addon.gestures.measuring.measure import Gesture
    from ...keypose_addon.gestures.measuring.rest import Calmest
    from ...keypose_addon.settings import Settings
    from ...keypose_addon.take import Take

VERSION = 1
OWN_SETTINGS = ("start", "end", "person", "mirror")  # those that each recording has for itself


def _file(name: str, description: str) -> Any:
    return StringProperty(name=name, description=description, options=set())


def _chosen(state: "KeyposeGestures", context: bpy.types.Context) -> None:
    if (entry := active_recording(state)) and entry.action:
        from ...keypose_addon.blender.gestures import show

        with suppress(KeyposeError):  # the Empty is linked, or in NLA tweak mode: it keeps what it plays
            show(state.id_data, entry.action)


class KeyposeRecording(bpy.types.PropertyGroup):
    name: StringProperty(name="Gesture", description="The gesture's name: celebrating becomes the input isCelebrating")
    video: _file("Video", "The recording of this gesture")
    start: FloatProperty(name="Start", description="Second of the video at which it starts", min=0, options=set())
    end: FloatProperty(name="End", description="Second at which it ends; 0 is the video's end", min=0, options=set())
    person: IntProperty(name="Person", description="Who to follow; 0 is the main performer", min=0, options=set())
    mirror: BoolProperty(name="Mirror", description="Swap left and right, as a mirror does", options=set())
    action: PointerProperty(type=bpy.types.Action, name="Curves", description="The action that is exported to Rive")
    summary: StringProperty(options={"HIDDEN"})
    fingerprint: StringProperty(options={"HIDDEN"})  # of the action as it was keyed
    calmest: StringProperty(options={"HIDDEN"})  # JSON: its share in the rest pose, so that it is not tracked again


class KeyposeGestures(bpy.types.PropertyGroup):
    version: IntProperty(options={"HIDDEN"})
    recordings: CollectionProperty(type=KeyposeRecording)
    active: IntProperty(name="Gesture", description="The gesture that plays", update=_chosen, options=set())
    riv: _file("Rive File", "Your export from Rive, of which a wired copy is made; without one, the sample character")
    mapping: _file("Mapping", "A parameter_mapping_spec.json; without one, it is proposed and saved beside the export")
    view_model: BoolProperty(
        name="View-Model Booleans", description="Switch gestures by data binding, not by inputs", options=set()
    )


def gesture_state(scene: bpy.types.Scene) -> KeyposeGestures:
    state = scene.keypose_gestures
    if state.version > VERSION:
        raise KeyposeError(scene.name, "its gestures are from a newer Keypose", "Update Keypose")
    state.version = VERSION
    return state


def active_recording(state: KeyposeGestures) -> KeyposeRecording | None:
    return state.recordings[state.active] if 0 <= state.active < len(state.recordings) else None


def recording_of(state: KeyposeGestures, video: Path, start: float = 0.0, end: float = 0.0) -> KeyposeRecording:
    """The list's entry for this stretch of a video, added and named after the file if there is none."""
    for entry in state.recordings:
        if entry.video and absolute(entry.video) == video and abs(entry.start - start) + abs(entry.end - end) < 1e-3:
            return entry
    names = (video.stem, *(f"{video.stem} {number}" for number in range(2, len(state.recordings) + 2)))
    name = next(each for each in names if each not in state.recordings)
    entry = state.recordings.add()
    entry.name, entry.video, entry.start, entry.end = name, str(video), start, end
    return entry


def require_own_names(state: KeyposeGestures) -> None:
    names = [entry.name for entry in state.recordings]
    for name in names:
        if not name.strip() or names.count(name) > 1:
            raise KeyposeError(f"Gesture '{name}'", "each gesture needs a name of its own", "Double-click to rename it")


def key_recording(
    scene: bpy.types.Scene, entry: KeyposeRecording, gesture: "Gesture", calmest: "Calmest"
) -> "BakedGesture":
    """The entry's earlier action is deleted only if it was never edited and nothing else uses it."""
    from ...keypose_addon.blender.animation.retakes import fingerprint, is_as_baked
    from ...keypose_addon.blender.gestures import key_gesture
    from ...keypose_addon.gestures.folder import describe

    baked = key_gesture(scene, entry.name, gesture)
    earlier, entry.action = entry.action, baked.action
    if earlier and is_as_baked(earlier, entry.fingerprint) and earlier.users <= earlier.use_fake_user:
        bpy.data.actions.remove(earlier)
    elif earlier and not earlier.library:
        earlier.name, earlier.use_fake_user = f"{entry.name} (earlier)", True
    baked.action.name = entry.name
    entry.summary, entry.fingerprint, entry.calmest = describe(gesture), fingerprint(baked.action), json.dumps(calmest)
    redraw()
    return baked


def bake_take(context: bpy.types.Context, take: "Take", settings: "Settings") -> "BakedGesture":
    """Key a take as a gesture, against the rest pose of every listed recording that has been measured."""
    from dataclasses import replace

    from ...keypose_addon.gestures.folder import ONE_VIDEO
    from ...keypose_addon.gestures.measuring.measure import measure
    from ...keypose_addon.gestures.measuring.recording import as_recording
    from ...keypose_addon.gestures.measuring.rest import calmest, is_robust, rest_values

    scene, state = context.scene, gesture_state(context.scene)
    recording = as_recording(take, settings.mirror)
    others = (entry for entry in state.recordings if entry.calmest)
    shares = {absolute(entry.video): json.loads(entry.calmest) for entry in others} | {take.source: calmest(recording)}
    gesture = measure(recording, rest_values(list(shares.values())))
    if settings.fps:
        set_fps(scene, settings.fps)
    entry = recording_of(state, take.source, settings.start, settings.end)
    entry.person, entry.mirror = settings.person, settings.mirror
    baked = key_recording(scene, entry, gesture, shares[take.source])
    state.active = list(state.recordings).index(entry)
    warnings = take.warnings + (() if is_robust(list(shares.values())) else (ONE_VIDEO,))
    return replace(baked, summary=f'Keyed "{entry.name}" on {baked.holder.name}: {entry.summary}', warnings=warnings)


CLASSES = (KeyposeRecording, KeyposeGestures)


def register() -> None:
    bpy.types.Scene.keypose_gestures = PointerProperty(type=KeyposeGestures)


def unregister() -> None:
    del bpy.types.Scene.keypose_gestures
