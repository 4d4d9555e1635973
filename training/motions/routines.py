"""Key poses for the generated exercises."""

from typing import NamedTuple

_Angles = tuple[float, ...]


class Key(NamedTuple):
    """Degrees, as in `posing`. `support` is what stays in place on the way to the next key."""

    support: str  # feet, foot (the right one), hands or body
    hips: _Angles
    spine: _Angles
    arm: _Angles | None  # None leaves the arms free to do anything
    leg: _Angles
    right_leg: _Angles | None = None
    right_arm: _Angles | None = None


_LEVEL, _STRAIGHT, ARM_DOWN = (0, 0, 0), (2, 3, 6, 5, 0), (3, 10, 10, 15)
_OVERHEAD, _DANGLING = (168, 12, 0, 10), (8, 2, 5, 22, 30)
_STAND, _FREE = Key("feet", _LEVEL, _LEVEL, ARM_DOWN, _STRAIGHT), Key("feet", _LEVEL, _LEVEL, None, _STRAIGHT)
_SQUAT = Key("feet", (24, 0, 0), (12, 0, 0), None, (112, 14, 4, 116, -28))
_HANG = Key("hands", (-3, 0, 0), (-4, 0, 0), _OVERHEAD, _DANGLING)
_PULLED = Key("hands", (-10, 0, 0), (-2, 0, 0), (42, 24, -12, 135), (18, 2, 5, 35, 30))
_PROPPED = Key("hands", (14, 0, 0), (10, 0, 0), (22, 12, 20, 10), (30, 2, 5, 15, 30))
_PLANK = Key("hands", (70, 0, 0), _LEVEL, (72, 10, 10, 6), (2, 3, 0, 4, 0))
_SUPINE = Key("body", (-90, 0, 0), _LEVEL, None, (2, 6, 15, 5, 25))
_SEATED = Key("body", (-10, 0, 0), (12, 0, 0), None, (80, 10, 0, 90, 0))
_DIP = Key("feet", (35, 0, 0), (20, 0, 0), (60, 10, 10, 35), (80, 5, 3, 75, -25))
_DIVE = Key("hands", (42, 0, 0), (18, 0, 0), (70, 10, 15, 25), (22, 3, 3, 14, 30))

