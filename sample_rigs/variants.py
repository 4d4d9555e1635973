"""Other rest poses and proportions, made by turning and stretching the bones with the skin on them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from .mesh import SIDES, Array, Y
from .skeleton import Bone, Skeleton

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Variant:
    """Bones are named without their side and described on the left; the right mirrors them."""

    size: float = 1.0
    turns: dict[str, Triple] = field(default_factory=dict)  # rotation vectors, degrees, before the parent turns
    stretches: dict[str, tuple[float, float]] = field(default_factory=dict)  # factors of length and girth
    level_arms: bool = False
    belly: float = 0.0  # metres that it stands out further, before any stretching


VARIANTS = {
    "sample": Variant(),
    "sample_t_pose": Variant(level_arms=True),
    "sample_child": Variant(
        size=0.7,
        turns={"Arm": (0, 12, 0)},
        stretches={"Head": (1.32, 1.32), "Neck": (0.95, 1.1)}
        | dict.fromkeys(("Hips", "Spine", "Spine1", "Spine2"), (0.95, 1.06))
        | dict.fromkeys(("Arm", "ForeArm"), (0.88, 1.06))
        | dict.fromkeys(("UpLeg", "Leg"), (0.8, 1.06)),
    ),
    "sample_tall": Variant(
        size=1.06,
        turns={
            "Arm": (0, 15, 0),
            "ForeArm": (-25, 0, -25),
            "UpLeg": (-14, -4, 0),
            "Leg": (28, 0, 0),
            "Foot": (-14, 4, 0),
        },
        stretches={"Head": (0.92, 0.92)} | dict.fromkeys(("Arm", "ForeArm", "UpLeg", "Leg"), (1.18, 0.93)),
    ),
    "sample_stout": Variant(
        size=0.95,
        turns={"Arm": (0, -8, 0)},
        stretches={"Hips": (1, 1.5), "Spine": (1, 1.7), "Spine1": (1, 1.62), "Spine2": (1, 1.32), "Neck": (0.85, 1.3)}
        | {"Head": (1.04, 1.1), "Arm": (0.98, 1.35), "ForeArm": (0.98, 1.22), "Hand": (1, 1.1)}
        | {"UpLeg": (0.94, 1.45), "Leg": (0.94, 1.28)},
        belly=0.04,
    ),
}
_NAVEL, _BELLY_REACH = np.array([0, -0.1, 1.06]), np.array([0.13, 0.08, 0.12])  # metres


def swollen(points: Array, variant: Variant) -> Array:
    """The skin, as first modelled, with the variant's belly."""
    return points - variant.belly * np.exp(-(((points - _NAVEL) / _BELLY_REACH) ** 2).sum(1))[:, None] * Y


def reshape(bones: Skeleton, variant: Variant) -> tuple[Skeleton, dict[str, Array]]:
    """The variant's skeleton, and per bone the 3x4 affine map that carries its skin along."""
    rotations: dict[str | None, Array] = {None: np.eye(3)}
    maps: dict[str, Array] = {}
    reshaped = {}
    for name, bone in bones.items():
        kind = name.removeprefix("Left").removeprefix("Right")
        sign = SIDES["Right" if name.startswith("Right") else "Left"]
        turn = np.array(variant.turns.get(kind, (0, 0, 0))) * (1, sign, sign)
        rotation = rotations[bone.parent] @ Rotation.from_rotvec(turn, degrees=True).as_matrix()
        if variant.level_arms and kind in ("Arm", "ForeArm", "Hand"):
            rotation = np.array([(0, sign, 0), (sign, 0, 0), (0, 0, -1)]).T @ bone.axes
        length, girth = variant.stretches.get(kind, (1, 1))
        linear = variant.size * rotation @ bone.axes.T @ np.diag([girth, length, girth]) @ bone.axes
        head = maps[bone.parent] @ np.append(bone.head, 1) if bone.parent else variant.size * bone.head
        rotations[name], maps[name] = rotation, np.column_stack([linear, head - linear @ bone.head])
        reshaped[name] = Bone(bone.parent, head, head + linear @ (bone.tail - bone.head), rotation @ bone.front)
    sole = np.array([*bones["LeftFoot"].head[:2], 0, 1])
    drop = np.array([0, 0, (maps["LeftFoot"] @ sole)[2]])
    for affine in maps.values():
        affine[:, 3] -= drop
    return {name: Bone(b.parent, b.head - drop, b.tail - drop, b.front) for name, b in reshaped.items()}, maps
