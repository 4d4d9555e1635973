"""Against the output of AnimatedDrawings itself."""

import json

import numpy as np
import pytest

from keypose_addon.errors import KeyposeError
from keypose_addon.puppets.drawn.actor import read_motion
from keypose_addon.puppets.drawn.character import read_drawing
from keypose_addon.puppets.drawn.film import scene_frames
from keypose_addon.puppets.drawn.plan import read_plan
from keypose_addon.puppets.drawn.projection import flat_pose, project
from keypose_addon.puppets.drawn.scene import read_scene


@pytest.mark.parametrize("name", ["char3_dab_fair1_ppf", "char1_zombie_fair1_spf", "char2_jumping_jacks_cmu1_pfp"])
def test_angles_planes_order_and_path_match(shared, name):
    folder = shared / "drawings"
    reference = json.loads((folder / "reference" / f"{name}.json").read_text())
    skeleton = read_drawing(folder / reference["character_cfg"]).skeleton
    actor = read_motion(folder / reference["motion_cfg"], [])
    plan = read_plan(folder / reference["retarget_cfg"], skeleton, actor, [])
    projection = project(actor, plan)
    pose = flat_pose(skeleton, plan, projection, complex(*plan.start[:2]))
    assert (projection.planes, len(pose.turns)) == (reference["projection_planes"], reference["clip_frames"])
    firsts = [skeleton.names.index(group.bones[0]) for group in plan.depth_groups]
    for expected in reference["frames"]:
        frame = expected["frame"]
        angles = dict(zip(skeleton.names, np.degrees(skeleton.angles + pose.turns[frame]) - 90, strict=True))
        for bone, angle in expected["orientations_deg"].items():
            assert abs((angles[bone] - angle + 180) % 360 - 180) < 0.05
        assert pose.heads[frame, 0] == pytest.approx(expected["root_position"][:2], abs=1e-3)
        assert projection.depths[frame] == pytest.approx(expected["group_depths"], abs=1e-4)
        assert (np.diff(np.array(expected["group_depths"])[pose.depths[frame, firsts].argsort()]) >= 0).all()


def test_every_example_scene_shows_its_character_or_names_its_missing_file(shared):
    paths = sorted((shared / "drawings/examples/config/mvc").glob("*.yaml"))
    assert paths
    for path in paths:
        if path.stem == "background_example":
            with pytest.raises(KeyposeError, match=r"background\.png, and there is no such file"):
                read_scene(path)
        else:
            scene = read_scene(path)
            assert not scene.warnings
            assert 0.002 < (next(scene_frames(scene))[..., 3] > 0).mean() < 0.5
