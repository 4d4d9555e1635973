"""Pip, the sample character: a red panda who faces the viewer, with a node for every part in the schema."""

import numpy as np

from ..gestures.parameters import ARTBOARD, SIDES
from ..gestures.tracks import FPS
from .animations import key_frame
from .artboard import Artboard
from .codec import Record, RivFile, Value, record
from .drawing import Group, Item, Outline, Oval, Point, components
from .format import LOOP, Key, Kind
from .machine import layer_start
from .mapping import MACHINE

NAME = "Pip"
_INK, _FUR, _RUST, _PAW, _CREAM = 0x3A2220, 0xEE8038, 0xC4552A, 0x63382E, 0xFFF4E2
_BLUSH, _TONGUE, _SCARF, _SKY, _HALO, _WHITE = 0xFFA494, 0xF2707A, 0x2FA8A0, 0xFDF3DF, 0xCDEBE1, 0xFFFFFF
_INK_WIDTH = 7
_SIGNS = dict(zip(SIDES, (1, -1), strict=True))  # Pip's left is the picture's right
_BREATH_FRAMES = 4 * FPS


def _sided(sign: int, *points: Point) -> list[Point]:
    return [tuple(value * (1 if place % 2 else sign) for place, value in enumerate(point)) for point in points]


def _arm(side: str, s: int) -> Group:
    paw: list[Item] = [Outline(_sided(s, (0, 0), (8, 62)), _PAW, 46, outlined=True), Oval(8 * s, 64, 22, 20, _BLUSH)]
    upper = _sided(s, (0, 0), (20, 68))
    # A patch of fur in front of the forearm hides the elbow's seam at any angle.
    parts: list[Item] = [Outline(upper, _PAW, 46, outlined=True), Group(f"forearm_{side}", 20 * s, 68, paw)]
    return Group(f"arm_{side}", 96 * s, -132, [*parts, Outline(_sided(s, (16, 54), (20, 68)), _PAW, 46)])


def _leg(side: str, s: int) -> Group:
    lower, upper = [(0, 0), (0, 52)], [(0, 0), (0, 66)]
    foot: list[Item] = [
        Oval(12 * s, 66, 80, 44, _PAW, True),
        Outline(lower, _PAW, 56, outlined=True),
        Oval(12 * s, 66, 80, 44, _PAW),
    ]
    parts: list[Item] = [Outline(upper, _PAW, 56, outlined=True), Group(f"shin_{side}", 0, 66, foot)]
    return Group(f"leg_{side}", 48 * s, 0, [*parts, Outline(upper, _PAW, 56)])


def _tail() -> Group:
    inner, tip, outer = (140, -160, 10, -26), (206, -226), (244, -130, 2, 50)
    edge = [(0, -22), (96, -62, 26, -24), inner, tip, outer, (112, 24, -66, 10), (0, 22)]
    end = [inner, tip, (244, -130, 0, 10), (216, -146), (196, -128), (180, -154), (154, -142)]
    rings = [[(138, -94), (172, -76, 16, 6), (218, -72)], [(96, -38), (122, -14, 10, 8), (154, -6)]]
    stripes = [Outline(ring, _RUST, 26) for ring in rings]
    rim = Outline(edge, _INK, _INK_WIDTH)
    return Group("tail", 50, -14, [Outline(edge, _FUR), *stripes, Outline(end, _CREAM), rim])


def _ear(side: str, s: int) -> Group:
    outer = _sided(s, (-52, 10), (-20, -58, 16, -16), (36, -86, 16, 2), (56, -22, -2, 24), (34, 44))
    inner = _sided(s, (-24, 10), (-4, -36, 10, -10), (26, -54, 8, 2), (34, -14, -2, 14), (20, 30))
    return Group(f"ear_{side}", 104 * s, -204, [Outline(outer, _CREAM, outlined=True), Outline(inner, _PAW)])


def _half_face(side: str, s: int) -> list[Item]:
    pupil = Group(
        f"pupil_{side}", 0, 0, [Oval(0, 0, 40, 46, _INK), Oval(-7, -10, 15, 15, _WHITE), Oval(8, 10, 7, 7, _WHITE)]
    )
    lid = Group(f"lid_{side}", 0, 0, [Oval(0, 0, 54, 58, _WHITE), pupil])
    return [
        Oval(92 * s, 42, 78, 62, _CREAM),
        Group(f"cheek_{side}", 94 * s, 44, [Oval(0, 0, 42, 26, _BLUSH)]),
        Group(f"eye_{side}", 62 * s, -8, [Outline([(-22, 0), (0, 3, 10, 0), (22, 0)], _INK, 7), lid]),
        Group(f"brow_{side}", 58 * s, -58, [Outline(_sided(s, (-11, 0), (11, 1)), _CREAM, 19)]),
    ]


