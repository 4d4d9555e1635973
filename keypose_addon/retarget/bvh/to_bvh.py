"""Writing posed bones as a BVH file: Y up, as other programs expect, in the scene's units."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...geometry import Y_UP_TO_Z_UP, inverse, rotate
from ..rotations import eulers, without_scale

_TO_Y_UP = Y_UP_TO_Z_UP.T
_STILL = 1e-5  # a joint that moves less than this share of the figure's size needs no position channels


def _numbers(values: Array) -> str:
    return " ".join(f"{value:.6f}" for value in values)


def bvh_text(
    names: Sequence[str], parents: Sequence[int], rest: Array, tails: Array, poses: Array, frame_time: float
) -> str:
    """`rest` is B x 4 x 4 and `poses` T x B x 4 x 4, in the world with Z up. Parents come before their children."""
    heads, tails, places = (rotate(_TO_Y_UP, points) for points in (rest[:, :3, 3], tails, poses[..., :3, 3]))
    turns = _TO_Y_UP @ without_scale(poses[..., :3, :3] @ np.linalg.inv(rest[:, :3, :3])) @ _TO_Y_UP.T
    names, parents = list(names), list(parents)
    if parents.count(-1) > 1:  # the format has room for one root
        names, parents = ["__root__", *names], [-1, *(parent + 1 for parent in parents)]
        heads, tails, places = (np.insert(points, 0, 0, axis=-2) for points in (heads, tails, places))
        turns = np.insert(turns, 0, np.eye(3), axis=1)
    size = np.ptp(heads, axis=0).max()
    lines, columns = ["HIERARCHY"], []
    pending = [(0, 0)]  # a joint and its depth; joint -1 closes a block
    while pending:
        joint, depth = pending.pop()
        indent = "\t" * depth
        if joint < 0:
            lines.append(indent + "}")
            continue
        offset, place, turn = heads[joint], places[:, joint], turns[:, joint]
        if (parent := parents[joint]) >= 0:
            back = inverse(turns[:, parent])
            offset, place, turn = offset - heads[parent], rotate(back, place - places[:, parent]), back @ turn
        else:  # programs disagree on whether a root's position includes its offset
            offset = np.zeros(3)
        moves = parent < 0 or np.abs(place - offset).max() > _STILL * size
        columns += [place] * int(moves) + [np.degrees(eulers(turn, "YXZ"))[:, [2, 0, 1]]]
        channels = ("6 Xposition Yposition Zposition" if moves else "3") + " Zrotation Xrotation Yrotation"
        name = "_".join(names[joint].replace("{", "(").replace("}", ")").split())
        lines += [f"{indent}{'JOINT' if depth else 'ROOT'} {name}", indent + "{"]
        lines += [f"{indent}\tOFFSET {_numbers(offset)}", f"{indent}\tCHANNELS {channels}"]
        children = [child for child, its_parent in enumerate(parents) if its_parent == joint]
        if not children:
            tail = _numbers(tails[joint] - heads[joint])
            lines += [f"{indent}\t{line}" for line in ("End Site", "{", f"\tOFFSET {tail}", "}")]
        pending += [(-1, depth), *((child, depth + 1) for child in reversed(children))]
    lines += ["MOTION", f"Frames: {len(poses)}", f"Frame Time: {frame_time:.9f}"]
    return "\n".join([*lines, *map(_numbers, np.concatenate(columns, 1))]) + "\n"
