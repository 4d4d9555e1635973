"""The gesture operators: recordings in, keyed parameters in between, a .riv file out."""

from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import CollectionProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from ...keypose_addon.background import tasks
from ...keypose_addon.blender.takes.settings import RELATIVE_PATHS
from ...keypose_addon.errors import KeyposeError
from ..common import absolute, reports_errors, warn
from ..state.gestures_list import (
    OWN_SETTINGS,
    active_recording,
    gesture_state,
    key_recording,
    recording_of,
    require_own_names,
)
from ..state.properties import panel_settings
from .background import SCIPY_IN_STEPS, BackgroundOperator

if TYPE_CHECKING:
    from ...keypose_addon.gestures.folder import Measured


_HIDDEN = {"HIDDEN", "SKIP_SAVE"}


class KEYPOSE_OT_add_gestures(bpy.types.Operator):
    bl_idname = "keypose.add_gestures"
    bl_label = "Add Recordings"
    bl_description = "Add videos to the list, one for each gesture, or all those of a gestures_config.json"
    bl_options = {"UNDO"}

    filepath: StringProperty(subtype="FILE_PATH", options=_HIDDEN | RELATIVE_PATHS)
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options=_HIDDEN)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.files import require_file
        from ...keypose_addon.gestures.config import is_config, read_config

        state, chosen = gesture_state(context.scene), absolute(self.filepath)
        paths = [chosen.with_name(each.name) for each in self.files if each.name] or [chosen]
        for path in paths:
            require_file(path)
        configs = {path: read_config(path) for path in paths if is_config(path)}
        for path in paths:
            if path not in configs:
                recording_of(state, path)
        for name, source in (item for config in configs.values() for item in config.sources.items()):
            entry = state.recordings.get(name) or state.recordings.add()
            entry.name, entry.video = name, str(source.video)
            for setting in OWN_SETTINGS:
                setattr(entry, setting, source.settings.get(setting, 0))
        state.active = len(state.recordings) - 1
        return {"FINISHED"}


class KEYPOSE_OT_remove_gesture(bpy.types.Operator):
    bl_idname = "keypose.remove_gesture"
    bl_label = "Remove Recording"
    bl_description = "Take the chosen recording off the list. Its video and its action are kept"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_recording(context.scene.keypose_gestures) is not None

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        state = gesture_state(context.scene)
        state.recordings.remove(state.active)
        state.active = max(state.active - 1, 0)
        return {"FINISHED"}


class KEYPOSE_OT_measure_gestures(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.measure_gestures"
    bl_label = "Measure All"
    bl_description = "Find one rest pose in all the recordings and key each gesture anew. Edited actions are kept aside"
    bl_options = {"UNDO"}
    preloads = (*SCIPY_IN_STEPS, ".gestures.folder", ".blender.gestures")

    def prepare(self, context: bpy.types.Context) -> Any:
        from ...keypose_addon.gestures.config import Source

        state = gesture_state(context.scene)
        require_own_names(state)
        sources = {
            entry.name: Source(absolute(entry.video), {name: getattr(entry, name) for name in OWN_SETTINGS})
            for entry in state.recordings
            if entry.video
        }
        if not sources:
            raise KeyposeError("Gestures", "no recording is listed", "Add a video with the + button")
        return partial(tasks.measure_gestures, sources, panel_settings(context.scene))

    def finish(self, context: bpy.types.Context, result: tuple["Measured", list[str]]) -> set[str]:
        from ...keypose_addon.gestures.measuring.rest import calmest

        (measured, warnings), state = result, gesture_state(context.scene)
        for name, gesture in measured.gestures.items():
            if entry := state.recordings.get(name):  # it may have been removed meanwhile
                key_recording(context.scene, entry, gesture, calmest(measured.recordings[name]))
        state.active = state.active  # plays the chosen one again
        warn(self, warnings + measured.warnings)
        self.report({"INFO"}, f"Measured {', '.join(measured.gestures)}")
        return {"FINISHED"}


class KEYPOSE_OT_select_gestures(bpy.types.Operator):
    bl_idname = "keypose.select_gestures"
    bl_label = "Select to Edit Curves"
    bl_description = "Select the Empty that carries the parameters, so that the Graph Editor shows their curves"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Measure the gesture, and go to Object Mode")
        entry = active_recording(context.scene.keypose_gestures)
        return context.mode == "OBJECT" and bool(entry and entry.action)

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.gestures import show

        state = gesture_state(context.scene)
        holder = show(context.scene, state.recordings[state.active].action)
        if holder.name not in context.view_layer.objects:
            raise KeyposeError(holder.name, "its collection is excluded", "Tick the collection in the Outliner")
        for each in context.selected_objects:
            each.select_set(False)
        holder.hide_set(False)
        holder.select_set(True)
        context.view_layer.objects.active = holder
        return {"FINISHED"}


class KEYPOSE_OT_export_rive(ExportHelper, bpy.types.Operator):
    bl_idname = "keypose.export_rive"
    bl_label = "Export to Rive"
    bl_description = "Write a .riv file that plays the gestures' curves as they are now"

    filename_ext = ".riv"
    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options=RELATIVE_PATHS)
    filter_glob: StringProperty(default="*.riv", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.gestures import read_spec
        from ...keypose_addon.gestures.documents import write_together
        from ...keypose_addon.gestures.schema import GestureSet
        from ...keypose_addon.rive.export import Request, export
        from ...keypose_addon.rive.mapping import MAPPING

        state, output = gesture_state(context.scene), absolute(self.filepath)
        require_own_names(state)
        specs = {entry.name: read_spec(context.scene, entry.action) for entry in state.recordings if entry.action}
        if not specs:
            raise KeyposeError("Gestures", "none has curves yet", "Add a recording and press Measure All")
        request = Request(
            output=output,
            mapping=absolute(state.mapping) if state.mapping else output.parent / MAPPING,
            proposes=not state.mapping,
            riv=absolute(state.riv) if state.riv else None,
            view_model=state.view_model,
        )
        result = export(GestureSet(specs, {}), request)
        write_together(result.files)
        warn(self, result.warnings)
        self.report({"INFO"}, ";".join(result.summary[:2]))
        return {"FINISHED"}


CLASSES = (
    KEYPOSE_OT_add_gestures,
    KEYPOSE_OT_remove_gesture,
    KEYPOSE_OT_measure_gestures,
    KEYPOSE_OT_select_gestures,
    KEYPOSE_OT_export_rive,
)
