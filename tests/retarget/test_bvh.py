from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.contact_poses import floor_work
from keypose_addon.errors import KeyposeError
from keypose_addon.files.bvh import read_bvh
from keypose_addon.geometry import about, inverse, rotate, shortest_arc
from keypose_addon.retarget.bvh.contacts import sole_points
from keypose_addon.retarget.bvh.from_bvh import load_bvh_motion
from keypose_addon.retarget.bvh.to_bvh import bvh_text
from keypose_addon.retarget.rotations import eulers
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import DIRECTIONS, INDEX, JOINTS, PARENTS

from .skeletons import X, Z, limb_errors, posed, walk

SMALL = """HIERARCHY
ROOT the hips
{
  OFFSET 0 0 0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT arm
  {
    OFFSET 1.0 0 0
    CHANNELS 1 Xrotation
    End Site
    {
      OFFSET 0 2.5 0
    }
  }
}
MOTION
Frames: 2
Frame Time: 0.04
0 0 0 0 0 0 0
1.5 2 3 90 0 90 45
"""


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "clip.bvh"
    path.write_bytes(text.encode(encoding))
    return read_bvh(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SMALL, "utf-8"),
        (SMALL.replace("\n", "\r\n\r\n").replace("  ", "\t"), "utf-16"),
        (SMALL.replace("\n  {", " {").replace("\n    OFFSET", " OFFSET").lower(), "utf-8-sig"),
        (SMALL.replace(".", ","), "utf-8"),
        (SMALL.replace("Frames: 2", "Frames: 3"), "utf-8"),
        (SMALL.replace(" 90 0", "\n90 0"), "utf-8"),
    ],
)
def test_channels_apply_in_their_order_however_the_file_is_typed(tmp_path, text, encoding):
    bvh = read(tmp_path, text, encoding)
    assert (bvh.names, bvh.parents, bvh.frame_time) == (("the hips", "arm"), (-1, 0), 0.04)
    assert np.allclose(bvh.world()[0][:, 1], [[1, 0, 0], [1.5, 2, 2]])
    assert np.allclose(bvh.end_sites[1], [0, 2.5, 0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<html>", "not a BVH file"),
        (SMALL[:150], "no MOTION"),
        (SMALL.replace("}\nMOTION", "MOTION"), "incomplete"),
        (SMALL.replace("1.0 0 0", "1.0 0"), "line 8, an OFFSET"),
        (SMALL.replace("1 Xrotation", "2 Xrotation"), "line 9, CHANNELS"),
        (SMALL.replace("90 45", "90 nan"), "line 20, 'nan'"),
        (SMALL.replace(" 90 45", ""), "line 20 has 5 values"),
        (SMALL.replace("Frames: 2", "Frames: 99999999"), "ends after 2"),
        (SMALL.replace("0.04", "0"), "Frame Time is 0"),
        (SMALL[: SMALL.index("0 0 0 0")], "no frames"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(tmp_path, text, words):
    with pytest.raises(KeyposeError, match=rf"clip\.bvh: .*{words}"):
        read(tmp_path, text)


def test_a_skeleton_that_is_no_person_is_refused(tmp_path):
    read(tmp_path, SMALL)
    with pytest.raises(KeyposeError, match=r"not a person's.*head"):
        load_bvh_motion(tmp_path / "clip.bvh", Settings())


@pytest.mark.parametrize("order", ["XYZ", "ZXY", "YZX"])
def test_euler_angles_rebuild_their_rotations(order):
    rotations = Rotation.random(50, random_state=0).as_matrix()
    angles = eulers(rotations, order)[:, ["XYZ".index(axis) for axis in order]]
    assert np.allclose(Rotation.from_euler(order.lower(), angles).as_matrix(), rotations)


def _matrices(motion, turn, shift=0):
    found = np.tile(np.eye(4), (len(motion.times), len(JOINTS), 1, 1))
    found[..., :3, :3], found[..., :3, 3] = turn @ motion.rotations, rotate(turn, 37 * (motion.positions() + shift))
    return found


@pytest.mark.parametrize("tilt", [0, np.pi / 2], ids=["Y up", "Z up"])
def test_a_walk_comes_back_in_metres_on_the_floor_with_its_contacts(tmp_path, tilt):
    motion, turn = walk(), about(X, tilt)
    rest, moving = _matrices(posed(), turn, Z)[0], _matrices(motion, turn, Z)
    (tmp_path / "walk.bvh").write_text(bvh_text(JOINTS, PARENTS, rest, rest[:, :3, 3], moving, 1 / 30))
    loaded = load_bvh_motion(tmp_path / "walk.bvh", Settings())
    assert limb_errors(dict(zip(JOINTS, loaded.positions().swapaxes(0, 1), strict=True)), motion).max() < 0.01
    assert np.allclose(loaded.root, motion.root, atol=0.002)
    assert ((loaded.contacts > 0.5) == motion.contacts).mean() > 0.9


@pytest.mark.parametrize("name", ["lying", "push-up"])
def test_floor_work_is_not_stood_up(tmp_path, name):
    motion, rest = floor_work()[name].motion, _matrices(posed(), np.eye(3))[0]
    text = bvh_text(JOINTS, PARENTS, rest, rest[:, :3, 3], _matrices(motion, np.eye(3)), 1 / 30)
    (tmp_path / "floor.bvh").write_text(text)
    assert np.allclose(load_bvh_motion(tmp_path / "floor.bvh", Settings()).root[:, 2], motion.root[:, 2], atol=0.03)


def test_other_peoples_files_stand_upright_on_the_floor(shared):
    for path in (shared / "bvh").glob("*.bvh"):
        motion = load_bvh_motion(path, Settings())
        motion = replace(motion.at(motion.times[::8]), contacts=motion.contacts[::8])
        assert {"trunk", "head", "arm.L", "leg.R"} <= motion.confidence.keys(), path
        assert np.median(motion.positions()[:, INDEX["head"], 2]) > 1.2, path
        assert abs(np.percentile(sole_points(motion)[..., 2].min((1, 2)), 20)) < 0.03, path
        assert (motion.contacts > 0.5).any((1, 2)).mean() > 0.2, path


def test_a_file_whose_zero_pose_is_a_heap(tmp_path):
    """Every bone lies along X at zero, as Rokoko writes them, and the channels stand it up."""
    motion = walk(30)
    own_axes = shortest_arc(X, DIRECTIONS)
    own_axes[0] = np.eye(3)
    heap = replace(posed(), rotations=inverse(own_axes)[None])
    rest, poses = (np.tile(np.eye(4), (count, len(JOINTS), 1, 1)) for count in (1, 30))
    rest[..., :3, 3], poses[..., :3, 3] = heap.positions(), motion.positions()
    poses[..., :3, :3] = motion.rotations @ own_axes
    (tmp_path / "heap.bvh").write_text(bvh_text(JOINTS, PARENTS, rest[0], rest[0, :, :3, 3], poses, 1 / 30))
    loaded = load_bvh_motion(tmp_path / "heap.bvh", Settings())
    assert np.allclose(loaded.rotations[:, :5], np.eye(3), atol=0.01)
    assert limb_errors(dict(zip(JOINTS, loaded.positions().swapaxes(0, 1), strict=True)), motion).max() < 0.01
