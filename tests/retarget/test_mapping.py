import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import about
from keypose_addon.retarget.map_file import VERSION, load_map, save_map
from keypose_addon.retarget.mapping import find_map
from keypose_addon.retarget.mapping.by_name import find_by_name
from keypose_addon.retarget.mapping.words import parse_names
from keypose_addon.retarget.skeleton.bone_map import mirrored_map, resolve
from keypose_addon.retarget.skeleton.rig import Rig
from keypose_addon.retarget.skeleton.stance import body_axes
from keypose_addon.solve.skeleton import other_side

from .families import FAMILIES
from .skeletons import X, Z, skeleton, true_map, turned, with_nonsense_names

FIXTURE = Path(__file__).parent.parent / "fixtures" / "bone_map_v1.json"
SPELLINGS = {
    "as is": lambda name, number: name,
    "upper": lambda name, number: name.upper(),
    "lower": lambda name, number: name.lower(),
    "prefix": lambda name, number: f"Hero_{name}",
    "glued prefix": lambda name, number: f"hero{name.lower()}",
    "suffix": lambda name, number: f"{name}_jnt",
    "numbered": lambda name, number: f"{name}_{number:03}",
}
BUILDS = [
    {},
    {"pose": "A", "ends": True, "root": True},
    {"pose": "bent", "spine": 6, "necks": 2},
    {"pose": "A", "spine": 1},
    {"pieces": True, "palms": True, "ends": True},
    {"pieces": True, "fingers": ()},
    {"twists": True, "pose": "A", "shins": 1.2},
    {"legs_on_spine": True, "spine": 3},
    {"fingers": ()},
    {"fingers": (), "ends": True, "shins": 0.8},
    {"legs": False, "spine": 3},
]


def found_as_roles(original, renamed):
    return {role: original.names[renamed.index[name]] for role, name in find_map(renamed).items()}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("family", FAMILIES)
def test_families_are_found_by_name(family, spelling):
    original, named = FAMILIES[family]
    named = replace(named, names=tuple(SPELLINGS[spelling](name, n) for n, name in enumerate(named.names)))
    assert found_as_roles(original, named) == true_map(original)
    by_name = {role: original.names[bone] for role, bone in find_by_name(named, parse_names(named.names)).items()}
    assert all(by_name.get(role) == role for role in ("upper_arm.L", "forearm.R", "hand.L", "thigh.R", "shin.L"))


@pytest.mark.parametrize("build", BUILDS, ids=str)
def test_shape_alone_finds_the_map_whichever_way_the_rig_lies(build):
    for seed in range(4):
        original = skeleton(**build, seed=seed)
        turn = Rotation.random(random_state=seed).as_matrix() if seed else np.eye(3)
        assert found_as_roles(original, with_nonsense_names(turned(original, turn, 100), seed)) == true_map(original)


def test_a_partial_rig_gets_what_it_has():
    rig = skeleton(legs=False, fingers=("thumb", "index", "middle"))
    assert find_map(rig) == true_map(rig)
    nameless = found_as_roles(rig, with_nonsense_names(rig))
    assert nameless["thumb1.L"] == "thumb1.L"
    assert set(nameless.values()) == set(true_map(rig).values())


def test_sides_named_as_the_viewer_sees_them_are_put_right():
    rig = skeleton()
    assert found_as_roles(rig, replace(rig, names=tuple(map(other_side, rig.names)))) == true_map(rig)


@pytest.mark.parametrize("count", [0, 1, 5])
def test_a_skeleton_that_is_no_body_has_an_empty_map(count):
    heads = np.arange(count)[:, None] * Z
    names = tuple(f"Bone.{number}" for number in range(count))
    assert (
        find_map(Rig("Rope", names, tuple(range(-1, count - 1)), heads, heads + Z, np.tile(np.eye(3), (count, 1, 1))))
        == {}
    )


