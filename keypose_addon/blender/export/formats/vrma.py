"""VRM Animation: a take that any VRM avatar can play, with its expressions and gaze."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np

from ....arrays import Array
from ....capture.landmarks import BLENDSHAPES
from ....errors import KeyposeError
from ....files import written_whole
from ....retarget.face.face_keys import shape_values, without_doubles
from ....retarget.face.shape_map import VRM_PRESETS, vrm_names
from ....retarget.game.skeleton import Clip
from ....retarget.game.vrma import vrm_animation
from ...animation.clips import playing_action
from ...armatures.bone_maps import HOW_TO_MAP, stored_shapes
from ...armatures.face_meshes import bound_keys, meshes_of, vrm_expressions
from ...armatures.face_record import FaceRecord, stored_face
from ...characters.character import Character
from ...takes.stacks import playing_take, timing
from ...takes.stored import body_link
from ..format import Export, Format
from ..sampling import body_of, sample_clips


def _keyed_shapes(armature: bpy.types.Object, clip: Clip) -> dict[str, Array]:
    """Each shape as the character's keys now play it, where a key plays that shape alone."""
    found = {}
    for mesh in meshes_of(armature):
        bound, sampled = bound_keys(mesh, stored_shapes(armature)), clip.shapes.get(mesh.name, {})
        for shape, weights in bound.items():
            for key, weight in weights.items():
                if weight and key in sampled and sum(key in others for others in bound.values()) == 1:
                    found[shape] = sampled[key] / weight
    return found


def _expressions(armature: bpy.types.Object, clip: Clip, record: FaceRecord | None) -> dict[str, Array]:
    """From the character's keys, with any edits; for shapes that it lacks, from the performer's face."""
    keyed = _keyed_shapes(armature, clip)
    if record is None and not any(values.any() for values in keyed.values()):
        return {}
    performed = record.face.T if record else np.zeros((len(BLENDSHAPES), len(clip.times)))
    face = np.column_stack([keyed.get(shape, values) for shape, values in zip(BLENDSHAPES, performed, strict=True)])
    own = vrm_names({name for mesh in meshes_of(armature) for name in vrm_expressions(mesh)})
    # An avatar with an expression for each ARKit shape gets those. It would add the presets on top of them.
    names = VRM_PRESETS | {shape: name for shape, name in own.items() if shape in BLENDSHAPES}
    values = shape_values(face, without_doubles(names))
    return {name: keyed.get(shape, values[shape]) for shape, name in names.items() if shape in values}


class VrmAnimation(Format):
    def check(self, path: Path, characters: Sequence[Character]) -> None:
        if characters[0].is_flat:
            raise KeyposeError(path, "a flat character has no humanoid skeleton", "Bake it onto a rigged character")
        super().check(path, characters)

    def write(self, export: Export) -> tuple[str, ...]:
        armature, body = export.character.armature, body_of(export)
        if body is None or body.four_legged:
            raise KeyposeError(armature.name, "a .vrma needs a two-legged character with hips", HOW_TO_MAP)
        (clip,) = sample_clips(export, body.rig.names, meshes_of(armature), others=False)
        if take := playing_take(armature):
            record = stored_face(body_link(take).action, np.linspace(*timing(take, export.fps)[:2], len(clip.times)))
        else:
            record = stored_face(playing_action(armature), export.frames)
        face = _expressions(armature, clip, record), record.gaze if record else None
        with written_whole(export.path) as draft:
            draft.write_bytes(vrm_animation(clip.name, clip.times, body, clip.moves, export.metres, *face))
        return ()


FORMAT = VrmAnimation
