"""ARKit's 52 blend shapes, as displacements of the head's vertices. Left is the character's own left."""

import numpy as np
from scipy.spatial.transform import Rotation

from .head_shape import EYEBALL, MOUTH_HALF_WIDTH, MOUTH_Z, eyelids, face_y, lip_seam
from .mesh import SIDES, Array, X, Y, Z, bump, smoothstep

JAW_HINGE = np.array([0, 0.005, -0.025])
JAW_OPEN_DEGREES = 20
GAZE_DEGREES = 19  # brings the iris to the corner of the eye
Shapes = dict[str, Array]


class _Face:
    """The head's vertices, with the regions that several shapes share."""

    def __init__(self, points: Array, parts: list[str]) -> None:
        self.points, self.parts = points, np.array(parts)
        self.x, self.y, self.z = points.T
        self.soft = self.part("skin", "brow", "lashes", "cavity") * smoothstep(self.y, -0.01, -0.05)
        above_seam = self.z - lip_seam(self.x)
        # 1 or 0 on the two lips, and a gradual change from the mouth's corners outwards.
        parted = np.sqrt(np.maximum(1 - (self.x / (1.02 * MOUTH_HALF_WIDTH)) ** 2, 0))
        parted += (1 - parted) * smoothstep(np.abs(above_seam), 0, 0.035)
        self.below = np.where(above_seam < 0, 0.4 + 0.6 * parted, 0.4 - 0.4 * parted)
        self.jaw = self.below * self.part("skin", "cavity") * smoothstep(self.y, 0.02, -0.05)
        self.jaw += self.part("lower teeth", "tongue")
        self.lips = self.soft * np.exp(-((self.x / 0.036) ** 4) - (above_seam / 0.016) ** 2)

    def part(self, *names: str) -> Array:
        return np.isin(self.parts, names).astype(float)

    def near(self, x: float, z: float, spread_x: float, spread_z: float) -> Array:
        return np.asarray(self.soft * bump(self.x, self.z, (x, z), (spread_x, spread_z)))

    def slide(self, amount: Array, dx: Array | float, dz: Array | float) -> Array:
        """Move skin across the face, keeping its distance from the surface."""
        dx, dz = amount * dx, amount * dz
        return np.column_stack([dx, face_y(self.x + dx, self.z + dz) - face_y(self.x, self.z), dz])

    def turn(self, amount: Array, pivot: Array, degrees: Array) -> Array:
        offsets = self.points - pivot
        return np.asarray(Rotation.from_rotvec(np.outer(amount, degrees), degrees=True).apply(offsets) - offsets)


def _push(amount: Array, dx: float, dy: float, dz: float) -> Array:
    return np.outer(amount, (dx, dy, dz))


def _eye(face: _Face, sign: int) -> Shapes:
    own = sign * face.x > 0
    lower, upper = eyelids(face.x)
    is_upper = face.z > (lower + upper) / 2
    lid = own * face.part("skin", "lashes") * (face.y < -0.04) * (upper - lower)
    top = lid * is_upper * smoothstep(face.z - upper, 0.02, 0.003)
    bottom = lid * ~is_upper * smoothstep(lower - face.z, 0.018, 0)

    def lids(raise_top: float, raise_bottom: float) -> Array:
        """Both are shares of the opening's height."""
        return face.slide(raise_top * top + raise_bottom * bottom, 0, 1)

    def look(axis: Array) -> Array:
        return face.turn(own * face.part("eye"), EYEBALL * (sign, 1, 1), GAZE_DEGREES * axis)

    # A shape key moves in a straight line, which would cut through the ball halfway down.
    clearance = _push(top, 0, -0.045, 0)
    return {
        "eyeBlink": lids(-0.82, 0.2) + clearance,
        "eyeSquint": lids(-0.1, 0.3),
        "eyeWide": lids(0.18, -0.06),
        "eyeLookUp": look(-0.7 * X) + lids(0.1, 0.06),
        "eyeLookDown": look(0.7 * X) + lids(-0.2, -0.06),
        "eyeLookIn": look(-sign * Z),
        "eyeLookOut": look(sign * Z),
    }


def _brow(face: _Face, x: float, spread: float) -> Array:
    return np.asarray(face.near(x, 0.031, spread, 0.026) * smoothstep(face.z, 0.008, 0.025))


