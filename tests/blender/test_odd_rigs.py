"""Rigs whose names mislead, whose limbs are one bone, or that carry markers for their hands and feet."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.blender.bake import bake
from keypose_addon.geometry import angle_between, rotate
from keypose_addon.retarget.mapping import find_map
from keypose_addon.retarget.skeleton.rig import Rig
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import INDEX

from ..export.characters import shown_skin, skinned
from ..retarget.families import FAMILIES
from ..retarget.skeletons import Z, skeleton, take_of, true_map, walk, wild
from .scenes import build, evaluated, turns

pytestmark = pytest.mark.blender
AUTO_RIG_PRO = {
    "upper_arm": "arm_stretch",
    "forearm": "forearm_stretch",
    "thigh": "thigh_stretch",
    "shin": "leg_stretch",
}


def renamed(rig, **kinds):
    return replace(
        rig, names=tuple(kinds.get(k, k) + dot + side for k, dot, side in (n.partition(".") for n in rig.names))
    )


def rows_of(rig):
    return [
        (name, rig.names[up] if up >= 0 else None, rig.heads[rig.index[name]])
        for name, up in zip(rig.names, rig.parents, strict=True)
    ]


def from_rows(rows):
    """Each row is a name, its parent's, and a head. Every tail points up, as after an import."""
    names, heads = [name for name, _, _ in rows], np.array([head for _, _, head in rows], float)
    parents = tuple(names.index(parent) if parent else -1 for _, parent, _ in rows)
    return Rig(
        "Rig",
        tuple(names),
        parents,
        heads,
        heads + 0.1 * Z,
        np.tile([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]], (len(rows), 1, 1)),
    )


@pytest.mark.parametrize(
    "kinds", [AUTO_RIG_PRO, {"upper_arm": "bicep"}, {"hand": "Fist"}, {"hand": "Mitt", "foot": "Boot"}]
)
def test_geometry_settles_what_names_leave_in_doubt(kinds):
    rig = skeleton("A", twists="hand" in kinds)
    odd = renamed(rig, **kinds)
    assert {role: rig.names[odd.index[name]] for role, name in find_map(odd).items()} == true_map(rig)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"thigh.L": "thigh.R", "shin.L": "shin.R", "foot.L": "foot.R", "toe.L": "toe.R"}, "opposite sides"),
        ({"hand.L": "middle3.L"}, "differ in length"),
        ({"forearm.L": "hand.L", "hand.L": "index1.L", "forearm.R": "hand.R", "hand.R": "index1.R"}, "times as long"),
        ({"head": "tail"}, "nearer to the legs"),
    ],
)
def test_a_map_that_no_body_could_have_is_never_silent(empty_scene, names, words):
    rig = skeleton("A", fingers=("index", "middle"))
    rig = from_rows([*rows_of(rig), ("tail", "hips", (0, 0.1, 0.9))])
    if "forearm.L" in names:  # each name has slipped one bone down
        swapped = {new: old for old, new in names.items()} | {"forearm.L": "x1", "forearm.R": "x2"}
    else:
        swapped = names | {new: old for old, new in names.items()}
    armature = build(replace(rig, names=tuple(swapped.get(name, name) for name in rig.names)))
    assert any("may be wrong" in each and words in each for each in choose_map(armature).warnings)


def test_no_known_family_is_doubted(empty_scene):
    assert [choose_map(build(named)).warnings for _, named in FAMILIES.values()] == [()] * len(FAMILIES)


@pytest.mark.parametrize("with_hands", [False, True])
def test_limbs_of_one_bone_point_end_to_end_and_stand_on_the_floor(empty_scene, with_hands):
    rows = [("root", None, (0, 0, 0)), ("torso", "root", (0, 0, 0.4)), ("head", "torso", (0, 0, 0.9))]
    boxes = {}
    for side, x in (("left", 1), ("right", -1)):
        rows += [(f"leg-{side}", "root", (0.1 * x, 0, 0.4)), (f"arm-{side}", "torso", (0.15 * x, 0, 0.8))]
        rows += [(f"hand-{side}", f"arm-{side}", (0.55 * x, 0, 0.8))] * with_hands
        boxes[f"leg-{side}"] = np.array([0.1 * x, 0, 0.2]), (0.001, 0.001, 0.2)
        boxes[f"arm-{side}"] = np.array([0.35 * x, 0, 0.8]), (0.2, 0.001, 0.001)
    armature = build(from_rows(rows))
    skinned(armature, boxes)
    motion = wild(4)
    bake(take_of(motion), armature, Settings(fps=30))
    truth = motion.positions()
    for bone, rest, start, end in (
        ("arm-right", (-1, 0, 0), "upper_arm.R", "hand.R"),
        ("leg-left", -Z, "thigh.L", "foot.L"),
    ):
        pointing = rotate(turns(armature, bone)[0], np.array(rest, float))
        assert np.degrees(angle_between(pointing, truth[:, INDEX[end]] - truth[:, INDEX[start]])).max() < 0.1
    bake(take_of(walk(20)), armature, Settings(fps=30))
    assert max(abs(shown_skin(frame)[:, 2].min()) for frame in range(20)) < 0.002


@pytest.mark.parametrize("root_motion", [False, True])
def test_markers_stay_on_their_hands_and_feet(empty_scene, root_motion):
    rig = skeleton("A", root=True, fingers=())
    rows = rows_of(rig)
    on = {"weapon": "hand.R", "ik_hand_l": "hand.L", "goal": "foot.L"}
    rows += [("markers", "root", np.zeros(3)), ("weapon", "markers", rig.heads[rig.index["hand.R"]])]
    rows += [("ik_hand_l", "weapon", rig.heads[rig.index["hand.L"]]), ("goal", None, rig.heads[rig.index["foot.L"]])]
    armature = build(from_rows(rows))
    armature.pose.bones["markers"].location = (0.3, 0, 0)
    bake(take_of(wild(3)), armature, Settings(fps=30, root_motion=root_motion))
    found = evaluated(armature, {name: name for name in (*on, *on.values())})
    assert all(np.allclose(found[marker], found[limb], atol=1e-4) for marker, limb in on.items())
