"""Keying clips onto the stand-in for Blender's FBX exporter, which writes one clip for each NLA strip.

It switches no shape-key action between strips, so all clips lie end to end in one action. Frame 0 is the rest pose,
from which it takes the skeleton and the resting face.
"""

import bpy
import numpy as np

from ....arrays import Array
from ....curves.curve import Curve, bone_path, shape_key_path, vector_curves
from ....geometry import rotate
from ....retarget.game.skeleton import local_transforms
from ....retarget.rotations import quaternions
from ...animation.keys import write_action
from .build import StandIn


def _spread(values: Array) -> Array:
    """A strip is at least two frames long."""
    return values if len(values) > 1 else np.concatenate([values, values])


def key_as_strips(stand_in: StandIn) -> None:
    skeleton, clips = stand_in.skeleton, stand_in.clips
    moves = [np.tile(np.eye(4), (1, len(skeleton.names), 1, 1)), *(_spread(clip.moves) for clip in clips)]
    poses = local_transforms(skeleton.parents, np.concatenate(moves) @ skeleton.rest)
    frames = np.arange(sum(map(len, moves)), dtype=float)
    curves = []
    for name, pose in zip(skeleton.names, poses, strict=True):
        back = pose.turns[0].T
        channels = {
            "location": rotate(back, pose.places - pose.places[0]),
            "rotation_quaternion": quaternions(back @ pose.turns),
            "scale": pose.scales,
        }
        curves += [
            each for key, values in channels.items() for each in vector_curves(bone_path(name, key), frames, values)
        ]
    action, animation = write_action(stand_in.armature, "clips", curves), stand_in.armature.animation_data
    ends = np.cumsum([len(each) for each in moves]).tolist()
    for clip, first, end in zip(clips, ends, ends[1:], strict=False):
        strip = animation.nla_tracks.new().strips.new("clip", first, action)
        strip.name, strip.action_frame_start, strip.action_frame_end = clip.name, first, end - 1
        strip.frame_end = end - 1
    for mesh in stand_in.meshes:
        curves = [
            Curve(
                shape_key_path(key),
                0,
                frames,
                np.concatenate([[0], *(_spread(c.shapes[mesh.name][key]) for c in clips)]),
            )
            for key in clips[0].shapes.get(mesh.name, ())
            if mesh.data.shape_keys and key in mesh.data.shape_keys.key_blocks
        ]
        if curves:
            write_action(mesh.data.shape_keys, "shapes", curves)
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = 0, len(moves[1]) - 1
    bpy.context.scene.frame_set(0)
