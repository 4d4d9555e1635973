"""Sweater, trousers and shoes, as coarse cages that subdivision rounds off, weights included."""

import numpy as np

from .mesh import SIDES, Array, Mesh, Ring, Weights, X, Y, Z, ellipse, mix, smoothstep, sweep, unit
from .skeleton import Skeleton

# The trunk's cross-section, from the breastbone round the left side to the spine and back.
SECTION_X = np.array([0, 0.5, 0.9, 1, 0.9, 0.5, 0, -0.5, -0.9, -1, -0.9, -0.5])
SECTION_Y = np.array([-1, -0.95, -0.58, 0, 0.58, 0.95, 1, 0.95, 0.58, 0, -0.58, -0.95])
ARMHOLE_COLUMNS = {"Left": (2, 3, 4), "Right": (10, 9, 8)}


def _trunk(z: float, width: float, front: float, back: float, dip: float = 0.0) -> Array:
    """A ring round the trunk, whose front hangs lower by `dip`."""
    y = SECTION_Y * np.where(SECTION_Y < 0, front, back)
    return np.column_stack([SECTION_X * width, y + 0.005, z + dip * np.minimum(SECTION_Y, 0)])


def add_sweater(mesh: Mesh, bones: Skeleton) -> None:
    hips, chest = {"Hips": 1.0}, {"Spine2": 1.0}
    rows: list[tuple[Array, Weights, str]] = [  # each with the material of the band below it
        (_trunk(0.975, 0.130, 0.085, 0.085), hips, ""),
        (_trunk(0.962, 0.156, 0.106, 0.108), hips, "Rib"),
        (_trunk(0.968, 0.157, 0.107, 0.109), hips, "Rib"),
        (_trunk(0.998, 0.147, 0.102, 0.100), mix("Hips", "Spine", 0.2), "Rib"),
        (_trunk(1.002, 0.146, 0.101, 0.099), mix("Hips", "Spine", 0.2), "Rib"),
        (_trunk(1.012, 0.154, 0.111, 0.106), mix("Hips", "Spine", 0.35), "Sweater"),
        (_trunk(1.080, 0.134, 0.104, 0.088), mix("Spine", "Spine1", 0.15), "Sweater"),
        (_trunk(1.150, 0.130, 0.108, 0.087), mix("Spine", "Spine1", 0.8), "Sweater"),
        (_trunk(1.178, 0.134, 0.120, 0.094), mix("Spine1", "Spine2", 0.15), "Stripe"),
        (_trunk(1.206, 0.138, 0.127, 0.096), mix("Spine1", "Spine2", 0.35), "Trim"),
        (_trunk(1.240, 0.141, 0.130, 0.099), mix("Spine1", "Spine2", 0.7), "Stripe"),
        (_trunk(1.315, 0.146, 0.105, 0.100), chest, "Sweater"),
        (_trunk(1.382, 0.146, 0.074, 0.078, 0.018), chest, "Sweater"),
        (_trunk(1.416, 0.070, 0.064, 0.066, 0.026), chest, "Sweater"),
        (_trunk(1.419, 0.066, 0.064, 0.066, 0.026), chest, "Sweater"),
        (_trunk(1.436, 0.061, 0.060, 0.065, 0.028), mix("Spine2", "Neck", 0.2), "Rib"),
        (_trunk(1.437, 0.050, 0.048, 0.056, 0.028), mix("Spine2", "Neck", 0.2), "Rib"),
        (_trunk(1.400, 0.036, 0.030, 0.040, 0.020), chest, "Rib"),
    ]
    armpit = 10
    rings = [mesh.ring(points, weights) for points, weights, _ in rows]
    for i in range(1, len(rings)):
        mesh.bridge(rings[i - 1], rings[i], rows[i][2], skip=(2, 3, 8, 9) if i - armpit in (1, 2) else ())
    low, middle, top = rings[armpit : armpit + 3]
    for side, (front, centre, back) in ARMHOLE_COLUMNS.items():
        hole = [low[front], low[centre], low[back], middle[back], top[back], top[centre], top[front], middle[front]]
        shares = [
            (0.1, 0.08),
            (0.1, 0.15),
            (0.1, 0.08),
            (0.5, 0.2),
            (0.75, 0.15),
            (0.75, 0.25),
            (0.75, 0.15),
            (0.5, 0.2),
        ]
        for vertex, (collarbone, arm) in zip(hole, shares, strict=True):
            mesh.weights[vertex] = {"Spine2": 1 - collarbone - arm, side + "Shoulder": collarbone, side + "Arm": arm}
        _add_sleeve(mesh, bones, side, hole)


def _add_sleeve(mesh: Mesh, bones: Skeleton, side: str, hole: Ring) -> None:
    arm, forearm = side + "Arm", side + "ForeArm"
    down = unit([-0.33 * SIDES[side], 0, -1])
    cap = ellipse(bones[arm].at(0.1) - 0.006 * Z, 0.062 * down, 0.058 * Y, start=-45)
    last = mesh.ring(cap, mix(side + "Shoulder", arm, 0.7))
    mesh.bridge(hole, last, "Sweater")
    for bone, share, radius, bend, material in (
        (arm, 0.36, 0.050, 0.0, "Sweater"),
        (arm, 0.62, 0.047, 0.0, "Sweater"),
        (arm, 0.84, 0.045, 0.05, "Sweater"),
        (forearm, 0.0, 0.046, 0.5, "Sweater"),
        (forearm, 0.17, 0.047, 0.95, "Sweater"),
        (forearm, 0.45, 0.046, 1.0, "Sweater"),
        (forearm, 0.66, 0.045, 1.0, "Sweater"),
        (forearm, 0.72, 0.032, 1.0, "Sweater"),
        (forearm, 0.73, 0.033, 1.0, "Rib"),
        (forearm, 0.85, 0.031, 1.0, "Rib"),
        (forearm, 0.87, 0.030, 1.0, "Rib"),
        (forearm, 0.84, 0.016, 1.0, "Rib"),
    ):
        points = ellipse(bones[bone].at(share), radius * bones[bone].axes[2], radius * Y, start=-45)
        ring = mesh.ring(points, mix(arm, forearm, bend))
        mesh.bridge(last, ring, material)
        last = ring


