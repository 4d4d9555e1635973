"""Blender's deformed control points against the skinning formula, worked out here afresh from the file."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.puppets.svg.joints import BONES, FACE
from keypose_addon.puppets.svg.reading.reader import read_artwork
from keypose_addon.settings import Settings

pytestmark = pytest.mark.blender
FRAME = 3


def nearest(point, start, end):
    t = min(max(((point - start) / (end - start)).real, 0), 1)
    return t, start + t * (end - start)


def weights(point, bones):
    raw = np.array([1 / max(abs(point - nearest(point, *bone["rest"])[1]), 1e-9) ** 2 for bone in bones])
    return raw / raw.sum()


def deformed(point, shares, bones):
    total = 0
    for share, bone in zip(shares, bones, strict=True):
        (start, end), (now_start, now_end) = bone["rest"], bone["now"]
        t, foot = nearest(point, start, end)
        turn = np.exp(1j * np.angle((now_end - now_start) / (end - start)))
        total += share * ((1 - t) * now_start + t * now_end + bone["scale"] * turn * (point - foot))
    return total


def bones_between(rest, now, scales):
    return [
        {"rest": (rest[a], rest[b]), "now": (now[a], now[b]), "group": group, "scale": scales[group == "face"]}
        for (a, b), group in BONES.items()
        if a in rest and b in rest
    ]


def expected_segments(artwork, now):
    """For each shape, S x 4 complex control points."""
    rest = {name: complex(*point) for name, point in artwork.joints.items()}

    def total(joints, face):
        return sum(abs(joints[a] - joints[b]) for (a, b), group in BONES.items() if (group == "face") == face)

    scales = {face: total(now, face) / total(rest, face) for face in (False, True)}
    main = bones_between(rest, now, scales)

    def carried(name, copy):
        if name == "nose4" or name not in FACE:
            return now[name] + copy - rest[name]
        return now["nose4"] + (copy - rest["nose4"]) * (now[name] - now["nose4"]) / (rest[name] - rest["nose4"])

    for shape in artwork.shapes:
        copies = {} if shape.group is None else {n: complex(*p) for n, p in artwork.groups[shape.group].items()}
        secondary = bones_between(copies, {name: carried(name, copy) for name, copy in copies.items()}, scales)
        found = []
        for outline in shape.region.outlines:
            segments = outline.segments @ (1, 1j)
            for index, segment in enumerate(segments):
                before = segments[index - 1, 2] if index or outline.closed else segment[0]
                after = segments[(index + 1) % len(segments), 1]
                after = after if index + 1 < len(segments) or outline.closed else segment[3]
                first, second = (
                    moved_pair(*ends, main, secondary) for ends in ((*segment[:2], before), (*segment[:1:-1], after))
                )
                found.append([*first, *second[::-1]])
        yield np.array(found)


def moved_pair(anchor, handle, opposite, main, secondary):
    distances = [abs(anchor - nearest(anchor, *bone["rest"])[1]) for bone in main]
    groups = {bone["group"] for bone, far in zip(main, distances, strict=True) if far < min(distances) + 1e-7}
    bones = secondary or [bone for bone in main if bone["group"] in groups]
    both = min(abs(handle - anchor), abs(opposite - anchor)) > 1e-6
    collinear = both and abs(np.cos(np.angle((handle - anchor) / (opposite - anchor)))) > 0.99
    own = weights(anchor, bones)
    return deformed(anchor, own, bones), deformed(handle, own if collinear else weights(handle, bones), bones)


@pytest.mark.parametrize(
    ("name", "proportions"),
    [("fox", "performer"), ("girl", "character"), ("boy", "performer"), ("abstract", "performer")],
)
def test_control_points_follow_the_formula(name, proportions, request, performer, empty_scene, tmp_path):
    from keypose_addon.blender.bake import bake
    from keypose_addon.blender.characters.opening import add_flat_character
    from keypose_addon.blender.export.outputs import write_output
    from keypose_addon.blender.puppets.frames import evaluated_points
    from keypose_addon.blender.puppets.svg.stored import read_stored

    path = request.getfixturevalue("fox") if name == "fox" else request.getfixturevalue("shared") / f"svg/{name}.svg"
    performer.open_mouth(slice(2, None))
    performer.body[:, lm.WRIST[1], :2] = 480, 400  # the forearm points straight back at where it came from
    performer.body[:, lm.SHOULDER[0], 1] -= 40
    armature = add_flat_character(path).armature
    bake(performer.take(slice(4)), armature, Settings(proportions=proportions, fps=30))
    write_output(tmp_path / "moving.svg", [armature])
    empty_scene.frame_set(FRAME + 1)
    stored, artwork = read_stored(armature), read_artwork(path)
    plan, height = stored.plan, 1.7 / stored.plan.metres

    def in_file(points):
        return plan.to_file(np.asarray(points) @ (1, 1j)) @ (1, 1j)

    now = {joint: in_file(armature.pose.bones[joint].head.xz) for joint in artwork.joints}
    ours = in_file(evaluated_points(stored.cage, armature)[:, :2])
    written = ElementTree.parse(tmp_path / "moving.svg").findall(".//{*}path")
    worst = 0
    for part, wanted, element in zip(plan.parts, expected_segments(artwork, now), written, strict=True):
        indices = np.concatenate([chain.segments for chain in part.area.chains])
        worst = max(worst, abs(ours[indices] - wanted).max() / height)
        data = element[0].get("values").split(";")[FRAME] if len(element) else element.get("d")
        curved = (indices[:, ::3] != indices[:, 1:3]).any(1)
        cubics = np.array([text.split() for text in re.findall("C([^A-Z]*)", data)], float).reshape(-1, 3, 2)
        assert cubics @ (1, 1j) == pytest.approx(wanted[curved, 1:], abs=1e-3 * height)
    print(f"{name}: worst control point {worst:.4%} of the height")
    assert worst < 1e-3