@pytest.mark.parametrize("turn", [about(Z, 2.0), about(X, np.pi / 2), about(X, -np.pi / 2) @ about(Z, np.pi)])
def test_facing_comes_from_the_body(turn):
    rig = turned(skeleton("A"), turn)
    assert np.allclose(body_axes(rig, resolve(rig, true_map(rig), "")), turn)


def test_a_saved_map_reads_back_and_so_does_the_first_version(tmp_path):
    bones = find_map(FAMILIES["MMD"][1])
    save_map(tmp_path / "map.json", bones)
    assert load_map(tmp_path / "map.json") == (bones, {})
    assert load_map(FIXTURE) == (find_map(FAMILIES["Ready Player Me"][1]), {})


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"version": VERSION + 1, "bones": {}}, "Update Keypose"),
        ([1], "not a bone map"),
        ({"bones": {"forarm.L": "forearm.L"}}, "Use 'forearm.L'"),
        ({"hips": ["hips"]}, "one name"),
        ({"hips": "hisp"}, "Use 'hips'"),
        ({"hips": "hips", "chest": "hips"}, "both hips and chest"),
        ({"upper_arm.L": "hand.L", "hand.L": "upper_arm.L"}, "lies above"),
    ],
)
def test_a_bad_map_is_refused_with_its_name_and_a_remedy(tmp_path, document, words):
    path = tmp_path / "map.json"
    path.write_text(json.dumps(document))
    with pytest.raises(KeyposeError, match=rf"map\.json.*{words}"):
        resolve(skeleton(), load_map(path)[0], path)


@pytest.mark.parametrize("rig", [FAMILIES["Daz"][1], FAMILIES["MMD"][1], with_nonsense_names(skeleton("A"))])
def test_mirroring_fills_in_the_other_side(rig):
    bones = find_map(rig)
    assert mirrored_map(rig, {role: name for role, name in bones.items() if ".R" not in role}, "L") == bones


def with_chains(rig, parent, starts, step, count):
    """The rig with a chain of `count` bones from each start, which is measured from `parent`."""
    names, parents, heads = list(rig.names), list(rig.parents), list(rig.heads)
    for start in starts:
        for number in range(count):
            parents.append(len(names) - 1 if number else rig.index[parent])
            heads.append(rig.heads[rig.index[parent]] + start + number * np.array(step) * [np.sign(start[0]), 1, 1])
            names.append(f"extra{len(names)}")
    heads = np.array(heads)
    return Rig("Rig", tuple(names), tuple(parents), heads, heads + 0.05 * Z, np.tile(np.eye(3), (len(names), 1, 1)))


@pytest.mark.parametrize("fingers", [(), ("thumb", "index", "middle", "ring", "pinky")], ids=["mittens", "fingers"])
@pytest.mark.parametrize(
    "extra",
    [
        ("head", [(0.1, 0.05, 0.15), (-0.1, 0.05, 0.15)], (0.03, 0.02, -0.13), 9),
        ("head", [(0.1, 0.05, 0.15), (-0.1, 0.05, 0.15)], (0.03, 0.02, -0.2), 5),
        (
            "hips",
            [(0.15 * np.cos(a), 0.15 * np.sin(a), 0) for a in np.arange(8) * np.pi / 4 + np.pi / 8],
            (0.02, 0, -0.18),
            5,
        ),
        ("hips", [(0, 0.1, 0)], (0, 0.2, -0.05), 7),
        ("chest", [(0.1, 0.12, 0.1), (-0.1, 0.12, 0.1)], (0.01, 0.03, -0.25), 5),
    ],
    ids=["long hair", "plaits", "skirt", "tail", "cape"],
)
def test_shape_is_not_misled_by_hair_and_clothes(extra, fingers):
    rig = with_chains(skeleton("A", fingers=fingers), *extra)
    assert found_as_roles(rig, with_nonsense_names(rig)) == true_map(rig)