# Each routine: the shortest time between keys in seconds, and the keys, which are played to and fro.
ROUTINES: dict[str, tuple[float, list[Key]]] = {
    "squat": (0.6, [_FREE, _SQUAT]),
    "half squat": (0.5, [_STAND, Key("feet", (18, 0, 0), (8, 0, 0), (25, 15, 25, 95), (75, 9, 4, 85, -25))]),
    "stand": (0.8, [_STAND, _STAND._replace(arm=(0, 14, 25, 25))]),
    "bend": (0.7, [_FREE, Key("feet", (60, 0, 0), (40, 0, 0), None, (72, 6, 5, 14, 0))]),
    "side bend": (0.6, [Key("feet", (0, 8 * way, 0), (0, 28 * way, 0), None, (2, 14, 8, 6, 0)) for way in (1, -1)]),
    "twist": (0.35, [Key("feet", (8, 0, 25 * way), (8, 0, 35 * way), None, (22, 12, 8, 26, -8)) for way in (1, -1)]),
    "lunge": (
        0.6,
        [
            Key("feet", (5, 0, 0), _LEVEL, None, (f, 4, 0, k, 0), (b, 4, 0, r, 0))
            for f, k, b, r in ((32, 15, -18, 12), (85, 92, -12, 78))
        ],
    ),
    "kick": (
        0.16,
        [
            _FREE._replace(support="foot"),
            Key("foot", (-8, 0, 0), (8, 0, 0), None, (85, 5, 0, 105, 30), _STRAIGHT),
            Key("foot", (-22, 0, 0), (12, 0, 0), None, (92, 5, 5, 6, 25), (-14, 3, 8, 12, 0)),
        ],
    ),
    "side kick": (
        0.18,
        [
            _FREE._replace(support="foot"),
            Key("foot", (0, -20, 0), (0, -5, 0), None, (60, 35, 0, 105, 20), (5, 18, 15, 12, 0)),
            Key("foot", (5, -42, 0), _LEVEL, None, (15, 55, 10, 6, 20), (8, 38, 20, 12, 0)),
        ],
    ),
    "balance": (
        0.45,
        [
            _FREE._replace(support="foot"),
            Key("foot", (45, 0, 0), (-8, 0, 0), None, (-20, 12, 20, 15, 35), (47, 3, 8, 8, 0)),
            Key("foot", (100, 0, 0), (10, 0, 0), None, (-15, 15, 20, 12, 35), (102, 3, 8, 10, 0)),
        ],
    ),
    "pirouette": (
        0.4,
        [Key("foot", _LEVEL, _LEVEL, None, leg, _STRAIGHT) for leg in ((55, 45, 40, 120, 40), (25, 55, 30, 10, 35))],
    ),
    "pull-up": (0.45, [_STAND, Key("feet", (8, 0, 0), _LEVEL, (120, 12, 0, 60), (25, 3, 5, 35, -15)), _HANG, _PULLED]),
    "chin-up": (0.55, [_HANG, _PULLED._replace(arm=(45, 8, -5, 140))]),
    "wide pull-up": (0.55, [_HANG._replace(arm=(165, 25, 0, 15)), _PULLED._replace(arm=(45, 50, -50, 125))]),
    "swing": (
        0.5,
        [
            _HANG._replace(hips=(18, 0, 0), spine=(-15, 0, 0), arm=(180, 12, 0, 8), leg=(-12, 2, 5, 45, 35)),
            _HANG._replace(hips=(-28, 0, 0), spine=(10, 0, 0), arm=(140, 12, 0, 20), leg=(45, 2, 5, 25, 30)),
        ],
    ),
    "leg raise": (0.6, [_HANG, _HANG._replace(hips=(-25, 0, 0), spine=(18, 0, 0), leg=(80, 2, 5, 55, 25))]),
    "over a bar": (
        0.4,
        [
            _HANG,
            _PULLED._replace(hips=(-20, 0, 0), leg=(40, 2, 5, 40, 30)),
            Key("hands", (22, 0, 0), (25, 0, 0), (-25, 30, 25, 105), (50, 2, 5, 25, 30)),
            _PROPPED,
        ],
    ),
    "dips": (0.6, [_PROPPED, _PROPPED._replace(hips=(25, 0, 0), arm=(-40, 18, 15, 95), leg=(25, 2, 5, 60, 30))]),
    "vault": (
        0.24,
        [
            _STAND,
            _DIP,
            _DIVE,
            Key("hands", (62, 0, 0), (35, 0, 0), (80, 12, 15, 12), (115, 8, 3, 125, 15)),
            Key("hands", (10, 0, 0), (30, 0, 0), (15, 22, 15, 20), (95, 8, 3, 100, 5)),
        ],
    ),
    "side vault": (
        0.26,
        [
            _STAND,
            _DIP,
            _DIVE,
            Key(
                "hands",
                (35, -35, 0),
                (25, -10, 0),
                (65, 15, 15, 20),
                (75, 35, 10, 60, 15),
                (95, -5, 5, 115, 20),
                (50, 35, 10, 10),
            ),
            Key(
                "hands",
                (0, -25, 0),
                (25, -5, 0),
                (40, 45, 15, 35),
                (60, 30, 10, 75, 5),
                (65, 0, 5, 50, 15),
                (0, 32, 10, 10),
            ),
        ],
    ),
    "push-up": (0.55, [_PLANK, _PLANK._replace(hips=(84, 0, 0), arm=(-5, 35, 10, 100))]),
    "dog": (0.7, [_PLANK, Key("hands", (128, 0, 0), (5, 0, 0), (165, 10, 0, 6), (88, 4, 0, 8, -25))]),
    "handstand": (
        0.5,
        [
            Key("hands", (135, 0, 0), (12, 0, 0), (155, 10, 0, 8), (15, 4, 0, 10, 30), (95, 4, 0, 25, 10)),
            Key("hands", (176, 0, 0), (-8, 0, 0), _OVERHEAD, (5, 22, 5, 15, 35)),
        ],
    ),
    "straddle": (
        0.3,
        [
            Key("hands", (-35, 0, 0), (25, 0, 0), (-25, 22, 0, 8), (85, 42, 20, 8, 30)),
            Key("hands", (25, 65, 60), (15, 0, 0), (30, 65, 0, 10), (45, 42, 20, 8, 30)),
            Key("hands", (100, 0, 130), (10, 0, 0), (100, 15, 0, 10), (35, 45, 20, 8, 30)),
        ],
    ),
    "chair": (0.7, [_SEATED, _SEATED._replace(hips=(10, 0, 0), leg=(100, 8, 0, 100, -10)), _SEATED]),
    "rise": (
        0.6,
        [_SEATED._replace(support="feet"), Key("feet", (28, 0, 0), (14, 0, 0), None, (105, 8, 0, 95, -18)), _FREE],
    ),
    "cross-legged": (0.8, [Key("body", (-12, 0, 0), (bend, 0, 0), None, (85, 42, 72, 135, 25)) for bend in (10, 30)]),
    "legs out": (
        0.8,
        [Key("body", (p, 0, 0), (b, 0, 0), None, (88 + p, 16, 12, 8, 15)) for p, b in ((-25, 18), (10, 40))],
    ),
    "kneel": (
        0.7,
        [
            Key("body", _LEVEL, _LEVEL, None, (5, 5, 0, 95, 50)),
            Key("body", _LEVEL, (10, 0, 0), None, (68, 6, 0, 152, 55)),
        ],
    ),
    "all fours": (
        0.7,
        [Key("body", (78, 0, 0), (bend, 0, 0), (82, 8, 10, 8), (80, 5, 0, 92, 45)) for bend in (-12, 20)],
    ),
    "lie": (0.7, [_SUPINE, _SUPINE._replace(leg=(70, 6, 5, 30, 20), right_leg=(50, 6, 5, 100, 30))]),
    "sit-up": (
        0.6,
        [_SUPINE._replace(leg=(50, 6, 3, 100, 30)), Key("body", (-42, 0, 0), (35, 0, 0), None, (98, 6, 3, 100, 30))],
    ),
    "on one side": (
        0.8,
        [Key("body", (0, 82, 0), (5, -12, 0), None, (20, 0, 0, 35, 20), (15, out, 0, 20, 20)) for out in (0, 40)],
    ),
    "prone": (
        0.8,
        [
            Key("body", (88, 0, 0), (b, 0, 0), (a, 25, 0, 70), (-2, 5, 0, k, 45))
            for b, a, k in ((-5, 10, 5), (-35, 40, 60))
        ],
    ),
}
_LOCKED = Key("feet", _LEVEL, _LEVEL, None, (0, 5, 8, -12, 0))  # no habit bends these knees
_CURLED = Key("body", (0, 85, 0), (20, -5, 0), (60, 5, 20, 80), (60, 0, 0, 85, 20))
STANCES: dict[str, tuple[float, list[Key]]] = {
    "locked knees": (0.8, [_LOCKED, _LOCKED]),
    "lift": (0.6, [_LOCKED, _LOCKED, Key("feet", (45, 0, 0), (10, 0, 0), ARM_DOWN, (105, 12, 5, 85, -25))]),
    "sway": (0.4, [Key("feet", (0, -7 * way, 12 * way), (0, 14 * way, 0), None, (8, 7, 8, 14, -5)) for way in (1, -1)]),
    "address": (
        0.35,
        [Key("feet", (22, 0, 25 * way), (14, 0, 35 * way), None, (35, 9, 8, 22, -8)) for way in (1, 0, -1)],
    ),
    "bob": (
        0.22,
        [
            Key("feet", (6, 0, -25), (10, 0, turn), None, (25 + dip, 10, 5, 25 + 2 * dip, -8), (dip, 12, 15, 25, -15))
            for dip, turn in ((0, -15), (14, 25))
        ],
    ),
    "lie still": (0.9, [_SUPINE, _SUPINE._replace(leg=(25, 10, 25, 45, 25))]),
    "curled up": (0.9, [_CURLED, _CURLED._replace(hips=(0, 65, 0), leg=(25, 0, 0, 40, 20))]),
    "sprawled": (0.9, [Key("body", (90, 0, 0), _LEVEL, (a, 55, 0, 70), (0, 12, 20, 15, 45)) for a in (20, 140)]),
    "forward fold": (
        0.9,
        [
            Key("body", (p, 0, 0), (b, 0, 0), (a, 10, 10, 25), (90 + p, 4, 5, 2, 0))
            for p, b, a in ((5, 35, 90), (30, 55, 140))
        ],
    ),
    "lie down": (0.5, [_SUPINE, Key("body", (-35, 0, 0), (25, 0, 0), (-20, 25, 0, 30), (75, 12, 10, 50, 20))]),
}
OFTEN = ("balance", "balance", "pirouette", "kick", "squat", "half squat", "stand", "bend")  # drawn more than once
