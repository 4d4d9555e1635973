"""Reading how a character's bones and shape keys really move, after constraints, drivers and the NLA."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext, suppress

import bpy
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...progress import Progress
from ...retarget.game.skeleton import Clip
from ...retarget.posing.body import Body
from ...retarget.skeleton.bone_map import Roles
from ...retarget.skeleton.rig import Rig
from ..animation.clips import FPS, TAKE, StoredClip, clip_name, other_clips, playing_action
from ..animation.keys import require_editable
from ..animation.playing import play_alone
from ..armatures.bone_maps import choose_map
from ..scene.property_arrays import values_of
from ..scene.scratch import Scratch, scratch
from ..takes.stacks import arrange, playing_take, put_back, timing
from ..takes.stored import Stored, all_takes, body_link, is_baked, own_actions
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


def _sampled(stage: _Stage, export: Export, first: float, last: float, fps: float) -> tuple[Array, Array, dict]:
    """Times, moves and shapes at the file's rate, of frames that play at `fps`."""
    seconds = (last - first) / fps
    shares = np.linspace(0, 1, round(seconds * export.fps) + 1)
    return shares * seconds, *stage.sample((first + shares * (last - first)).round(6).tolist(), export.progress)


def _as_it_plays(stage: _Stage, export: Export, owners: Iterable[bpy.types.Key]) -> Clip:
    armature, frames = export.character.armature, export.frames
    action = next(filter(None, map(playing_action, (armature, *owners))), None)
    name = clip_name(armature, action) if action else "Animation"
    samples = _sampled(stage, export, frames[0], frames[-1], export.fps)
    return Clip(name, *samples, is_take=True, loops=bool(action and action.use_cyclic))


def _of_take(stage: _Stage, export: Export, take: Stored) -> Clip:
    arrange(take)
    samples = _sampled(stage, export, *timing(take, export.fps))
    return Clip(take.name, *samples, True, body_link(take).action.use_cyclic, take.settings.in_place)


def _of_other(stage: _Stage, export: Export, clip: StoredClip, owners: Iterable[bpy.types.Key]) -> Clip:
    play_alone(clip, export.character.armature, owners)
    actions = [action for action, _ in (clip.body, *clip.faces.values())]
    first, last = min(each.frame_range[0] for each in actions), max(each.frame_range[1] for each in actions)
    samples = _sampled(stage, export, first, last, actions[0].get(FPS, export.fps))
    return Clip(clip.name, *samples, TAKE in actions[0], actions[0].use_cyclic)


def sample_clips(export: Export, bones: Sequence[str], meshes: Sequence[bpy.types.Object], others: bool) -> list[Clip]:
    """What plays now; with `others`, the ticked takes and the character's other clips. `meshes` have shape keys.

    Takes and other clips are whole. Only a character's animation that is no take is cut to the scene's frames.
    """
    armature = export.character.armature
    if not np.linalg.det(np.array(armature.matrix_world)):
        raise KeyposeError(armature.name, "it is scaled to nothing", "Give the armature a size")
    owners = {mesh.data.shape_keys for mesh in meshes if not mesh.data.shape_keys.library}
    present, takes = playing_take(armature), [take for take in armature.keypose.takes if is_baked(take)]
    is_cut = present is None and not (others and takes)
    takes = [take for take in takes if (take.is_exported if others else take == present)]
    but = {*own_actions(all_takes()), playing_action(armature) if is_cut else None}
    stored = other_clips(armature, meshes, but) if others else []
    if not (is_cut or takes or stored):
        raise KeyposeError(armature.name, "none of its takes is ticked", "Tick those to export in the list of takes")
    for owner in (armature, *owners) if takes or stored else ():
        require_editable(owner)
    first = present.name if present else (action := playing_action(armature)) and clip_name(armature, action)
    with scratch() as work:
        stage = _Stage(work, armature, bones, meshes)
        clips = [_as_it_plays(stage, export, owners)] if is_cut else []
        with put_back(armature) if takes or stored else nullcontext():
            clips += [_of_take(stage, export, take) for take in takes]
            clips += [_of_other(stage, export, clip, owners) for clip in stored]
    return sorted(clips, key=lambda clip: clip.name != first)
