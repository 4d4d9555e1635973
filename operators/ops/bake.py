"""The bake operator: at once from a script, in the background from the interface."""

from functools import partial
from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty

from ...keypose_addon.background import take_cache, tasks
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings import Settings, options
from ...keypose_addon.settings.corrections_file import read_corrections
from ..common import absolute, reports_errors, require_target, warn
from ..state import corrections, live_capture, takes
from ..state.gestures_list import bake_take
from ..state.properties import OUTPUTS, RELATIVE_PATHS, KeyposeView, read_settings, require_known_version, with_settings
from ..state.views import read_views
from .background import SCIPY_IN_STEPS, BackgroundOperator, Known

if TYPE_CHECKING:
    from ...keypose_addon.take import Take

_FRESH = {"SKIP_SAVE"}  # Blender would otherwise carry one call's arguments over to the next


@with_settings(_FRESH)
class KEYPOSE_OT_bake_from_video(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.bake_from_video"
    bl_label = "Bake from Video"
    bl_description = "Track the person in the video and key the character in a new action. A photo poses this frame"
    bl_options = {"UNDO"}
    preloads = (
        *SCIPY_IN_STEPS,
        "scipy.interpolate",
        ".solve.solution",
        ".blender.photo",
        ".blender.characters.kinds.armature",
    )

    filepath: StringProperty(
        name="Video",
        description="A video, photo, capture, keypoint file or BVH; by default the panel's",
        subtype="FILE_PATH",
        options=_FRESH | RELATIVE_PATHS,
    )
    views: CollectionProperty(
        name="Views",
        description="Further videos of the performance; by default the panel's, if the video is the panel's",
        type=KeyposeView,
        options=_FRESH,
    )
    corrections: StringProperty(
        name="Corrections",
        description="A corrections file; by default those that the scene has for this video",
        subtype="FILE_PATH",
        options=_FRESH | RELATIVE_PATHS,
    )
    armature: StringProperty(
        name="Character",
        description="The name of the armature; by default the panel's, or the selected character",
        options=_FRESH,
    )
    output: EnumProperty(name="Bake To", description="What gets the keys", items=OUTPUTS, options=_FRESH)
    replace: BoolProperty(
        name="Replace Last Take",
        description="Delete the actions of the last bake, unless they have been edited",
        options=_FRESH,
    )

    @reports_errors
    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        require_known_version(context.scene)
        state = context.scene.keypose
        for name, holder in (("output", state), *((name, state.settings) for name, _, _ in options(Settings))):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(holder, name))
        return BackgroundOperator.invoke(self, context, event)

    def prepare(self, context: bpy.types.Context) -> "partial[Take] | Known":
        if not (path := self.filepath or context.scene.keypose.video):
            raise KeyposeError("Video", "none is chosen", "Choose one in the Keypose panel, or pass filepath")
        if live_capture.current:
            raise KeyposeError("Live capture", "it is still running", "Stop it, then bake")
        self._settings = read_settings(self)
        if self.output == "CHARACTER":
            from ...keypose_addon.blender.animation.keys import require_editable

            armature = require_target(context, self.armature)
            require_editable(armature)
            # An undo while the work runs would leave a reference dangling, and a name can change.
            self._target = (armature.session_uid, armature.name)
        source = absolute(path)
        state = context.scene.keypose
        views = read_views(self.views or (state.views if source == absolute(state.video) else ()))
        self._cache_key = take_cache.key_of(source, self._settings, views)
        self._told = told = (
            read_corrections(absolute(self.corrections))
            if self.corrections
            else corrections.stored(context.scene, source, self._settings.person)
        )
        if (take := take_cache.recall(self._cache_key)) is None:
            return partial(tasks.solve, source, self._settings, views=views, corrections=told)
        return (
            Known(take) if told == take_cache.last_corrections() else partial(tasks.correct, take, told, self._settings)
        )

    def finish(self, context: bpy.types.Context, take: "Take") -> set[str]:
        take_cache.remember(self._cache_key, take, self._told)
        if self.output == "GESTURES":
            baked = bake_take(context, take, self._settings)
            summary, warnings = baked.summary, baked.warnings
        else:
            uid, name = self._target
            armature = next((each for each in context.scene.objects if each.session_uid == uid), None)
            if armature is None:
                raise KeyposeError(name, "it is no longer in the scene", "Choose a character and bake again")
            warnings = takes.put_on_character(context, take, armature, self._settings, self.replace)
            summary = context.scene.keypose.last.summary
        warn(self, warnings)
        self.report({"INFO"}, summary)
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_bake_from_video,)