def add_trousers(mesh: Mesh, bones: Skeleton) -> None:
    waist = mesh.ring(_trunk(1.0, 0.135, 0.090, 0.088), {"Hips": 1.0})
    belly = mesh.ring(_trunk(0.945, 0.160, 0.102, 0.110), {"Hips": 1.0})
    seat = mesh.ring(_trunk(0.865, 0.176, 0.096, 0.126), {"Hips": 0.7, "LeftUpLeg": 0.15, "RightUpLeg": 0.15})
    crotch = mesh.ring([(0, 0.005, 0.785)], {"Hips": 0.5, "LeftUpLeg": 0.25, "RightUpLeg": 0.25})
    mesh.loft([waist, belly, seat], "Denim")
    for side, sign in SIDES.items():
        thigh, shin = side + "UpLeg", side + "Leg"
        for column, share in enumerate((0.5, 0.55, 0.5, 0.35, 0.28), start=1):
            mesh.weights[seat[sign * column]] = mix("Hips", thigh, share)
            mesh.weights[belly[sign * column]] = mix("Hips", thigh, share * 0.15)
        last = [seat[sign * column] for column in range(7)] + crotch
        for bone, share, radius, weights, material in (
            (thigh, 0.33, 0.087, mix("Hips", thigh, 0.92), "Denim"),
            (thigh, 0.60, 0.076, {thigh: 1.0}, "Denim"),
            (thigh, 0.86, 0.063, mix(thigh, shin, 0.05), "Denim"),
            (shin, 0.0, 0.061, mix(thigh, shin, 0.5), "Denim"),
            (shin, 0.14, 0.059, mix(thigh, shin, 0.95), "Denim"),
            (shin, 0.36, 0.060, {shin: 1.0}, "Denim"),
            (shin, 0.72, 0.045, {shin: 1.0}, "Denim"),
            (shin, 0.76, 0.043, {shin: 1.0}, "Denim"),
            (shin, 0.755, 0.051, {shin: 1.0}, "TurnUp"),
            (shin, 0.84, 0.050, {shin: 1.0}, "TurnUp"),
            (shin, 0.855, 0.049, {shin: 1.0}, "TurnUp"),
            (shin, 0.83, 0.025, {shin: 1.0}, "TurnUp"),
        ):
            points = ellipse(bones[bone].at(share) + 0.006 * Y, -1.08 * radius * Y, sign * radius * X, start=-45)
            ring = mesh.ring(points, weights)
            mesh.bridge(last, ring, material)
            last = ring


def add_shoe(mesh: Mesh, bones: Skeleton, side: str) -> None:
    x = bones[side + "Foot"].head[0]
    stations = np.array(  # from heel to toe: y, half width, height of the upper
        [
            (0.070, 0.016, 0.085),
            (0.066, 0.034, 0.104),
            (0.025, 0.042, 0.102),
            (-0.022, 0.043, 0.116),
            (-0.060, 0.047, 0.084),
            (-0.100, 0.051, 0.066),
            (-0.135, 0.048, 0.059),
            (-0.168, 0.036, 0.053),
            (-0.178, 0.016, 0.038),
        ]
    )
    across = np.array([-1, -0.85, 0, 0.85, 1, 1, 0.68, 0, -0.68, -1])
    uppers, soles = [], []
    for y, width, top in stations:
        weights = mix(side + "Foot", side + "ToeBase", float(smoothstep(y, -0.06, -0.135)))
        heights = 0.016 + (top - 0.016) * np.array([0, 0, 0, 0, 0, 0.5, 0.93, 1, 0.93, 0.5])
        uppers.append(mesh.ring(np.column_stack([x + across * width, np.full(10, y), heights]), weights))
        outline = x + np.array([-1, -0.9, 0, 0.9, 1, 1, 0.9, 0, -0.9, -1]) * (width + 0.004)
        heights = np.array([0.001, 0, 0, 0, 0.001, 0.027, 0.029, 0.029, 0.029, 0.027])
        soles.append(mesh.ring(np.column_stack([outline, np.full(10, y * 1.04 + 0.002), heights]), weights))
    mesh.loft(uppers[:7], "Trim")
    mesh.loft(uppers[6:], "Stripe")
    mesh.loft(soles, "Stripe")
    for end, material in ((uppers[0], "Trim"), (uppers[-1], "Stripe"), (soles[0], "Stripe"), (soles[-1], "Stripe")):
        mesh.cap(end, material)
    for y in (-0.042, -0.061, -0.080):
        top = np.interp(-y, -stations[:, 0], stations[:, 2])
        lace = np.array([(x - 0.023, y, top - 0.005), (x, y, top + 0.004), (x + 0.023, y, top - 0.005)])
        mesh.solid(sweep(lace, Z, 0.005, 0.004, count=4), {side + "Foot": 1.0}, "Stripe")
