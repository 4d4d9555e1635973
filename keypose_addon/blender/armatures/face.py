"""Putting an expression on a character: the shape keys of all its meshes, and its jaw and eye bones."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...arrays import Array
from ...curves.curve import Curve, bone_path, rotation_channel, shape_key_path, vector_curves
from ...retarget.face.face_bones import find_face_bones
from ...retarget.face.shape_map import ShapeMap, key_values
from ...retarget.rotations import in_mode
from ...settings import Settings
from ...solve.motion import Motion
from ...take import Take
from ..animation import keys
from ..animation.clips import MESH, TAKE, new_take_mark
from ..animation.layering import is_layer, keyed_parts, write_take
from ..scene.property_arrays import values_of
from ..scene.state import fps_of
from .bone_maps import HOW_TO_MAP, Mapped, choose_map
from .face_meshes import bound_keys, free_keys, meshes_of, moves_skin
from .face_record import store_face

_OURS = "keypose_face"  # marks the shape-key actions that a bake made
_JAW_SHAPES = ("jawOpen", "open", "a")
_LID_SHAPES = ("blink", "eyeBlinkLeft", "winkLeft")


@dataclass(frozen=True)
class _Target:
    owner: bpy.types.Key
    mesh: str
    bound: ShapeMap
    held: frozenset[str]  # shapes kept at 0 because a bone makes the same movement

    def values(self, face: Array) -> dict[str, Array]:
        return key_values(face, self.bound, self.held)

    @property
    def key_names(self) -> set[str]:
        return {name for weights in self.bound.values() for name in weights}


class FacePoser:
    """Preparing changes nothing.

    Where a key and a bone would move the same skin twice, the jaw and the lids go to the key, which an artist shaped,
    and the eyes to the bone, which turns them truly.
    """

    def __init__(self, armature: bpy.types.Object, settings: Settings, mapped: Mapped | None = None) -> None:
        mapped = mapped or choose_map(armature, settings.map)
        self._armature = armature
        self._bones = find_face_bones(mapped.rig, mapped.body.axes, set(mapped.bones.values()))
        self._roles = set(self._bones.roles)
        self._targets: list[_Target] = []
        self.warnings: tuple[str, ...] = ()
        for mesh in meshes_of(armature):
            if not (bound := bound_keys(mesh, mapped.shapes)):
                continue
            if (owner := mesh.data.shape_keys).library:
                self.warnings += (f"{mesh.name}: it is linked from another file, so its shape keys are not animated.",)
            else:
                self._targets.append(_Target(owner, mesh.name, bound, self._share_with_bones(mesh, bound)))

    def _share_with_bones(self, mesh: bpy.types.Object, bound: ShapeMap) -> frozenset[str]:
        """Take the roles from the bones that this mesh's keys play, and give the shapes that the bones play."""

        def doubles(role: str, shapes: tuple[str, ...]) -> bool:
            keyed = [name for shape in shapes for name in bound.get(shape, ())]
            return role in self._bones.roles and any(moves_skin(mesh, key, self._bones.skin(role)) for key in keyed)

        if doubles("jaw", _JAW_SHAPES):
            self._roles.discard("jaw")
        if doubles("lid.L", _LID_SHAPES):
            self._roles -= {"lid.L", "lid.R"}
        if doubles("eye.L", ("eyeLookInLeft", "lookRight")) or doubles("eye.R", ("eyeLookInRight", "lookLeft")):
            return frozenset(shape for shape in bound if "look" in shape.lower())
        return frozenset()

    def require_editable(self) -> None:
        for target in self._targets:
            keys.require_editable(target.owner)

    @property
    def has_face(self) -> bool:
        return bool(self._targets or self._roles)

    def _bone_channels(self, face: Array, gaze: Array | None) -> list[tuple[str, str, Array]]:
        channels = []
        for bone, (channel, values) in self._bones.pose(face, gaze, self._roles).items():
            mode = self._armature.pose.bones[bone].rotation_mode
            if channel == "location":
                channels.append((bone, channel, values))
            else:
                channels.append((bone, rotation_channel(mode), in_mode(values, mode)))
        return channels

    def show(self, motion: Motion) -> None:
        """Take the first frame's expression, without keys."""
        if motion.face is None:
            return
        for bone, channel, values in self._bone_channels(motion.face, motion.gaze):
            setattr(self._armature.pose.bones[bone], channel, values[0].tolist())
        for target in self._targets:
            blocks = target.owner.key_blocks
            values = values_of(blocks, "value", 1)[:, 0]
            for name, series in target.values(motion.face[:1]).items():
                values[blocks.find(name)] = series[0]
            blocks.foreach_set("value", values)
            target.owner.user.update_tag()

    def bake(self, take: Take, motion: Motion, first_frame: float, settings: Settings) -> tuple[str, ...]:
        """After the body: bones into the armature's new action, and a new action for each mesh. Gives warnings."""
        layer = is_layer(take, settings)
        action = keys.current_action(self._armature)
        assert action
        action[TAKE] = action.get(TAKE) or new_take_mark()  # a layer that leaves the face alone keeps the one below
        if motion.face is None or "face" not in keyed_parts(take, settings):
            if not layer:
                self._put_away_last_face()
            return ()
        action[TAKE] = new_take_mark()
        store_face(action, motion, first_frame, settings.loop * (settings.fps or fps_of(bpy.context.scene)))
        meshes = {target.owner: target.mesh for target in self._targets}
        for owner, curves in self._curves(motion, first_frame):
            curves = [_shortened(curve) for curve in curves]
            if owner == self._armature:
                keys.write_curves(owner, curves)
            else:  # what else the mesh's action holds, such as clothing or moods, carries on
                made = write_take(owner, f"{take.source.stem} {meshes[owner]}", curves, layer=True)
                made[_OURS], made[TAKE], made[MESH] = True, action[TAKE], meshes[owner]
        if not self._targets and not self.warnings and any(map(free_keys, meshes_of(self._armature))):
            return (f"{self._armature.name}: none of its shape keys has a name that Keypose knows. {HOW_TO_MAP}.",)
        if layer and not self.has_face:
            return (f"{self._armature.name}: it has no face shape keys, jaw or eye bones, so its face stays still.",)
        return self.warnings

    def _put_away_last_face(self) -> None:
        """A new take without a face must not play under the last take's."""
        for target in self._targets:
            if (action := keys.current_action(target.owner)) and _OURS in action:
                action.use_fake_user = True
                paths = {shape_key_path(name) for name in target.key_names}
                if {curve.data_path for curve in keys.fcurves_of(target.owner)} <= paths:
                    target.owner.animation_data.action = None
                else:
                    remainder = write_take(target.owner, target.mesh, [], layer=True)
                    for mark in (_OURS, TAKE, MESH):
                        remainder.pop(mark, None)
                    keys.remove_curves(target.owner, paths)
                for name in target.key_names:
                    target.owner.key_blocks[name].value = 0

    def _curves(self, motion: Motion, first_frame: float) -> list[tuple[bpy.types.ID, list[Curve]]]:
        if motion.face is None:
            return []
        frames = first_frame + np.arange(len(motion.face), dtype=float)
        on_bones = [
            curve
            for bone, channel, values in self._bone_channels(motion.face, motion.gaze)
            for curve in vector_curves(bone_path(bone, channel), frames, values, bone)
        ]
        on_keys = [
            (each.owner, [Curve(shape_key_path(name), 0, frames, v) for name, v in each.values(motion.face).items()])
            for each in self._targets
        ]
        return [(self._armature, on_bones), *on_keys] if on_bones else on_keys


def _shortened(curve: Curve) -> Curve:
    """A shape that never changes needs one key."""
    if curve.group or np.ptp(curve.values) > 0:
        return curve
    return Curve(curve.data_path, curve.index, curve.frames[:1], curve.values[:1])