def _head() -> Group:
    skull = [(0, -246, 92, 0), (154, -134, 8, 30), (182, -88), (160, -80), (170, -50), (0, 12, -116, 0)]
    skull += [(-point[0], point[1], *(point[2:3]), *(-y for y in point[3:])) for point in skull[-2:0:-1]]
    tuft = [(-30, 7), (-34, -24), (-12, -12), (8, -50), (16, -14), (42, -26), (30, 7)]
    mouth = [(-22, 0), (22, 0), (0, 36, -22, 0)]
    smile = [(-30, -6), (-14, 6, 9, 0), (0, -4), (14, 6, 9, 0), (30, -6)]
    face: list[Item] = [
        *(item for side, s in _SIGNS.items() for item in _half_face(side, s)),
        Oval(0, 52, 112, 90, _CREAM),
        Group("jaw", 0, 55, [Outline(mouth, _INK), Oval(0, 25, 24, 16, _TONGUE)], scale_y=0.1),
        Group("smile", 0, 52, [Outline(smile, _INK, 6)]),
        Outline([(0, 16, 16, 0), (17, 26, -2, 6), (0, 42, -5, 0), (-17, 26, -2, -6)], _INK),
    ]
    return Group(
        "head",
        0,
        -176,
        [
            *(_ear(side, s) for side, s in _SIGNS.items()),
            Outline(skull, _FUR, outlined=True),
            Group("tuft", 0, -250, [Outline(tuft, _FUR), Oval(0, 8, 54, 24, _FUR), Outline(tuft, _INK, _INK_WIDTH)]),
            Group("face", 0, -108, face),
        ],
    )


def _pip() -> list[Item]:
    trunk = [(0, -190, 58, 0), (106, -50, 0, 52), (0, 34, -64, 0), (-106, -50, 0, -52)]
    belly = Group("breath", 0, 20, [Oval(0, -72, 122, 134, _CREAM)])
    scarf = [(-76, -176), (76, -176), (62, -146), (0, -104), (-62, -146)]
    body: list[Item] = [
        Outline(trunk, _FUR, outlined=True),
        belly,
        Outline(scarf, _SCARF, outlined=True),
        _head(),
        *(_arm(side, s) for side, s in _SIGNS.items()),
    ]
    figure: list[Item] = [_tail(), *(_leg(side, s) for side, s in _SIGNS.items()), Group("body", 0, 0, body)]
    middle = ARTBOARD / 2
    backdrop = [Oval(middle, middle, 2 * ARTBOARD, 2 * ARTBOARD, _SKY), Oval(middle, middle, 880, 880, _HALO)]
    return [*backdrop, Group("root", middle, 680, figure)]


def _alive(board: Artboard) -> list[Record]:
    """Pip's own breath, blink and twitch of an ear, on nodes that no gesture moves."""
    breath = {frame: 1.02 - 0.02 * np.cos(2 * np.pi * frame / _BREATH_FRAMES) for frame in range(0, 241, 15)}
    blink = {0: 1.0, 150: 1.0, 155: 0.0, 158: 0.0, 165: 1.0}
    twitch = {0: 0.0, 60: 0.0, 66: 0.2, 72: 0.0, 78: 0.12, 86: 0.0}
    curves = [("breath", Key.SCALE_Y, breath), ("ear_left", Key.ROTATION, twitch)]
    curves += [(f"lid_{side}", Key.SCALE_Y, blink) for side in SIDES]
    timing = {Key.FPS: FPS, Key.DURATION: _BREATH_FRAMES, Key.LOOP: LOOP}
    records = [record(Kind.ANIMATION, {Key.ANIMATION_NAME: "alive", **timing})]
    for name, key, values in curves:
        records.append(record(Kind.KEYED_OBJECT, {Key.OBJECT: board.find(name)[0]}))
        records.append(record(Kind.KEYED_PROPERTY, {Key.PROPERTY: key}))
        records += [key_frame(frame, value) for frame, value in values.items()]
    return records


def sample_riv() -> RivFile:
    about: dict[Key, Value] = {
        Key.NAME: NAME,
        Key.ARTBOARD_WIDTH: ARTBOARD,
        Key.ARTBOARD_HEIGHT: ARTBOARD,
        Key.DEFAULT_MACHINE: 0,
    }
    drawn = [record(Kind.ARTBOARD, about), *components(_pip(), _INK, _INK_WIDTH)]
    machine = [record(Kind.MACHINE, {Key.ANIMATION_NAME: MACHINE}), *layer_start("Alive")]
    machine.append(record(Kind.ANIMATION_STATE, {Key.ANIMATION: 0}))
    return RivFile([record(Kind.BACKBOARD), *drawn, *_alive(Artboard(drawn)), *machine])


def is_sample(board: Artboard) -> bool:
    return board.name == NAME and bool(board.find("eye_left/lid_left/pupil_left"))


DRIVES: dict[str, list[tuple[str, str, float]]] = {
    "head.turn": [("face", "x", 0.3)],
    "smile.intensity": [("smile", "scale_x", 0.3), ("jaw", "scale_y", 7), ("jaw", "scale_x", 0.4)],
    "jaw.open": [("jaw", "scale_y", 9)],
}
"""Where Pip differs from what is proposed for any character: the mouth opens by growing."""
