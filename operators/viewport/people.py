"""Drawing the portraits from which a person is chosen."""

import bpy

from ..common import Box, clear_box
from ..state.people import Gallery
from ..state.properties import current_take
from .drawing import Canvas, fill, text, texture, ui_scale

_SHADE, _HOVERED, _CHOSEN = (0, 0, 0, 170), (255, 255, 255), (71, 114, 179)
_RIM_PX, _LINE_PX, _TEXT_SIZE = 4, 22, 14  # at a scale of 1


def draw_gallery(context: bpy.types.Context, gallery: Gallery) -> None:
    rim, line, boxes = _RIM_PX * ui_scale(), _LINE_PX * ui_scale(), gallery.boxes(context.area)
    fill([clear_box(context.area)], _SHADE)
    text("Click who to follow. Esc closes.", boxes[0].left, boxes[0].bottom + boxes[0].height + line, _TEXT_SIZE)
    for number, (box, (caption, picture)) in enumerate(zip(boxes, gallery.portraits, strict=True), 1):
        if number in (gallery.hovered, max(current_take().settings.person, 1)):
            around = Box(box.left - rim, box.bottom - rim, box.width + 2 * rim, box.height + 2 * rim)
            fill([around], _HOVERED if number == gallery.hovered else _CHOSEN)
        Canvas(box).show(texture(f"person {number}", id(picture), picture.copy))
        text(f"{number}: {caption}", box.left, box.bottom - line, _TEXT_SIZE)
