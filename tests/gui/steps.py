"""The rest of the panel, click by click, and what must come of it. Each step starts where the last ended."""

import math
import socket
import time

from window import SCREEN, STAGE

_BELOW_EXPORT = ("Live Camera", "Bone Map", "Gestures")
_RECORDED = "live().shown.time > (live().session.record_from or 1e99) + 3"
_TRACKING = "workers() and pace().share > 0"


def toggle_panel(window, name):
    window.click_at(*(header := window.header_below("export_character", 0.4, _BELOW_EXPORT.index(name))))
    return header


def wait_for_bake(window):
    window.wait_for("not busy() and not workers()")


def choose_the_samples(window):
    window.show_sidebar()
    window.click("use_sample_video")
    window.click("add_sample_character", across=0.65)
    assert window.ask("is_in_full_view(), bpy.data.objects['Cube'].visible_get()") == [True, False]
    window.wait_for("shown_time() == 0")
    assert window.ask("round(footage().facts.seconds), footage().facts.fps") == [10, 30]
    window.screenshot("2-ready")
    window.ask("state().video = state().video.replace('showcase', 'sample')\n0")  # the short one, for speed
    window.wait_for("shown_time() == 0 and footage().facts.seconds == 4")


def browse_for_a_video(window):
    window.click("kind='INPUT'", across=0.77)
    window.wait_for("len(bpy.context.window_manager.windows) > 1")
    browser = "bpy.context.window_manager.windows[1].screen.areas[0].spaces.active.params"
    window.wait_for(browser)
    window.screenshot("2-browser")
    uses_filter, glob = window.ask(f"{browser}.use_filter, {browser}.filter_glob")
    assert uses_filter and glob.startswith("*.mp4") and glob.endswith("*.bvh")
    window.xdotool("mousemove", SCREEN[0] // 2, SCREEN[1] // 2)
    window.xdotool("key", "Escape")
    window.wait_for("len(bpy.context.window_manager.windows) == 1")


def trim_by_scrubbing(window):
    window.click_at(*window.ask("frame_on_screen(25)"))
    window.wait_for("shown_time() == 1")
    window.click("trim_here(is_end=False", across=0.8)
    x, y = window.find("keypose_place")
    window.drag((x, y), (x + 100, y))
    window.wait_for("shown_time() > 2")
    window.click("trim_here(is_end=True", across=0.8)
    start, end, shown = window.ask("state().settings.start, state().settings.end, shown_time()")
    assert abs(start - 1) < 0.01 and abs(end - shown) < 0.01
    window.screenshot("2-trimmed")
    window.ask("bpy.ops.keypose.reset_settings(), bpy.context.scene.frame_set(1)")


def cancel_a_bake(window):
    before = window.ask("everything()")
    window.click("bake_from_video", across=0.3)
    window.wait_for(_TRACKING)
    window.press("Escape")
    wait_for_bake(window)
    assert window.ask("everything()") == before


def close_the_file_while_baking(window):
    window.ask(f"bpy.ops.wm.save_as_mainfile(filepath='{STAGE}/ready.blend')")
    window.click("bake_from_video", across=0.3)
    window.wait_for(_TRACKING)
    window.ask("bpy.ops.wm.revert_mainfile()")
    wait_for_bake(window)
    assert window.ask("actions()") == []


def disable_the_add_on_while_baking(window):
    window.click("bake_from_video", across=0.3)
    window.wait_for(_TRACKING)
    window.ask("bpy.ops.preferences.addon_disable(module=PACKAGE)")
    window.settle()
    assert window.ask("children(), actions(), window().modal_operators.keys()") == [[], [], []]
    window.ask("bpy.ops.preferences.addon_enable(module=PACKAGE)")
    window.settle()
    window.ask("region('UI').active_panel_category = 'Keypose'\nregion('UI').tag_redraw()")


def bake_and_undo(window):
    before = window.ask("everything()")
    window.click("bake_from_video", across=0.3)
    window.wait_for(_TRACKING)
    window.ask("pauses.clear()")
    window.wait_for("glimpse() and glimpse().people")
    window.screenshot("3-baking")
    wait_for_bake(window)
    print(f"  longest pause of the window while baking: {window.ask('max(pauses)'):.2f} s")
    assert "sample" in window.ask("actions()")
    assert window.ask("raised_hand(2.0)") == "L"
    window.wait_for("shown_time() == 2")
    assert window.ask("[note.text for note in take().notes]") == []
    window.screenshot("4-baked")
    window.press("ctrl+z")
    assert window.ask("everything()") == before
    window.press("ctrl+shift+z")
    assert "sample" in window.ask("actions()")


def drag_a_joint(window):
    window.click("open_editor", across=0.25)
    window.click_at(*window.ask("frame_on_screen(49)"))
    window.wait_for("shown_time() == 2")
    heights = "hand_heights('R', 1, 25, 49, 75, 96)"
    (x, y), before, mark = window.ask(f"joint_on_screen('wrist.R'), {heights}, take().mark")
    window.screenshot("4-editor")
    window.drag((x, y), (x - 45, y - 70), "4-dragging")
    began = time.monotonic()
    window.wait_for(f"take().mark != '{mark}'")
    print(f"  from letting go of a joint to new keys: {time.monotonic() - began:.1f} s")
    window.screenshot("4-corrected")
    assert math.dist(window.ask("joint_on_screen('wrist.R', solved=True)"), (x - 45, y - 70)) < 6
    after = window.ask(heights)
    assert after[2] > before[2] + 0.1 and after[:2] + after[3:] == before[:2] + before[3:]
    for keys, count, expected in (("ctrl+z", 0, before), ("ctrl+shift+z", 1, after)):
        window.press(keys)
        window.wait_for("settled()")
        assert window.ask(f"len(state().corrections), {heights}") == [count, expected]


def fix_a_range_and_delete_corrections(window):
    window.ask("state().fix_first, state().fix_last, state().fix_part = 60, 80, 'leg.L'\n0")
    window.click("fix='free'", across=0.65)
    window.wait_for("len(state().corrections) == 2 and settled()")
    window.screenshot("4-freed")
    window.xdotool("mousemove", *window.ask("joint_on_screen('wrist.R')"))
    window.xdotool("click", 3)
    window.wait_for("[each.fix for each in state().corrections] == ['free'] and settled()")
    window.click("remove_correction", across=0.8)
    window.wait_for("not state().corrections and settled()")
    window.press("Escape")
    assert window.ask("editor(), window().modal_operators.keys()") == [None, []]


def undo_a_change_and_edit_a_key(window):
    header = window.toggle_settings()
    window.click("settings.mirror", across=0.15)
    window.wait_for("settled()")
    for keys, expected in (("", [True, "R"]), ("ctrl+z", [False, "L"]), ("ctrl+shift+z", [True, "R"])):
        if keys:
            window.press(keys)
        window.wait_for("settled()")
        assert window.ask("state().settings.mirror, raised_hand(2.0)") == expected
    window.ask("rig().animation_data.action.fcurves[0].keyframe_points[0].co.y += 0.1\n0")
    window.click("settings.mirror", across=0.15)
    window.wait_for("take().is_edited and settled()")
    window.screenshot("5-edited")
    assert window.ask("raised_hand(2.0)") == "R"
    window.click("edits='COPY'", across=0.3)
    window.wait_for("len(takes()) == 2 and settled()")
    assert window.ask("takes().keys(), raised_hand(2.0)") == [["sample", "sample (edited)"], "L"]
    window.select_take(1)
    assert window.ask("raised_hand(2.0)") == "R"
    window.click("delete_take", across=0.85)
    window.click_at(*header)


def drag_the_trim_of_a_baked_take(window):
    window.find("keypose_trim.start", across=0.3)
    window.xdotool("mousedown", 1)
    for _ in range(5):  # Blender holds the pointer in place meanwhile
        window.xdotool("mousemove_relative", 10, 0)
    window.screenshot("5-dragging-start")
    window.xdotool("mouseup", 1)
    (kept, start), shown = window.ask("[each.settings.start for each in takes()], shown_time()")
    assert kept == 0 and 0.5 < start < 3 and abs(shown - start) < 0.1
    window.click("retrim_take")
    window.wait_for("settled()")
    assert window.ask("takes().keys()") == ["sample"]
    assert abs(window.ask("bpy.context.scene.frame_end") - 1 - (4 - start) * 24) < 2
    window.press("ctrl+z")
    window.wait_for("settled() and len(takes()) == 2")
    window.press("ctrl+z")
    assert window.ask("takes().keys(), take().settings.start, bpy.context.scene.frame_end") == [["sample"], 0, 96]


def change_a_setting(window):
    names, dense = window.ask("actions(), key_count()")
    x, y = window.header_below("split_video", 0.75)
    window.click_at(x + 100, y)
    window.screenshot("5-presets")
    window.press("Escape")
    began = time.monotonic()
    window.ask("state().settings.mirror, state().settings.reduce = True, 2\n0")
    window.wait_for(f"key_count() < {dense} / 2 and not busy()")
    print(f"  from a change of settings to new keys: {time.monotonic() - began:.1f} s")
    assert window.ask("raised_hand(2.0)") == "R"
    assert window.ask("actions(), shown_time()") == [names, 2]
    window.ask("bpy.ops.keypose.reset_settings()")
    window.wait_for(f"key_count() == {dense} and not busy()")


def patch_an_arm(window):
    heights = "hand_heights('L', 10, 25, 49, 80)"
    before = window.ask(heights)
    for change in ("start = 1.5", "end = 2.5", "parts = 'left-arm'", "mirror = True"):
        window.ask(f"state().settings.{change}\n0")
    window.click("bake_takes", across=0.3)
    window.wait_for("take().mark and settled()")
    after = window.ask(heights)
    assert after[2] < before[2] - 0.4 and after[:2] + after[3:] == before[:2] + before[3:]
    window.click("delete_take", across=0.85)
    assert window.ask(f"takes().keys(), {heights}") == [["sample"], before]


def look_through_the_matched_camera(window):
    view = "bpy.context.scene.camera.name, bpy.context.scene.render.resolution_x"
    before = window.ask(view)
    window.ask("state().settings.camera, state().show_footage = True, False\n0")
    window.wait_for("settled()")
    window.ask("bpy.context.scene.frame_set(80)")
    window.press("KP_0")
    assert "in place of Camera" in window.ask("take().notes[0].text")
    window.screenshot("5-camera")
    window.press("KP_0")
    window.ask("state().settings.camera, state().show_footage = False, True\n0")
    window.wait_for("settled()")
    assert window.ask(view) == before


def add_a_view_and_choose_a_person(window):
    window.ask("state().auto_update = False\nbpy.ops.keypose.add_view(filepath=state().video)")
    window.click("use_offset", across=0.77)
    window.click("find_people", across=0.65)
    window.wait_for("not busy()")
    window.xdotool("mousemove", *window.ask("portrait_on_screen(1)"))
    window.screenshot("5-view-and-people")
    window.click_at(*window.ask("portrait_on_screen(1)"))
    assert not window.was_grey("find_people", "5-view-and-people", across=0.6)
    window.click("remove_view", across=0.84)
    assert window.ask("state().settings.person, len(state().views)") == [1, 0]
    window.screenshot("5-outdated")
    window.ask("state().auto_update, state().settings.person = True, 0\n0")
    window.wait_for("settled()")


def open_each_group_of_settings(window):
    header = window.toggle_settings()
    for tab in ("Footage", "Body", "Details", "Rig", "Keys", "Main"):
        window.ask(f"bpy.context.window_manager.keypose_settings_tab = '{tab}'\nregion('UI').tag_redraw()")
        window.screenshot(f"5-settings-{tab}")
    window.click_at(*header)


def edit_the_bone_map(window):
    header = toggle_panel(window, "Bone Map")
    window.wait_for("module('operators.panels.bone_map')._survey")
    window.ask("state().auto_update = False\n0")
    window.click('pick_bone(role="neck"', across=0.6)
    window.xdotool("type", "(none")
    window.xdotool("key", "Return")
    window.wait_for("'neck' not in module('operators.panels.bone_map')._survey.bones")
    window.screenshot("6-bone-map")
    window.press("ctrl+z")
    window.wait_for("'neck' in module('operators.panels.bone_map')._survey.bones")
    window.click_at(*header)


def map_a_shape_key(window):
    header = toggle_panel(window, "Bone Map")
    window.ask("state().auto_update = False\n0")
    window.ask("bpy.context.window_manager.keypose_bone_section = 'Face'\nregion('UI').tag_redraw()")
    window.wait_for("module('operators.panels.bone_map')._survey")
    window.click('pick_shape_key(shape="a"', across=0.6)
    window.xdotool("type", "jawOpen")
    window.xdotool("key", "Return")
    window.wait_for("'a' in module('operators.panels.bone_map')._survey.shapes")
    window.screenshot("6-face-map")
    window.press("ctrl+z")
    window.wait_for("'a' not in module('operators.panels.bone_map')._survey.shapes")
    window.click_at(*header)


def export_for_an_engine(window):
    window.ask("state().settings.engine = 'unreal'\nregion('UI').tag_redraw()")
    before = window.ask("everything()")
    window.find("export_character")
    window.screenshot("6-export")
    for name in ("hero.fbx", "hero.glb", "hero.vrma"):
        window.ask(f"bpy.ops.keypose.export_character(filepath='{STAGE}/{name}')")
        assert window.ask(f"__import__('os').path.getsize('{STAGE}/{name}')") > 5000
    assert window.ask("everything()") == before


def measure_a_gesture(window):
    header, before = toggle_panel(window, "Gestures"), window.ask("actions()")
    window.ask("bpy.ops.keypose.add_gestures(filepath=state().video)")
    window.scroll_sidebar("Page_Down")
    window.click("measure_gestures")
    window.wait_for(f"not busy() and actions() != {before}")
    window.screenshot("6-gestures")
    assert not window.was_grey("measure_gestures", "6-gestures")
    window.scroll_sidebar("Page_Up")
    window.click_at(*header)


def drop_a_video(window):
    """From where Blender hands a dropped file to the add-ons: xdotool cannot drag one."""
    window.ask(f"import shutil\nshutil.copy(state().video, '{STAGE}/dropped take.mp4')")
    window.ask("viewport().spaces.active.show_region_ui = False\n0")
    window.ask(
        f"with within(): bpy.ops.wm.drop_import_file('INVOKE_DEFAULT', **dropped('{STAGE}/dropped take.mp4'))\n0"
    )
    window.settle()
    if not window.ask("state().video.endswith('take.mp4')"):  # Blender offers its own use for a video too
        window.screenshot("7-dropped")
        window.xdotool("key", "c")
    window.wait_for("'dropped take' in actions() and not busy()")
    assert window.ask("viewport().spaces.active.show_region_ui, region('UI').active_panel_category") == [
        True,
        "Keypose",
    ]


def split_a_recording(window):
    window.ask(f"state().video = with_a_gap('{STAGE}/two waves.npz')\n0")
    window.wait_for("module('operators.state.footage').facts()")
    x, y = window.find("keypose_place")
    window.drag((x, y), (x + 150, y))
    window.wait_for("module('operators.state.footage').wanted_time(bpy.context.scene) > 4")
    window.screenshot("7-skeleton")
    window.click("bake_takes", across=0.3)
    window.wait_for("take().mark and settled()")
    window.screenshot("7-report")
    window.click("is_done", across=0.08)
    assert window.ask("take().stretches[0].is_done, '? Nobody in view' in bpy.context.scene.timeline_markers") == [1, 0]
    window.click("split_video", across=0.75)
    window.wait_for("'two waves 2' in takes() and settled()")
    window.screenshot("7-split")
    window.click("bake_takes", across=0.3)
    window.wait_for("all(each.mark for each in takes()) and settled()")
    window.select_take(4)
    for _ in range(3):
        window.click("delete_take", across=0.85)
    assert window.ask("takes().keys()") == ["sample", "dropped take"]


def start_live_with_no_camera(window):
    toggle_panel(window, "Live Camera")
    window.ask("state().camera = 63\n0")
    window.click("keypose.live()")
    window.wait_for("not live() and not workers()")
    window.screenshot("8-no-camera")
    window.press("Escape")


def start_live(window):
    """Returns where Record and Stop appear."""
    window.click("keypose.live()", across=0.25)
    window.wait_for("live().shown")
    x, y = window.find("live_record", across=0.25)
    return (x, y), (x + 130, y)


def stream_live(window):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(30)
        window.ask("state().live_source = 'VIDEO'\n0")
        window.click("keypose_streams", across=0.15)
        window.screenshot("8-stream")
        window.ask(f"bpy.context.scene.keypose_stream.address = '127.0.0.1:{receiver.getsockname()[1]}'\n0")
        start_live(window)
        assert receiver.recv(65536).startswith(b"#bundle")
    window.press("Escape")
    window.wait_for("not live() and not workers()")
    window.click("keypose_streams", across=0.15)
    assert not window.ask("bpy.context.window_manager.keypose_streams")


def record_live(window):
    window.ask("state().live_source, state().countdown = 'VIDEO', 15\n0")
    names, still = window.ask("actions(), pose()")
    record, stop = start_live(window)
    window.wait_for(f"pose() != {still}")
    window.screenshot("9-live")
    assert window.ask("actions()") == names
    window.click_at(*record)
    window.grab("10-countdown")
    window.wait_for(_RECORDED)
    window.screenshot("11-recording")
    window.click_at(*stop)
    assert any(caption.isdigit() for caption in window.ask("list(captions)"))
    window.wait_for(f"not live() and not busy() and not workers() and actions() != {names}")
    assert window.ask("rig().animation_data.action.name").startswith("Live ")
    assert window.ask("bpy.context.scene.frame_end") > 2 * 24
    window.screenshot("12-recorded")
    assert not window.was_grey("keypose.live()", "12-recorded")
    window.press("ctrl+z")
    assert window.ask("actions()") == names


def unplug_while_recording(window):
    window.ask(
        f"state().live_source, state().live_video = 'VIDEO', '{STAGE}/dropped take.mp4'\nstate().countdown = 0\n0"
    )
    names = window.ask("actions()")
    window.click_at(*start_live(window)[0])
    window.wait_for(_RECORDED)
    window.ask("os.remove(state().live_video)")
    window.wait_for("not live()")
    window.screenshot("13-unplugged")
    window.wait_for(f"not busy() and not workers() and actions() != {names}")
    window.press("Escape")  # for the message; any earlier, it might cancel the bake


def check_for_threads(window):
    assert window.ask("list(threads)") == []


STEPS = (
    choose_the_samples,
    browse_for_a_video,
    trim_by_scrubbing,
    cancel_a_bake,
    close_the_file_while_baking,
    disable_the_add_on_while_baking,
    bake_and_undo,
    drag_a_joint,
    fix_a_range_and_delete_corrections,
    drag_the_trim_of_a_baked_take,
    change_a_setting,
    undo_a_change_and_edit_a_key,
    patch_an_arm,
    look_through_the_matched_camera,
    add_a_view_and_choose_a_person,
    open_each_group_of_settings,
    edit_the_bone_map,
    map_a_shape_key,
    export_for_an_engine,
    measure_a_gesture,
    drop_a_video,
    split_a_recording,
    start_live_with_no_camera,
    stream_live,
    record_live,
    unplug_while_recording,
    check_for_threads,
)
