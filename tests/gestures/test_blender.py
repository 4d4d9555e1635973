import bpy
import pytest

from tests.gestures.performer import perform, pulse, record
from tests.rive.runtime import GESTURES, play

pytestmark = pytest.mark.blender
ARM = '["arm_left.rot"]'


@pytest.fixture
def config(addon, tmp_path):
    bpy.context.scene.render.fps = 30
    return record(tmp_path, thinking=perform(25, head=2), celebrating=perform(60, arm_left=-80 * pulse(60, 20)))


@pytest.fixture
def state(config):
    assert bpy.ops.keypose.add_gestures(filepath=str(config)) == bpy.ops.keypose.measure_gestures() == {"FINISHED"}
    return bpy.context.scene.keypose_gestures


def curve(path):
    from keypose.keypose_addon.blender.animation.keys import fcurves_of

    return next(each for each in fcurves_of(bpy.data.objects["Gestures"]) if each.data_path == path)


def raise_arm_to(degrees):
    peak = min(curve(ARM).keyframe_points, key=lambda key: key.co.y)
    peak.co.y = peak.handle_left.y = peak.handle_right.y = degrees
    curve(ARM).update()


def test_bake_from_video_keys_properties_that_drive_things(config):
    for name in ("thinking", "celebrating", "celebrating"):
        video = str(config.with_name(f"{name}.npz"))
        assert bpy.ops.keypose.bake_from_video(filepath=video, output="GESTURES", solver="direct") == {"FINISHED"}
    scene, holder = bpy.context.scene, bpy.data.objects["Gestures"]
    assert [entry.name for entry in scene.keypose_gestures.recordings] == ["thinking", "celebrating"]
    assert sorted(bpy.data.actions.keys()) == ["celebrating", "thinking"]
    assert len(curve(ARM).keyframe_points) <= 6 and curve(ARM).group.name == "arm_left"
    bpy.ops.object.empty_add()
    driver = bpy.context.object.driver_add("location", 0).driver
    driver.type = "SUM"
    target = driver.variables.new().targets[0]
    target.id, target.data_path = holder, ARM
    for frame, degrees in ((1, 0), (6, -40), (11, -80), (51, -80)):
        scene.frame_set(frame)
        assert bpy.context.object.location.x == pytest.approx(degrees, abs=2.5)
    scene.keypose_gestures.active = 0
    assert holder["arm_left.rot"] == pytest.approx(0, abs=2)


def test_rive_gets_the_edited_curves_after_saving_and_opening(state, tmp_path):
    raise_arm_to(-133)
    state.active = 0
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "scene.blend"))
    assert bpy.ops.keypose.export_rive(filepath="//pip.riv") == {"FINISHED"}
    assert bpy.data.objects["Gestures"].animation_data.action.name == "thinking"
    played = play(tmp_path / "pip.riv", ["arm_left"], ({"isCelebrating": True}, 120), ({"isCelebrating": False}, 30))
    assert played.moved(1, "arm_left")[80:].min() == pytest.approx(-133, abs=0.1)
    assert played.moved(2, "arm_left")[-1] == pytest.approx(0, abs=1e-3)


def test_measuring_again_keeps_an_edited_action(state):
    raise_arm_to(-133)
    bpy.ops.keypose.measure_gestures()
    assert sorted(bpy.data.actions.keys()) == ["celebrating", "celebrating (earlier)", "thinking"]
    assert bpy.data.actions["celebrating (earlier)"].use_fake_user
    assert bpy.ops.keypose.select_gestures() == {"FINISHED"} and bpy.context.object.name == "Gestures"
    bpy.ops.keypose.remove_gesture()
    assert state.recordings.keys() == ["thinking"] and "celebrating" in bpy.data.actions


def test_mistakes_are_reported_and_change_nothing(state, tmp_path):
    actions = list(bpy.data.actions)
    state.recordings[0].video = str(tmp_path / "absent.mp4")
    with pytest.raises(RuntimeError, match="no such file"):
        bpy.ops.keypose.measure_gestures()
    state.recordings[0].name = "celebrating"
    with pytest.raises(RuntimeError, match="a name of its own"):
        bpy.ops.keypose.export_rive(filepath=str(tmp_path / "pip.riv"))
    state.version = 99
    with pytest.raises(RuntimeError, match="newer Keypose"):
        bpy.ops.keypose.remove_gesture()
    assert list(bpy.data.actions) == actions and not (tmp_path / "pip.riv").exists()


def test_a_version_1_scene_still_exports(addon, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(GESTURES / "gestures.blend"))
    assert bpy.context.scene.keypose_gestures.recordings["celebrating"].video == "//celebrating.npz"
    assert bpy.ops.keypose.export_rive(filepath=str(tmp_path / "pip.riv")) == {"FINISHED"}
    assert b"isCelebrating" in (tmp_path / "pip.riv").read_bytes()
