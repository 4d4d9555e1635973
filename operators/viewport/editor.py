"""Drawing the editor: the footage, both skeletons, and the joints to drag."""

import bpy
import numpy as np

from ...keypose_addon.blender.scene.state import frames_of
from ...keypose_addon.capture.glimpses import unpacked
from ...keypose_addon.review.skeletons import LEFT, MIDDLE, RIGHT, SOLVED, solved_strokes
from ...keypose_addon.settings.corrections import JOINTS, in_words
from ..common import Box
from ..state import corrections, footage, jobs, skeletons
from ..state.editor import Editor
from ..state.properties import current_take
from .drawing import Canvas, fill, text, texture, ui_scale
from .inset import BACKDROP
from .time_marks import LANES, PLACED, draw_marks

_RIM, _BAR = (15, 15, 15), (20, 20, 22)
_JOINT_PX, _LINE_PX, _LANE_PX, _TEXT_SIZE = 4.5, 18, 5, 12  # at a scale of 1
_HELP = "Drag a joint. Right-click resets it. Wheel zooms. Esc closes."


def _status(scene: bpy.types.Scene, has_joints: bool) -> str:
    if jobs.is_busy() or skeletons.by_mark.is_busy:
        return "Solving..."
    if current_take().is_edited:
        return "The character does not follow: see the panel."
    if skeletons.present() is None:
        return "Its tracking is no longer at hand. Press Bake Again to see the joints."
    if scene.keypose.settings.solver != "fit":
        return "Corrections need Solver set to Fit."
    return "" if has_joints else "No body was solved in this picture."


def draw_editor(context: bpy.types.Context, editor: Editor) -> None:
    scene, area = context.scene, context.area
    shown, seen, time = footage.picture(scene), skeletons.present(), footage.shown_time(scene)
    if seen and not editor.is_framed:
        editor.frame_performer(area, seen)
    elif not seen and footage.preview and footage.preview.facts:
        editor.size = footage.preview.facts.size
    joints = editor.joints(scene)
    editor.follow(area, list(joints.values()))
    box, picture = editor.box(area), editor.picture_box(area)
    canvas, line = Canvas(picture, box), _LINE_PX * ui_scale()
    fill([box], BACKDROP)
    if shown:
        canvas.show(texture("editor", (footage.preview, time), lambda: unpacked(shown[1])))
    if seen and (frame := seen.frame_at(time)) is not None:
        canvas.lines(solved_strokes(np.array([joints.get(name, (np.nan, np.nan)) for name in JOINTS])))
        canvas.tracked(seen.tracked, frame)
    placed = corrections.points_at(time)
    for name, place in joints.items():
        radius = _JOINT_PX * (1.5 if name == editor.hovered else 1)
        canvas.dots(np.array(place), radius + (3.5 if name in placed else 1.5), PLACED if name in placed else _RIM)
        canvas.dots(np.array(place), radius, LEFT if name.endswith("L") else RIGHT)
    if editor.hovered in joints:
        x, y = picture.pixel_of(joints[editor.hovered])
        text(in_words(editor.hovered), x + line * 0.7, y + line / 2, _TEXT_SIZE + 1)
    _draw_bars(scene, box, f"{time:.2f} s   {_status(scene, bool(joints))}")


def _draw_bars(scene: bpy.types.Scene, box: Box, status: str) -> None:
    line, lanes = _LINE_PX * ui_scale(), LANES * _LANE_PX * ui_scale()
    top, left = box.bottom + box.height - 1.4 * line, box.left + line / 2
    fill([box._replace(height=2.5 * line), box._replace(bottom=top - lanes, height=1.4 * line + lanes)], _BAR)

    def across(frame: float) -> float:
        return box.left + box.width * (frame - scene.frame_start + 0.5) / len(frames_of(scene))

    draw_marks(scene, strip := box._replace(bottom=top - lanes, height=lanes), across, with_feet=True)
    if scene.frame_current in frames_of(scene):
        fill([strip._replace(left=across(scene.frame_current) - 1, width=2)], MIDDLE)
    text(status, left, top + 0.45 * line, _TEXT_SIZE)
    text(_HELP, left, box.bottom + line / 2, _TEXT_SIZE - 1)
    legend = {"solved": SOLVED, "tracked left": LEFT, "tracked right": RIGHT, "placed": PLACED}
    for column, (words, colour) in enumerate(legend.items()):
        text(words, left + column * 5.2 * line, box.bottom + 1.5 * line, _TEXT_SIZE, colour)
