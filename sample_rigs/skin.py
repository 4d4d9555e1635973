"""The bare parts below the head: neck, ankles and hands, as cages for subdivision."""

import numpy as np

from .mesh import Array, Mesh, Ring, X, Y, ellipse, mix, unit
from .skeleton import FINGERS, Skeleton


def add_neck(mesh: Mesh) -> None:
    rows = (
        (1.37, 0.054, {"Spine2": 1.0}),
        (1.415, 0.044, mix("Spine2", "Neck", 0.5)),
        (1.455, 0.040, mix("Neck", "Head", 0.2)),
        (1.495, 0.043, mix("Neck", "Head", 0.75)),
        (1.545, 0.056, {"Head": 1.0}),
    )
    mesh.loft([mesh.ring(ellipse((0, 0.012, z), r * X, 1.05 * r * Y), weights) for z, r, weights in rows], "Skin")


def add_ankle(mesh: Mesh, bones: Skeleton, side: str) -> None:
    shin = side + "Leg"
    rings = [
        mesh.ring(ellipse(bones[shin].at(share) + 0.005 * Y, 0.031 * X, 0.036 * Y), mix(shin, side + "Foot", bend))
        for share, bend in ((0.78, 0.0), (0.9, 0.1), (0.98, 0.7), (1.08, 1.0))
    ]
    mesh.loft(rings, "Skin")


def add_hand(mesh: Mesh, bones: Skeleton, side: str) -> None:
    """A palm of ten-vertex rings: five across the back from the thumb's side, five returning."""
    hand, forearm = side + "Hand", side + "ForeArm"
    wrist = bones[hand].head
    _, along, palm = bones[hand].axes
    across = np.array([1, 0.5, 0, -0.5, -1, -1, -0.5, 0, 0.5, 1])
    depth = np.array([-0.62, -0.95, -1, -0.95, -0.62, 0.62, 0.95, 1, 0.95, 0.62])
    knuckle_arch = np.array([-0.002, 0.002, 0.003, -0.002, -0.009])[[0, 1, 2, 3, 4, 4, 3, 2, 1, 0]]
    rings = []
    for out, width, thickness, share, arch in (
        (-0.065, 0.025, 0.023, 0.0, 0),
        (-0.025, 0.025, 0.020, 0.15, 0),
        (-0.002, 0.025, 0.018, 0.6, 0),
        (0.016, 0.032, 0.018, 1.0, 0),
        (0.052, 0.039, 0.016, 1.0, 0),
        (0.074, 0.040, 0.014, 1.0, 1),
        (0.091, 0.040, 0.014, 1.0, 1),
    ):
        offsets = np.column_stack([out + arch * knuckle_arch, across * width, depth * thickness])
        centre = wrist + min(out, 0) * (bones[forearm].axes[1] - along)
        rings.append(mesh.ring(centre + offsets @ np.array([along, -Y, palm]), mix(forearm, hand, share)))
    for i in range(len(rings) - 1):
        mesh.bridge(rings[i], rings[i + 1], "Skin", skip=(9,) if i == 3 else ())

    knuckles = rings[-1]
    for i in range(5):
        neighbours = FINGERS[max(i - 1, 0) : i + 1]
        weights = {hand: 0.5} | {f"{hand}{finger}1": 0.5 / len(neighbours) for finger in neighbours}
        mesh.weights[knuckles[i]] = mesh.weights[knuckles[9 - i]] = weights
    for i, (finger, radius) in enumerate(zip(FINGERS, (0.0104, 0.0106, 0.0101, 0.0092), strict=True)):
        base = [knuckles[i], knuckles[i + 1], knuckles[8 - i], knuckles[9 - i]]
        _add_digit(mesh, bones, hand + finger, base, radius, -Y)

    base = [rings[4][0], rings[3][0], rings[3][9], rings[4][9]]
    for vertex in (*base, rings[3][8], rings[4][8]):
        mesh.weights[vertex] = mix(hand, hand + "Thumb1", 0.25)
    for row, column, swell in ((3, 9, 0.012), (3, 8, 0.009), (4, 9, 0.008), (4, 8, 0.004), (3, 6, 0.004)):
        mesh.points[rings[row][column]] += swell * palm  # the ball of the thumb and the heel of the hand
    corners = np.array([(0.057, 0.046, 0.001), (0.028, 0.049, 0.0), (0.026, 0.042, 0.028), (0.055, 0.040, 0.026)])
    root = mesh.ring(wrist + corners @ np.array([along, -Y, palm]), mix(hand + "Thumb1", hand + "Thumb2", 0.3))
    mesh.bridge(base, root, "Skin")
    _add_digit(mesh, bones, hand + "Thumb", root, 0.0128, along, skip=3)  # its first bone lies inside the palm


def _add_digit(mesh: Mesh, bones: Skeleton, name: str, base: Ring, radius: float, edge: Array, skip: int = 0) -> None:
    """Grow a finger from the quad `base`, whose first corner is on the hand's back, towards `edge`."""
    one, two, three = (name + k for k in "123")
    palm = bones[str(bones[one].parent)].axes[2]
    rings = [base]
    for bone, share, taper, weights in (
        (one, 0.45, 1.04, {one: 1.0}),
        (one, 0.88, 1.02, mix(one, two, 0.2)),
        (two, 0.18, 0.96, mix(one, two, 0.8)),
        (two, 0.8, 0.9, mix(two, three, 0.2)),
        (three, 0.2, 0.88, mix(two, three, 0.8)),
        (three, 0.75, 0.84, {three: 1.0}),
        (three, 1.04, 0.55, {three: 1.0}),
    )[skip:]:
        along = bones[bone].axes[1]
        u, v = (unit(axis - along * (axis @ along)) * radius * taper * np.sqrt(2) for axis in (edge, -palm))
        rings.append(mesh.ring(ellipse(bones[bone].at(share), u, v, count=4, start=45), weights))
    mesh.loft(rings, "Skin")
    mesh.face(rings[-1], "Skin")
