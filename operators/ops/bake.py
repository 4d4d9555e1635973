"""Baking: from arguments, as a script does, or the takes of the list. From the interface it runs in the background."""

from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty

from ...keypose_addon.background import take_cache, tasks
from ...keypose_addon.blender.takes.inputs import Inputs, read_inputs, read_views, video_of
from ...keypose_addon.blender.takes.places import is_there
from ...keypose_addon.blender.takes.settings import DEFAULTS, OF_TAKE, RELATIVE_PATHS, read_settings, with_settings
from ...keypose_addon.blender.takes.stored import KeyposeView, Stored, is_baked, selected_take, take_by_uid
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings.corrections_file import read_corrections
from ..common import absolute, redraw, reports_errors, require_target, warn
from ..state import corrections, live_capture, takes
from ..state.changes import is_named_after
from ..state.gestures_list import bake_take
from ..state.properties import OUTPUTS, current_take, require_known_version
from ..state.upgrade import upgrade_scenes
from .background import SCIPY_IN_STEPS, BackgroundOperator, Known

if TYPE_CHECKING:
    from ...keypose_addon.take import Take

_FRESH = {"SKIP_SAVE"}  # Blender would otherwise carry one call's arguments over to the next
_PRELOADS = (
    *SCIPY_IN_STEPS,
    "scipy.interpolate",
    ".solve.solution",
    ".blender.take_baking",
    ".blender.characters.kinds.armature",
)


class _Order:
    """One take to be solved, with as little work as is left to do."""

    def __init__(self, inputs: Inputs, for_panel: bool) -> None:
        source, settings, told = inputs.source, inputs.settings, inputs.corrections
        self.inputs, self._key = inputs, take_cache.key_of(source, settings, inputs.views)
        self.work: Any
        if (take := take_cache.recall(self._key)) is None:
            self.work = partial(tasks.solve, source, settings, views=inputs.views, corrections=told)
            if for_panel:
                self.work = partial(tasks.after_tracking_all, source, settings, self.work)
        elif told == take_cache.corrections_of(self._key):
            self.work = Known(take)
        else:
            self.work = partial(tasks.correct, take, told, settings)

    def keep(self, take: "Take") -> None:
        take_cache.remember(self._key, take, self.inputs.corrections)


class _Target:
    """An undo while the work runs would leave a reference dangling, and a name can change."""

    def __init__(self, context: bpy.types.Context, name: str) -> None:
        from ...keypose_addon.blender.takes.showing import require_changeable

        require_changeable(armature := require_target(context, name))
        self._uid, self._name = armature.session_uid, armature.name

    def find(self, context: bpy.types.Context) -> bpy.types.Object:
        armature = next((each for each in context.scene.objects if each.session_uid == self._uid), None)
        if armature is None:
            raise KeyposeError(self._name, "it is no longer in the scene", "Choose a character and bake again")
        return armature


def _require_no_live_capture() -> None:
    if live_capture.current:
        raise KeyposeError("Live capture", "it is still running", "Stop it, then bake")


def _replaceable(armature: bpy.types.Object, is_layer: bool) -> Stored | None:
    """The take that plays, unless it has been edited or is to lie beneath the new one."""
    from ...keypose_addon.blender.takes.listing import is_edited
    from ...keypose_addon.blender.takes.stacks import playing_take

    take = playing_take(armature)
    return take if take and (take.is_layer or not is_layer) and not is_edited(take) else None


@with_settings(tuple(DEFAULTS), _FRESH)
class KEYPOSE_OT_bake_from_video(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.bake_from_video"
    bl_label = "Bake from Video"
    bl_description = "Track the person in the video and key the character in a new take. A photo poses this frame"
    bl_options = {"UNDO"}
    preloads = _PRELOADS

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
        description="A corrections file; by default those that the file's takes have for this video",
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
        name="Replace Take",
        description="Bake into the take that plays, unless its keys have been edited",
        options=_FRESH,
    )
    take_name: StringProperty(name="Name", description="The take's name; by default the video's", options=_FRESH)

    @reports_errors
    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        upgrade_scenes()
        require_known_version(context.scene)
        state = context.scene.keypose
        for name, holder in (("output", state), *((name, state.settings) for name in OF_TAKE)):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(holder, name))
        self._is_invoked = True
        return BackgroundOperator.invoke(self, context, event)

    def prepare(self, context: bpy.types.Context) -> Any:
        upgrade_scenes()
        current, is_invoked = current_take(), getattr(self, "_is_invoked", False)
        if not (path := self.filepath or current.video):
            raise KeyposeError("Video", "none is chosen", "Choose one in the Keypose panel, or pass filepath")
        _require_no_live_capture()
        source, settings = absolute(path), read_settings(self)
        if self.output == "CHARACTER":
            self._target = _Target(context, self.armature)
        is_panels = source == video_of(current)
        self._waiting = current.uid if is_panels and not is_baked(current) and (is_invoked or not self.filepath) else ""
        views = read_views(self.views or (current.views if is_panels else ()))
        told = (
            read_corrections(absolute(self.corrections))
            if self.corrections
            else corrections.known(source, settings.person)
        )
        self._order = _Order(Inputs(source, settings, views, told), is_invoked)
        return self._order.work

    def finish(self, context: bpy.types.Context, take: "Take") -> set[str]:
        self._order.keep(take)
        inputs = self._order.inputs
        if self.output == "GESTURES":
            gesture = bake_take(context, take, inputs.settings)
            summary, warnings = gesture.summary, gesture.warnings
        else:
            armature = self._target.find(context)
            baked = _put(armature, take, inputs, self._waiting, self.replace, self.take_name)
            summary, warnings = takes.summary(armature, take, baked), baked.warnings
        warn(self, warnings)
        self.report({"INFO"}, summary)
        return {"FINISHED"}


