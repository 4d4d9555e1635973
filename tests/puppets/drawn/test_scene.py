from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image

from keypose_addon.cli import main
from keypose_addon.puppets.drawn.actor import read_motion
from keypose_addon.puppets.drawn.film import scene_frames
from keypose_addon.puppets.drawn.scene import read_scene


def frames():
    return np.array(list(scene_frames(read_scene(Path("scene.yaml")))))


def count(pictures, colour):
    return (abs(pictures.astype(int) - (*colour, 255)).max(-1) < 40).sum((-1, -2))


def test_a_scene_becomes_a_transparent_gif(studio):
    assert main(["scene", "scene.yaml"]) == 0
    with Image.open("out.gif") as gif:
        assert (gif.size, gif.n_frames, gif.info["duration"]) == ((120, 160), 4, 100)
        assert gif.convert("RGBA").getpixel((0, 0))[3] == 0


def test_an_mp4_shows_the_clear_colour(edit):
    edit("scene", "view:", "view:\n  CLEAR_COLOR: [0, 0, 1, 0]\n  USE_MESA: True")
    edit("scene", "out.gif", "out.mp4\n  OUTPUT_VIDEO_CODEC: mp4v\n  KEYBOARD_TIMESTEP: 0.1")
    assert main(["scene", "scene.yaml"]) == 0
    assert cv2.VideoCapture("out.mp4").read()[1][0, 0] == pytest.approx((255, 0, 0), abs=10)


def test_an_arm_passes_in_front_of_the_body_and_behind_it(studio):
    red = count(frames(), (255, 0, 0))
    assert red[2] > 0.6 * red[0]
    assert red[3] < 0.5 * red[2]


def test_the_root_travels_by_the_ratio_of_the_chains(studio):
    (player,) = read_scene(Path("scene.yaml")).players
    assert player.pose.heads[3, 0] == pytest.approx((3 * 0.375 / 9, 0.3))
    assert player.actor.positions[0, player.actor.names.index("Foot")] == pytest.approx((0, 0, 0))


def test_frame_range_time_and_up_axis(edit):
    whole = read_motion(Path("motion.yaml"), [])
    edit("motion", "start_frame_idx: 0", "start_frame_idx: 1\nframe_time: 5e-2")
    edit("motion", "end_frame_idx: null", "end_frame_idx: 3")
    edit("motion", "+y", "-y")
    part = read_motion(Path("motion.yaml"), [])
    assert part.frame_time == 0.05
    assert part.facing_x()[..., 1] == pytest.approx(-whole.facing_x()[1:3, :, 1])


def test_the_above_check_removes_a_mapping(edit):
    edit("retarget", "- neck\n  - right_shoulder\n  - left_shoulder", "- left_elbow\n  - neck\n  - root")
    assert read_scene(Path("scene.yaml")).players[0].pose.turns[1].min() == pytest.approx(-np.pi / 4)
    edit("retarget", "- neck\n  - root", "- root\n  - neck")
    assert abs(read_scene(Path("scene.yaml")).players[0].pose.turns[1]).max() < 1e-9


@pytest.mark.parametrize(
    ("section", "line", "colour", "shown"),
    [
        ("scene:", "ADD_FLOOR: True", (255, 255, 255), True),
        ("scene:", "ADD_AD_RETARGET_BVH: True", (30, 90, 220), True),
        ("view:", "DRAW_AD_RIG: True", (220, 30, 30), True),
        ("view:", "DRAW_AD_MESH_LINES: True", (0, 0, 0), True),
        ("view:", "DRAW_AD_TXTR: False", (0, 160, 0), False),
        ("view:", "DRAW_AD_COLOR: True", (0, 160, 0), False),
        ("view:", "BACKGROUND_IMAGE: mask.png", (255, 255, 255), True),
        ("view:", "CAMERA_FWD: [0, 0, -1]", (0, 160, 0), False),
    ],
)
def test_each_switch_changes_the_picture(edit, section, line, colour, shown):
    edit("retarget", "- 0\n- 0.3", "- 0.3\n- 0.3")
    edit("scene", section, f"{section}\n  {line}")
    assert (count(frames()[0], colour) > 20) == shown


def test_characters_keep_their_own_speed_and_the_nearer_covers_the_farther(studio, edit):
    (studio / "slow.yaml").write_text((studio / "motion.yaml").read_text() + "frame_time: 0.2\n")
    (studio / "far.yaml").write_text((studio / "retarget.yaml").read_text().replace("-0.5", "-0.9"))
    alone = frames()
    edit("scene", "view:", "  - {character_cfg: char_cfg.yaml, motion_cfg: slow.yaml, retarget_cfg: far.yaml}\nview:")
    both, solid = frames(), alone[-1, ..., 3] == 255
    assert len(both) == 8
    assert (both[-1] == alone[-1])[solid].all()
    assert both[-1][~solid, 3].sum() > 2 * alone[-1][~solid, 3].sum()


@pytest.mark.parametrize(
    ("name", "old", "new", "told"),
    [
        ("scene", "WINDOW_DIMENSIONS", "WINDOW_DIMENSION", "Use 'WINDOW_DIMENSIONS'"),
        ("scene", "controller", "controler", "Use 'controller'"),
        ("scene", "video_render", "video_rendr", "Use 'video_render'"),
        ("scene", "- 120", "- 99999", "from 2 to 8192"),
        ("scene", "motion.yaml", "moton.yaml", "moton.yaml, and there is no such file"),
        ("scene", "view:", "view: [", "at line"),
        ("scene", "video_render", "!!python/name:os.getcwd", "not plain YAML"),
        ("char_cfg", "parent: left_elbow", "parent: left_elbo", "Use 'left_elbow'"),
        ("char_cfg", "parent: left_shoulder", "parent: left_hand", "loop of parents"),
        ("char_cfg", "name: neck", "name: torso", "a name of its own"),
        ("char_cfg", "width: 160", "width: 170", "texture.png is 160"),
        ("char_cfg", "- 80", "- .nan", "skeleton[0].loc[0]"),
        ("motion", "joint: Foot", "joint: foot", "Use 'Foot'"),
        ("motion", "groundplane_joint", "ground_plane_joint", "Use 'groundplane_joint'"),
        ("motion", "start_frame_idx: 0", "start_frame_idx: 4", "from 0 to 3"),
        ("retarget", "left_elbow: ", "left_elbw: ", "Use 'left_elbow'"),
        ("retarget", "  - RArm", "  - RArn", "Use 'RArm'"),
        ("retarget", "frontal", "sagital", "Use 'sagittal'"),
        ("retarget", "  - RHand\n", "", "'RHand', which has no plane"),
        ("retarget", "above", "abov", "Use 'above'"),
    ],
)
def test_a_slip_gets_one_line_with_its_remedy(edit, capsys, name, old, new, told):
    edit(name, old, new)
    assert main(["scene", "scene.yaml"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"{name}.yaml" in line
    assert told in line
    assert not Path("out.gif").exists()


def test_a_key_like_no_other_is_only_warned_about(edit):
    edit("motion", "scale:", "author: me\nscale:")
    assert ["'author'" in warning for warning in read_scene(Path("scene.yaml")).warnings] == [True]
