"""Reading how a character's bones and shape keys really move, after constraints, drivers and the NLA."""

from collections.abc import Sequence
from contextlib import suppress

import bpy
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...progress import Progress
from ...retarget.game.skeleton import Clip
from ...retarget.posing.body import Body
from ...retarget.skeleton.bone_map import Roles
from ...retarget.skeleton.rig import Rig
from ..animation.clips import FPS, TAKE, clip_name, other_clips, playing_action
from ..animation.keys import require_editable
from ..animation.playing import playing, unposed
from ..armatures.bone_maps import choose_map
from ..scene.property_arrays import values_of
from ..scene.scratch import Scratch, scratch
from .format import Export


def body_of(export: Export) -> Body | None:
    """None for a character with no hips to be found. It is exported all the same, as it stands."""
    with suppress(KeyposeError):
        if not export.character.is_flat and "hips" in (body := choose_map(export.character.armature).body).roles:
            return body
    return None


def roles_in(rig: Rig, body: Body | None) -> Roles:
    return {role: rig.index[body.rig.names[bone]] for role, bone in body.roles.items()} if body else {}


class _Stage:
    """A scene of only the armature and bare copies of the meshes, in which a frame costs no skinning."""

    def __init__(
        self, work: Scratch, armature: bpy.types.Object, bones: Sequence[str], meshes: Sequence[bpy.types.Object]
    ):
        self._armature, self._scene = armature, work.new_scene()
        self._owners = {mesh.name: mesh.data.shape_keys for mesh in meshes}
        self._rows = [armature.pose.bones.find(name) for name in bones]
        rest = np.array([armature.matrix_world @ armature.data.bones[name].matrix_local for name in bones])
        self._from_rest = np.linalg.inv(rest)
        work.set(armature, "hide_viewport", False)
        for each in (armature, *(bpy.data.objects.new("keys", mesh.data) for mesh in meshes)):
            self._scene.collection.objects.link(each)

    def sample(self, frames: Sequence[float], progress: Progress) -> tuple[Array, dict[str, dict[str, Array]]]:
        poses = []
        values: dict[str, list[Array]] = {mesh: [] for mesh, owner in self._owners.items() if owner.animation_data}
        for number, frame in enumerate(frames):
            self._scene.frame_set(int(frame // 1), subframe=frame % 1)
            graph = self._scene.view_layers[0].depsgraph
            posed = self._armature.evaluated_get(graph)
            matrices = values_of(posed.pose.bones, "matrix", 16)[self._rows].reshape(-1, 4, 4).swapaxes(1, 2)
            poses.append(np.array(posed.matrix_world) @ matrices)
            for mesh, rows in values.items():
                rows.append(values_of(self._owners[mesh].evaluated_get(graph).key_blocks, "value", 1)[1:, 0])
            progress("Exporting", number / len(frames))
        shapes = {
            mesh: dict(zip(self._owners[mesh].key_blocks.keys()[1:], np.array(rows, float).T, strict=True))
            for mesh, rows in values.items()
        }
        return np.array(poses) @ self._from_rest, shapes


def sample_clips(export: Export, bones: Sequence[str], meshes: Sequence[bpy.types.Object], others: bool) -> list[Clip]:
    """The scene's frames, as they play now; then, with `others`, each other clip. `meshes` have shape keys."""
    armature, owners = export.character.armature, {mesh.data.shape_keys for mesh in meshes}
    if not np.linalg.det(np.array(armature.matrix_world)):
        raise KeyposeError(armature.name, "it is scaled to nothing", "Give the armature a size")
    stored = other_clips(armature, meshes) if others else []
    owners = {owner for owner in owners if not owner.library}
    for owner in (armature, *owners) if stored else ():
        require_editable(owner)
    with scratch() as work:
        stage = _Stage(work, armature, bones, meshes)
        action = next(filter(None, map(playing_action, (armature, *owners))), None)
        clips = [
            Clip(
                clip_name(armature, action) if action else "Animation",
                np.arange(len(export.frames)) / export.fps,
                *stage.sample(export.frames, export.progress),
                is_take=True,
                loops=bool(action and action.use_cyclic),
            )
        ]
        with unposed(armature, owners if stored else ()):
            for clip in stored:
                actions = [action for action, _ in (clip.body, *clip.faces.values())]
                first, last = min(each.frame_range[0] for each in actions), max(each.frame_range[1] for each in actions)
                seconds = (last - first) / actions[0].get(FPS, export.fps)
                shares = np.linspace(0, 1, round(seconds * export.fps) + 1)
                with playing(clip, armature, owners):
                    samples = stage.sample((first + shares * (last - first)).tolist(), export.progress)
                clips.append(Clip(clip.name, shares * seconds, *samples, TAKE in actions[0], actions[0].use_cyclic))
    return clips