def _put(armature: bpy.types.Object, take: "Take", inputs: Inputs, waiting: str, replace: bool, name: str) -> Any:
    """`waiting` is the uid of a take without keys that the panel has begun for this bake."""
    from ...keypose_addon.blender.animation.layering import is_layer
    from ...keypose_addon.blender.takes.listing import delete

    old = _replaceable(armature, is_layer(take, inputs.settings)) if replace and not takes.is_photo(take) else None
    if old is None:
        return takes.put_on_character(armature, waiting, name, take, inputs)
    if not name and video_of(old) != inputs.source and is_named_after(old, video_of(old)):
        name = inputs.source.stem
    baked = takes.put_on_character(armature, old.uid, name, take, inputs)
    if begun := take_by_uid(armature, waiting):
        delete(begun)
    return baked


def due_takes(armature: bpy.types.Object) -> list[Stored]:
    """What Bake bakes: the selected take, or if that has no keys yet, all that have none."""
    if (selected := selected_take(armature)) is None or is_baked(selected):
        return [selected] if selected else []
    return [take for take in armature.keypose.takes if take.video and not is_baked(take)]


class KEYPOSE_OT_bake_takes(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.bake_takes"
    bl_label = "Bake"
    bl_options = {"INTERNAL", "UNDO"}
    preloads = _PRELOADS

    armature: StringProperty(options=_FRESH)
    uid: StringProperty(options=_FRESH)  # of the one take to bake, if that is not what the button would
    edits: EnumProperty(
        items=(
            ("ASK", "Ask", "Key the character from the footage. Tweaks stay, and so do all other takes"),
            ("COPY", "Keep a Copy", "Keep the edited keys as a take of their own, and update this one"),
            ("REPLACE", "Replace Keys", "Update the take, and lose the edits to its keys. Its tweaks stay"),
        ),
        options=_FRESH,
    )

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return properties.bl_rna.properties["edits"].enum_items[properties.edits].description

    def prepare(self, context: bpy.types.Context) -> Any:
        require_known_version(context.scene)
        _require_no_live_capture()
        self._target = _Target(context, self.armature)
        armature = self._target.find(context)
        due = [take for take in armature.keypose.takes if take.uid == self.uid] if self.uid else due_takes(armature)
        if not due:
            raise KeyposeError("Video", "none is chosen", "Choose one in the Keypose panel")
        due = [take for take in due if not self._awaits_word(take)]
        for take in due:
            if take.mark and not is_there(absolute(take.video)):
                raise KeyposeError(take.video, "it is no longer there, so the take keeps its keys", "Press Find Video")
        self._orders = {take.uid: _Order(read_inputs(take), for_panel=True) for take in due}
        works = [order.work for order in self._orders.values() if not isinstance(order.work, Known)]
        return partial(tasks.in_turn, works) if works else Known([])

    def _awaits_word(self, take: Stored) -> bool:
        """Whether it has edits that the user has not yet been asked about. The panel then asks."""
        from ...keypose_addon.blender.takes.listing import is_edited

        take.is_edited = self.edits == "ASK" and not take.is_pose and is_edited(take)
        redraw(region_type="UI")
        return take.is_edited

    def finish(self, context: bpy.types.Context, results: list[Any]) -> set[str]:
        from ...keypose_addon.blender.takes.showing import show

        armature, solved, failures, count = self._target.find(context), iter(results), [], 0
        selected = (take := selected_take(armature)) and take.uid
        for uid, order in self._orders.items():
            result = order.work.result if isinstance(order.work, Known) else next(solved)
            if (stored := take_by_uid(armature, uid)) is None or self._awaits_word(stored):
                continue
            name = stored.name
            try:
                if isinstance(result, KeyposeError):
                    raise result
                self._bake(stored, result, order)
                count += 1
            except KeyposeError as error:
                failures.append(error if len(self._orders) == 1 else KeyposeError(name, *error.args[1:]))
        if (take := take_by_uid(armature, selected or "")) and take != selected_take(armature):
            show(take, keeps_frame=True)
        if failures and not count:
            raise failures[0]
        warn(self, map(str, failures))
        return {"FINISHED"} if count else {"CANCELLED"}

    def _bake(self, stored: Stored, take: "Take", order: _Order) -> None:
        from ...keypose_addon.blender.takes.listing import duplicate
        from ...keypose_addon.blender.takes.showing import show

        order.keep(take)
        armature, uid = stored.id_data, stored.uid
        if self.edits == "COPY":
            copy = duplicate(stored, f"{stored.name} (edited)")
            copy.is_exported = copy.is_outdated = False
            stored = take_by_uid(armature, uid)
        if not is_baked(stored) and stored != selected_take(armature):
            show(stored)  # for a layer, so that its own origin plays
        baked = takes.put_into(stored, take, order.inputs.settings)
        stored.is_outdated = read_inputs(stored) != order.inputs
        takes.drop_if_keyless(stored)
        warn(self, baked.warnings)
        self.report({"INFO"}, takes.summary(armature, take, baked))


CLASSES = (KEYPOSE_OT_bake_from_video, KEYPOSE_OT_bake_takes)
