"""Getting a rigged character into the scene, where it can be seen: the sample, or one from a file."""

from collections.abc import Callable

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ImportHelper
from mathutils import Euler, Vector

from ..common import absolute, reports_errors

# Lengths are in heights of the character.
_ELBOW_ROOM = 0.9  # between it and whatever stood on its spot
_LARGEST_OBSTACLE = 3.0  # across; anything larger is a room or a landscape to stand in
_AHEAD = Vector((0.45, -0.3, 0))  # from it to where the view looks: a take often walks toward the camera
_VIEW_DISTANCE, _VIEW_TURN = 2.5, Euler((1.45, 0, 0.2))  # from the front, a little above

_Bounds = tuple[Vector, Vector]


def _bounds(objects: list[bpy.types.Object]) -> _Bounds:
    """Of their meshes as they are posed, or else of their bones."""
    graph = bpy.context.evaluated_depsgraph_get()
    meshes = [each.evaluated_get(graph) for each in objects if each.type == "MESH" and each.visible_get()]
    points = [each.matrix_world @ Vector(corner) for each in meshes for corner in each.bound_box] or [
        each.matrix_world @ bone.head for each in objects if each.type == "ARMATURE" for bone in each.pose.bones
    ]
    axes = list(zip(*points or [Vector()], strict=True))
    return Vector(map(min, axes)), Vector(map(max, axes))


def _is_startup_cube(each: bpy.types.Object) -> bool:
    is_plain = each.type == "MESH" and not (each.modifiers or each.animation_data or each.children)
    return (
        is_plain and each.matrix_world.is_identity and len(each.data.vertices) == 8 and each.dimensions[:] == (2,) * 3
    )


def _step_aside(others: list[bpy.types.Object], bounds: _Bounds, size: float) -> Vector:
    """To the 3D cursor, or the first place to its right where no mesh would hide the character."""
    shift = bpy.context.scene.cursor.location.copy()
    meshes = [each for each in others if each.type == "MESH" and each.visible_get()]
    obstacles = [_bounds([each]) for each in meshes if max(each.dimensions) < _LARGEST_OBSTACLE * size]
    reach = (_ELBOW_ROOM * size / 2,) * 2 + (0.0,)
    for low, high in sorted(obstacles, key=lambda each: each[0].x):
        middle = (bounds[0] + bounds[1]) / 2 + shift
        if all(low[axis] - reach[axis] <= middle[axis] <= high[axis] + reach[axis] for axis in range(3)):
            shift.x += high.x + _ELBOW_ROOM * size - middle.x
    return shift


def _frame(context: bpy.types.Context, middle: Vector, size: float) -> None:
    """In Blender's opening view a person is a few dozen pixels high."""
    for area in (area for area in context.screen.areas if area.type == "VIEW_3D") if context.screen else ():
        space, view = area.spaces.active, area.spaces.active.region_3d
        view.view_perspective, view.view_rotation = "PERSP", _VIEW_TURN.to_quaternion()
        view.view_location, view.view_distance = middle + _AHEAD * size, _VIEW_DISTANCE * size
        space.clip_end = max(space.clip_end, 10 * view.view_distance)


def _add(operator: bpy.types.Operator, context: bpy.types.Context, add: Callable[[], bpy.types.Object]) -> None:
    others = list(context.scene.objects)
    armature = add()
    added = [each for each in context.scene.objects if each not in others]
    for cube in filter(_is_startup_cube, others):
        if cube.visible_get():
            cube.hide_set(True)
            cube.hide_render = True
            operator.report({"INFO"}, f"Hid {cube.name}, which stood in the way")
    bounds = _bounds(added)
    size = max(bounds[1] - bounds[0]) or 1.0
    shift = _step_aside(others, bounds, size)
    for each in added:
        if each.parent is None:
            each.location += shift
    for each in context.view_layer.objects:
        each.select_set(each == armature)
    context.view_layer.objects.active = armature
    _frame(context, (bounds[0] + bounds[1]) / 2 + shift, size)


class KEYPOSE_OT_add_sample_character(bpy.types.Operator):
    bl_idname = "keypose.add_sample_character"
    bl_label = "Add Sample Character"
    bl_description = "Add a rigged character with fingers and a face at the 3D cursor, and select it"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Go to Object Mode first")
        return context.mode == "OBJECT"

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.characters.opening import add_sample_character

        _add(self, context, add_sample_character)
        context.scene.keypose.armature = None  # so that the selection counts
        return {"FINISHED"}


class KEYPOSE_OT_import_rig(bpy.types.Operator, ImportHelper):
    bl_idname = "keypose.import_rig"
    bl_label = "Import Character"
    bl_description = (
        "Add a rigged character from a .vrm, .glb, .gltf or .fbx. A VRM keeps its bone and expression tables"
    )
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.vrm;*.glb;*.gltf;*.fbx", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.characters.opening import add_rigged_character

        _add(self, context, lambda: add_rigged_character(absolute(self.filepath)))
        armature = context.scene.keypose.armature = context.view_layer.objects.active
        armature.show_in_front &= not any(each.type == "MESH" for each in armature.children_recursive)
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_add_sample_character, KEYPOSE_OT_import_rig)


def _menu_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(KEYPOSE_OT_import_rig.bl_idname, text="Keypose Character (.vrm, .glb, .fbx)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_menu_entry)
