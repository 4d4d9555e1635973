"""The footage, the frames being tracked or the live camera, in a corner of the viewport."""

import blf
import bpy

from ...keypose_addon.capture.glimpses import Glimpse, unpacked
from ...keypose_addon.review.skeletons import MIDDLE, solved_strokes
from ..common import Box, clear_box
from ..state import footage, skeletons
from ..state.live_capture import Live
from .drawing import Canvas, fill, text, texture, ui_scale

BACKDROP = (40, 42, 46)
_MARGIN = 12  # pixels at a scale of 1, as are the sizes of text
_LABEL_SIZE, _CAPTION_SIZE, _COUNTDOWN_SIZE = 12, 20, 140
_WIDEST = 0.6  # of the viewport, so that wide footage leaves room for the character
_SHADE, _RECORDING = (0, 0, 0, 130), (255, 77, 64)
_SHARP_SIDE = 1000  # pixels, from which a picture is still sharp in the corner at half its size


def _corner(context: bpy.types.Context, size: tuple[int, int]) -> Box:
    clear, margin = clear_box(context.area), _MARGIN * ui_scale()
    scale = min(
        context.region.height * context.scene.keypose.footage_size / 100 / size[1], _WIDEST * clear.width / size[0]
    )
    return Box(clear.left + margin, clear.bottom + margin, size[0] * scale, size[1] * scale)


def _label(box: Box, words: str) -> None:
    text(words, box.left + _MARGIN / 2, box.bottom + _MARGIN / 2, _LABEL_SIZE)


def draw_footage(context: bpy.types.Context) -> None:
    scene, settings = context.scene, context.scene.keypose.settings
    shown, seen, time, facts = footage.picture(scene), skeletons.present(), footage.shown_time(scene), footage.facts()
    if (seen is None or seen.frame_at(time) is None) and (recording := footage.recording()):
        seen = recording[1]
    if not (size := facts.size if facts else seen and seen.size) or not all(size):
        return
    canvas = Canvas(box := _corner(context, size))
    if shown:
        halved = max(size) >= _SHARP_SIDE and max(box.width, box.height) < _SHARP_SIDE
        canvas.show(texture("inset", (footage.preview, time, halved), lambda: unpacked(shown[1], halved)))
    else:
        fill([box], BACKDROP)
    if seen and (frame := seen.frame_at(time)) is not None:
        canvas.lines(solved_strokes(seen.solved[frame]))
        canvas.tracked(seen.tracked, frame)
    slack = 0.5 / facts.fps if facts else 0
    if is_cut := time < settings.start - slack or 0 < settings.end < time - slack:
        fill([box], _SHADE)
    _label(box, f"{time:.2f} s{', trimmed off' if is_cut else ''}")


def draw_glimpse(context: bpy.types.Context, glimpse: Glimpse) -> None:
    picture = texture("inset", glimpse, lambda: unpacked(glimpse.jpeg))
    canvas = Canvas(box := _corner(context, (picture.width, picture.height)))
    canvas.show(picture)
    for person in glimpse.people:
        canvas.tracked(person, 0)
    _label(box, f"Tracking {glimpse.time:.1f} s")


def draw_live(context: bpy.types.Context, live: Live) -> None:
    if context.scene.keypose.show_footage and (frame := live.shown) and (pixels := frame.picture) is not None:
        picture = texture("inset", frame, lambda: pixels)
        Canvas(_corner(context, (picture.width, picture.height))).show(picture)
    # Large enough to read from where a performer stands; a countdown's number fills the middle.
    words, clear = live.caption(), clear_box(context.area)
    size = _COUNTDOWN_SIZE if words.isdigit() else _CAPTION_SIZE
    blf.size(0, size * ui_scale())
    width, height = blf.dimensions(0, words)
    bottom = (context.region.height - height) / 2 if words.isdigit() else context.region.height - 90 * ui_scale()
    text(words, clear.left + (clear.width - width) / 2, bottom, size, _RECORDING if words.startswith("Rec") else MIDDLE)
