"""The numbers of the .riv format, major version 7, as far as Keypose uses them."""

from enum import IntEnum

MAJOR = 7


class Backing(IntEnum):
    """How a property's value is stored."""

    UINT = 0
    BYTES = 1
    FLOAT = 2
    COLOUR = 3


class Kind(IntEnum):
    """Type keys of objects."""

    ARTBOARD = 1
    NODE = 2
    SHAPE = 3
    ELLIPSE = 4
    CUBIC_VERTEX = 6
    POINTS_PATH = 16
    SOLID_COLOUR = 18
    FILL = 20
    BACKBOARD = 23
    STROKE = 24
    KEYED_OBJECT = 25
    KEYED_PROPERTY = 26
    EASING = 28
    KEY_FRAME = 30
    ANIMATION = 31
    BONE = 40
    ROOT_BONE = 41
    MACHINE = 53
    NUMBER_INPUT = 56
    LAYER = 57
    TRIGGER_INPUT = 58
    BOOL_INPUT = 59
    ANIMATION_STATE = 61
    ANY_STATE = 62
    ENTRY_STATE = 63
    EXIT_STATE = 64
    TRANSITION = 65
    BOOL_CONDITION = 71
    IK_CONSTRAINT = 81
    NESTED_ARTBOARD = 92
    IMAGE = 100
    SOLO = 147
    JOYSTICK = 148
    VIEW_MODEL = 435
    VIEW_MODEL_INSTANCE = 437
    DATA_BIND_CONTEXT = 447
    VIEW_MODEL_BOOLEAN = 448
    INSTANCE_BOOLEAN = 449
    BINDABLE_BOOLEAN = 472
    PROPERTY_COMPARATOR = 479
    BOOLEAN_COMPARATOR = 481
    VIEW_MODEL_CONDITION = 482


class Key(IntEnum):
    """Property keys."""

    NAME = 4
    PARENT = 5
    ARTBOARD_WIDTH = 7
    ARTBOARD_HEIGHT = 8
    X = 13
    Y = 14
    ROTATION = 15
    SCALE_X = 16
    SCALE_Y = 17
    OPACITY = 18
    WIDTH = 20
    HEIGHT = 21
    VERTEX_X = 24
    VERTEX_Y = 25
    IS_CLOSED = 32
    COLOUR = 37
    THICKNESS = 47
    CAP = 48
    JOIN = 49
    OBJECT = 51
    PROPERTY = 53
    ANIMATION_NAME = 55  # also a state machine's
    FPS = 56
    DURATION = 57
    LOOP = 59
    FRAME = 67
    INTERPOLATION = 68
    VALUE = 70
    IN_ROTATION = 84
    IN_DISTANCE = 85
    OUT_ROTATION = 86
    OUT_DISTANCE = 87
    LENGTH = 89
    ROOT_X = 90
    ROOT_Y = 91
    PART_NAME = 138  # of a state machine's input or layer
    ANIMATION = 149
    STATE_TO = 151
    TRANSITION_FLAGS = 152
    INPUT = 155
    OPERATOR = 156
    BLEND_MS = 158
    EXIT_TIME = 160
    STRENGTH = 172
    TARGET = 173
    PARENT_BONE_COUNT = 175
    NESTED_ARTBOARD = 197
    DEFAULT_MACHINE = 236
    SOLO_ACTIVE = 296
    JOYSTICK_X_ANIMATION = 301
    JOYSTICK_Y_ANIMATION = 302
    MODEL_PROPERTY = 554
    MODEL_NAME = 557  # of a view model or one of its properties
    INSTANCE_MODEL = 566
    ARTBOARD_MODEL = 583
    BOUND_PROPERTY = 586
    SOURCE_PATH = 588
    BINDABLE_VALUE = 634
    COMPARED_VALUE = 647


def _keys(spans: str) -> frozenset[int]:
    ends = ([int(end) for end in span.split("-")] for span in spans.split())
    return frozenset(key for span in ends for key in range(span[0], span[-1] + 1))


IMPLIED = {
    key: backing
    for backing, spans in {
        Backing.UINT: "5 23 32 40-41 48-51 53 56-57 59-62 67-69 92 94-95 102-103 110-113 117 119-122 125 128-129 "
        "141 149 151-152 155-156 158",
        Backing.BYTES: "4 55 138 212",
        Backing.FLOAT: "7-18 20-21 24-26 31 33-35 39 42 46-47 58 63-66 70 79-87 89-91 96-101 104-109 114-116 "
        "123-124 126-127 140 157",
        Backing.COLOUR: "37-38 88",
    }.items()
    for key in _keys(spans)
}
"""The oldest property keys, which exports leave out of their table of contents."""

BACKINGS = (
    {int(key): Backing.UINT for key in Key}
    | IMPLIED
    | {Key.STRENGTH: Backing.FLOAT, Key.MODEL_NAME: Backing.BYTES, Key.SOURCE_PATH: Backing.BYTES}
)
"""How every property that Keypose reads or writes is stored."""

COMPONENTS = _keys(
    "1-22 24 28 34-36 38-49 51-52 79-83 85-93 95-98 100 107-109 111-112 121-124 127-131 134-135 137-140 144 147-148 "
    "158-165 167 174-175 407 409 420 451-452 491-495 506-508 513 520-525 533 546-548 559 569-575 592 603 606 611-613 "
    "616 618-621 625-627 631 637 640 644-645 648 653 664 668 670 972 974 1039 1056-1058 1066 1068-1069"
)
"""Kinds that take a slot in their artboard, which is what parents and keys count by."""

DATA_BINDS = frozenset({446, Kind.DATA_BIND_CONTEXT})
INPUTS = frozenset({Kind.BOOL_INPUT, Kind.NUMBER_INPUT, Kind.TRIGGER_INPUT})
MOVABLE = frozenset({Kind.NODE, Kind.SHAPE, Kind.BONE, Kind.ROOT_BONE, Kind.NESTED_ARTBOARD, Kind.IMAGE, Kind.SOLO})

ONE_SHOT, LOOP = 0, 1
LINEAR = 1
WHEN_TRUE, WHEN_FALSE = 0, 1
USE_EXIT_TIME = 4
