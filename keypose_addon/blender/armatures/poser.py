"""An armature prepared for posing: from a Motion to values, and from those to a pose or to curves."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...arrays import Array
from ...curves.curve import AT_REST, Curve, bone_path, quoted, rotation_channel, vector_curves
from ...retarget.posing.layout import PART_OF
from ...retarget.retargeter import Retargeter
from ...retarget.rotations import in_mode, quaternions
from ...retarget.skeleton.bone_map import missing_roles
from ...settings import Settings
from ...solve.motion import Motion
from ..animation.keys import animated_paths
from .bone_maps import choose_map, require_usable
from .conflicts import conflicts
from .ik_probe import probe_ik
from .skin import read_skin

_STILL = 1e-5  # of the rig's size, or of a unit: a channel that stays this close to rest needs no curve


@dataclass(frozen=True)
class Channel:
    bone: str
    name: str  # an attribute of the pose bone, or a quoted custom property
    values: Array  # T x components; one row for a value that is only held


class Poser:
    """Preparing changes nothing, and raises KeyposeError for a rig or a map that will not do."""

    def __init__(self, armature: bpy.types.Object, settings: Settings) -> None:
        self.armature, self._settings = armature, settings
        self.mapped = choose_map(armature, settings.map)
        require_usable(self.mapped)
        self._rig = self.mapped.rig
        if self._rig.is_rigify:
            tables = {self._rig.index[name]: table for name, table in probe_ik(armature).items()}
            self._rig = replace(self._rig, ik_tables=tables)
        self._skin = read_skin(armature, self._rig) if settings.keeps_contacts else None
        bones = armature.pose.bones
        self._modes = {bone.name: bone.rotation_mode for bone in bones}
        self._size = float(np.ptp(self.mapped.rig.heads, axis=0).max())
        self._properties = {
            (bone.name, name): type(value)
            for bone in bones
            for name, value in bone.items()
            if isinstance(value, int | float)
        }
        # What is posed or animated now would show through wherever the bake left a channel without keys.
        animated = animated_paths(armature)
        self._unsettled = {
            (bone.name, channel)
            for bone in bones
            for channel in ("location", rotation_channel(bone.rotation_mode), "scale")
            if bone_path(bone.name, channel) in animated
            or any(abs(a - b) > _STILL for a, b in zip(getattr(bone, channel), AT_REST[channel], strict=True))
        }
        self._retargeters: dict[tuple[frozenset[str], frozenset[str]], Retargeter] = {}

    def _retargeter(self, motion: Motion, parts: Collection[str] | None) -> Retargeter:
        present = frozenset(motion.confidence)
        key = present, present if parts is None else present.intersection(parts)
        if key not in self._retargeters:
            self._retargeters[key] = Retargeter(self._rig, self.mapped.body, self._settings, *key, self._skin)
        return self._retargeters[key]

    def solve(self, motion: Motion, parts: Collection[str] | None = None) -> list[Channel]:
        """The values for the Motion's parts, or for `parts` of them. It does not touch Blender: any thread may ask."""
        retargeter = self._retargeter(motion, parts)
        if not retargeter.bones:
            return []
        pose = retargeter.solve(motion)
        rotations, locations = pose.rotations, pose.locations
        as_quaternions = quaternions(rotations)
        moves = np.abs(locations).max((0, 2)) > _STILL * self._size
        channels = []
        for number, bone in enumerate(retargeter.bones):
            mode = self._modes[bone]
            if moves[number] or (bone, "location") in self._unsettled:
                channels.append(Channel(bone, "location", locations[: None if moves[number] else 1, number]))
            # Quaternions come quicker for all bones at once, which counts in live capture.
            values = as_quaternions[:, number] if mode == "QUATERNION" else in_mode(rotations[:, number], mode)
            channels.append(Channel(bone, rotation_channel(mode), values))
        channels += [Channel(bone, "scale", scale[:, None] * np.ones(3)) for bone, scale in pose.scales.items()]
        held = [(bone, "scale") for bone in retargeter.bones]
        held += [(bone, channel) for bone in retargeter.resting for channel in AT_REST]
        held = [(bone, name) for bone, name in held if not (name == "scale" and bone in pose.scales)]
        channels += [Channel(*each, np.array([AT_REST[each[1]]], float)) for each in held if each in self._unsettled]
        return channels + [
            Channel(switch.bone, quoted(switch.name), np.array([[switch.value]]))
            for switch in retargeter.switches
            if (switch.bone, switch.name) in self._properties
        ]

    def show(self, channels: list[Channel]) -> None:
        """Put the armature in the first frame's pose, without keys."""
        bones = self.armature.pose.bones
        for channel in channels:
            if channel.name in AT_REST:
                setattr(bones[channel.bone], channel.name, channel.values[0].tolist())
            else:
                name = channel.name[2:-2]
                bones[channel.bone][name] = self._properties[channel.bone, name](channel.values[0, 0])

    def curves(self, channels: list[Channel], first_frame: float) -> list[Curve]:
        """A key on every frame from `first_frame`; a value that never changes gets one key."""
        curves = []
        for channel in channels:
            values = channel.values[:1] if np.ptp(channel.values, axis=0).max() < 1e-9 else channel.values
            frames = first_frame + np.arange(len(values), dtype=float)
            curves += vector_curves(bone_path(channel.bone, channel.name), frames, values, channel.bone)
        return curves

    def warnings(self, motion: Motion, channels: list[Channel]) -> tuple[str, ...]:
        mapped, name = self.mapped, self.armature.name
        keyed = {channel.bone for channel in channels if channel.name in AT_REST}
        found = mapped.warnings + conflicts(self.armature, keyed, mapped.rig)
        lacking = [role for role in missing_roles(mapped.bones) if PART_OF[role] in motion.confidence]
        if lacking and mapped.is_automatic:
            found += (f"{name}: no bones were found for {', '.join(lacking)}, so those are not animated.",)
        if self._settings.root_motion and not self._settings.in_place and "root" not in mapped.bones:
            found += (f"{name}: it has no root bone, so the travel is on the hips. A .glb or .fbx export adds one.",)
        return found