def _half_face(face: _Face, sign: int) -> Shapes:
    corner = face.near(sign * 0.029, MOUTH_Z + 0.004, 0.02, 0.019)
    cheek = face.near(sign * 0.046, -0.028, 0.022, 0.016)
    half = face.lips * smoothstep(sign * face.x, -0.014, 0.014)
    upper, lower = np.maximum(1 - face.below / 0.4, 0), np.maximum(face.below - 0.4, 0) / 0.6
    return {
        "browDown": face.slide(_brow(face, sign * 0.026, 0.026), -sign * 0.003, -0.0075),
        "browOuterUp": face.slide(_brow(face, sign * 0.052, 0.022), 0, 0.009),
        "cheekSquint": _push(cheek, 0, -0.002, 0.005),
        "noseSneer": _push(face.near(sign * 0.012, -0.036, 0.011, 0.014), sign * 0.001, 0, 0.005),
        "mouthSmile": _push(corner, sign * 0.008, 0.005, 0.0095) + _push(cheek, sign * 0.001, -0.002, 0.002),
        "mouthFrown": _push(corner, sign * 0.001, 0.002, -0.0095),
        "mouthDimple": _push(corner, sign * 0.004, 0.005, 0.001),
        "mouthStretch": _push(corner, sign * 0.008, 0.005, -0.004),
        "mouthPress": _push(half * (face.z - lip_seam(face.x)), 0, 0, -0.5) + _push(half, sign * 0.001, 0.0015, 0),
        "mouthUpperUp": _push(half * upper, 0, -0.0008, 0.0055),
        "mouthLowerDown": _push(half * lower, 0, -0.0008, -0.0065),
    }


def _whole_face(face: _Face) -> Shapes:
    jaw_open = face.turn(face.jaw, JAW_HINGE, JAW_OPEN_DEGREES * X)
    upper, lower = face.lips * (1 - face.below), face.lips * face.below
    narrow = _push(face.lips * face.x, -1, 0, 0)
    from_seam = face.z - lip_seam(face.x)
    # As in ARKit, mouthClose undoes jawOpen at the lips alone: they meet a quarter of the way down.
    around_lips = face.soft * smoothstep(np.abs(from_seam), 0.035, 0.001) * smoothstep(np.abs(face.x), 0.055, 0.027)
    lips_met = face.turn(np.full(len(face.x), 0.25), JAW_HINGE, JAW_OPEN_DEGREES * X)
    shapes = {
        "jawOpen": jaw_open,
        "jawForward": _push(face.jaw, 0, -0.007, 0),
        "mouthClose": (lips_met - jaw_open) * around_lips[:, None],
        "mouthFunnel": 0.3 * narrow + 0.25 * jaw_open + _push(face.lips, 0, -0.007, 0) + _push(upper, 0, 0, 0.003),
        "mouthPucker": 0.45 * narrow + _push(face.lips, 0, -0.009, 0),
        "mouthRollUpper": _push(upper, 0, 0.0035, 0) + _push(upper * from_seam, 0, 0, -0.7),
        "mouthRollLower": _push(lower, 0, 0.004, 0) + _push(lower * from_seam, 0, 0, -0.7),
        "mouthShrugUpper": _push(upper, 0, -0.0025, 0.0035) + _push(lower, 0, 0, 0.0025),
        "mouthShrugLower": _push(face.near(0, MOUTH_Z - 0.014, 0.026, 0.02), 0, -0.003, 0.0045),
        "browInnerUp": face.slide(_brow(face, 0.015, 0.019) + _brow(face, -0.015, 0.019), 0, 0.009),
        "cheekPuff": np.zeros_like(face.points),
        "tongueOut": np.outer(face.part("tongue") * smoothstep(face.y, -0.04, -0.075), -0.002 * Z - 0.036 * Y),
    }
    for side, sign in SIDES.items():
        shapes["jaw" + side] = _push(face.jaw, sign * 0.008, 0, 0)
        shapes["mouth" + side] = face.slide(face.near(0, MOUTH_Z, 0.042, 0.02), sign * 0.009, 0)
        shapes["cheekPuff"] += _push(face.near(sign * 0.052, -0.054, 0.028, 0.03), sign * 0.007, -0.007, 0)
    return shapes


def build_expressions(points: Array, parts: list[str]) -> Shapes:
    """Each shape's displacement of `points`, by ARKit name in alphabetical order."""
    face = _Face(points, parts)
    shapes = _whole_face(face)
    for side, sign in SIDES.items():
        shapes |= {name + side: moved for name, moved in (_eye(face, sign) | _half_face(face, sign)).items()}
    # Dropping what is too small to see keeps exported morph targets sparse.
    return {name: shapes[name] * (np.abs(shapes[name]).max(1, keepdims=True) > 2e-5) for name in sorted(shapes)}
