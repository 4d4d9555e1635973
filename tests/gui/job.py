"""The whole job by mouse and keyboard, from a fresh install to three clips in one file, with its actions counted.

An action is a click, a double-click, a drag, a key, or one field filled in.
"""

import math
import shutil

import numpy as np
from window import STAGE

from tests.export.readers import read

HOME = STAGE / "home"
_MOST_FOR_FIRST_CLIP, _MOST_FOR_FURTHER = 8, 4
_CLIPS = {"walk": (0, 3), "jump": (3.5, 6), "clap": (6.5, 9)}
_paths = {}  # of each take's left hand and head, as Blender plays them


def lay_out_files(chroot, extension):
    """A character and a video of the user's own, in the folder that the file browser opens."""
    script = f"import bpy; bpy.ops.export_scene.gltf(filepath='{HOME}/hero.glb')"
    code, output = chroot.run("-b", extension / "sample_rigs/sample.blend", "--python-expr", script)
    assert code == 0, output
    shutil.copy(chroot.outside(extension / "sample_rigs/showcase.mp4"), chroot.outside(HOME / "film.mp4"))


def make_a_first_clip(window):
    window.wait_for("region('UI').active_panel_category == 'Keypose'")
    window.screenshot("job-1-installed")
    window.click("import_rig", across=0.3)
    window.pick_first_file()
    window.wait_for("bpy.context.object.type == 'ARMATURE'")
    assert window.ask("is_in_full_view(), bpy.data.objects['Cube'].visible_get()") == [True, False]
    window.screenshot("job-2-imported")
    window.click("kind='INPUT'", across=0.84)
    window.pick_first_file()
    window.wait_for("shown_time() == 0")
    window.fill_in("keypose_trim.end", _CLIPS["walk"][1])
    window.screenshot("job-3-trimmed")
    window.click("bake_from_video", across=0.3)
    window.wait_for("takes() and settled()")
    window.screenshot("job-4-baked")
    window.click("export_character")
    window.confirm_browser("job-5-first-export")
    assert list(read(window.outside(HOME / "film.glb"), "film").clips) == ["film"]
    print(f"  actions from the installed zip to an exported clip: {window.actions}")
    assert window.actions <= _MOST_FOR_FIRST_CLIP
    window.rename_take(0, "walk")


def make_two_more(window):
    for row, name in enumerate(("jump", "clap"), 1):
        window.actions = 0
        for field, second in zip(("start", "end"), _CLIPS[name], strict=True):
            window.fill_in(f"keypose_trim.{field}", second)
        window.screenshot(f"job-6-{name}-trimmed")
        window.rename_take(row, name)
        window.click("bake_takes", across=0.3)
        window.wait_for("take().mark and settled()")
        print(f"  actions for a further clip: {window.actions}")
        assert window.actions <= _MOST_FOR_FURTHER
    assert window.ask("takes().keys(), len(captures())") == [list(_CLIPS), 1]
    _paths.update(_played(window))
    window.screenshot("job-7-three-takes")


def _played(window):
    found = {}
    for row, name in enumerate(_CLIPS):
        window.select_take(row)
        assert window.ask("take().name, bpy.context.scene.frame_end") == [name, 1 + 24 * np.ptp(_CLIPS[name])]
        window.wait_for(f"abs((shown_time() or 0) - {_CLIPS[name][0]}) < 0.04")
        found[name] = np.array(window.ask("paths_of('LeftHand', 'Head')"))
    return found


def _changed_alone(window, name):
    """Gives how far that take's bones have moved."""
    now = _played(window)
    assert [each for each in now if not np.allclose(now[each], _paths[each], atol=1e-5)] == [name]
    moved = np.linalg.norm(now[name] - _paths[name], axis=-1)
    _paths.update(now)
    return moved


def correct_one(window):
    window.select_take(0)
    window.click("open_editor", across=0.25)
    window.click_at(*window.ask("frame_on_screen(61)"))
    window.wait_for("shown_time() == 2.5 and editor().joints(bpy.context.scene)")
    (x, y), mark = window.ask("joint_on_screen('wrist.L'), take().mark")
    window.drag((x, y), (x + 40, y - 70))
    window.wait_for(f"take().mark != '{mark}' and settled()")
    assert math.dist(window.ask("joint_on_screen('wrist.L', solved=True)"), (x + 40, y - 70)) < 6
    window.screenshot("job-8-corrected")
    window.click("close_editor", across=0.25)
    assert _changed_alone(window, "walk")[0].max() > 0.1


def tweak_another(window):
    window.select_take(1)
    window.click("tweak_take", across=0.65)
    window.click_at(*window.ask("bone_on_screen('Spine1')"))
    assert window.ask("bpy.context.active_pose_bone.name").startswith("Spine")
    for key in ("r", "2", "5", "Return", "i"):
        window.xdotool("key", key)
    window.screenshot("job-9-tweaked")
    assert _changed_alone(window, "jump")[1].min() > 0.05


def change_a_setting_of_the_third(window):
    window.select_take(2)
    header = window.toggle_settings()
    window.click("settings.loop", across=0.15)
    window.wait_for("take().settings.loop and settled()")
    window.screenshot("job-10-setting")
    window.click_at(*header)
    _changed_alone(window, "clap")
    assert np.allclose(_paths["clap"][:, 0], _paths["clap"][:, -1], atol=1e-4)


def undo_the_lists_buttons(window):
    window.select_take(1)
    for button, names in (
        ("duplicate_take", ["walk", "jump", "jump.001", "clap"]),
        ("delete_take", ["walk", "clap"]),
        ("add_take", [*_CLIPS, "film"]),
    ):
        before = window.ask("everything()")
        window.click(button, across=0.85)
        assert window.ask("takes().keys()") == names
        window.press("ctrl+z")
        assert window.ask("everything()") == before
    window.rename_take(1, "leap")
    assert {"leap", "leap Tweak"} <= set(window.ask("actions()"))
    window.press("ctrl+z")
    assert window.ask("everything()") == before


def save(window):
    window.press("ctrl+s")
    window.confirm_browser()
    window.wait_for("bpy.data.is_saved")


def move_the_files(chroot):
    """To another folder, as to another computer: the cache is gone too. Gives the .blend."""
    folder = chroot.outside(HOME / "moved")
    folder.mkdir()
    for file in (*chroot.outside(HOME).glob("*.blend"), chroot.outside(HOME / "film.mp4")):
        shutil.move(file, folder)
    for captures in chroot.outside(HOME).glob("**/captures"):
        shutil.rmtree(captures)
    return HOME / "moved" / next(folder.glob("*.blend")).name


def export_what_was_saved(window):
    window.show_sidebar()
    now = _played(window)
    assert all(np.allclose(now[name], _paths[name], atol=1e-5) for name in _CLIPS)
    window.screenshot("job-11-reopened")
    window.click("export_character")
    window.confirm_browser("job-12-export")
    (file,) = window.outside(HOME / "moved").glob("*.glb")
    for name, (start, end) in _CLIPS.items():
        found = read(file, name, range(now[name].shape[1]), fps=24)
        assert found.clips.keys() == _CLIPS.keys() and abs(found.clips[name] - (end - start)) < 1e-3
        assert np.allclose([found.places("LeftHand"), found.places("Head")], now[name], atol=1e-3)


def find_a_lost_video(window):
    shutil.move(window.outside(HOME / "moved/film.mp4"), window.outside(HOME / "moved/renamed.mp4"))
    window.ask("region('UI').tag_redraw()")
    window.select_take(0)
    window.screenshot("job-13-video-missing")
    window.click("find_video")
    window.pick_first_file()
    window.wait_for("all(each.video.endswith('renamed.mp4') for each in takes()) and shown_time() == 0")


BEFORE_SAVING = (
    make_a_first_clip,
    make_two_more,
    correct_one,
    tweak_another,
    change_a_setting_of_the_third,
    undo_the_lists_buttons,
    save,
)
AFTER_REOPENING = (export_what_was_saved, find_a_lost_video)
