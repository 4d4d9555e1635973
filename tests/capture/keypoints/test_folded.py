"""Tables that list one point after another, down the rows or along them, and names that were mistyped."""

import json

import numpy as np
import pytest

from keypose_addon.errors import KeyposeError

from .performer import COCO, FRAMES, LIMBS, MEDIAPIPE, ORDERS, SIZE, in_pixels, in_space, pixels_of, read, said, scored
from .test_forms import lines

PIXELS = in_pixels()
STACKED = PIXELS.reshape(-1, 3).tolist()
SOME = [0, *range(11, 17), *range(23, 33)]


def groups(name=lambda point: [point], points=range(33), lead=lambda frame: [frame]):
    return [
        [*lead(k), *(cell for point in points for cell in (*name(point), *frame[point].tolist()))]
        for k, frame in enumerate(PIXELS)
    ]


FORMS = {
    "stacked": [["x", "y", "z"], *STACKED],
    "stacked with a prefix": [["px", "py", "pz"], *STACKED],
    "stacked with a suffix": [["Xpos", "Ypos", "Zpos"], *STACKED],
    "stacked with a word": [["raw_x", "raw_y", "raw_z"], *STACKED],
    "stacked and labelled": [["x", "y", "z", "label"], *([*row, "wave"] for row in STACKED)],
    "stacked and bare": STACKED,
    "stacked and scored": scored(PIXELS).reshape(-1, 4).tolist(),
    "stacked and indexed": [["index", "x", "y", "z"], *([k, *row] for k, row in enumerate(STACKED))],
    "stacked by pandas": [["", "x", "y", "z"], *([k, *row] for k, row in enumerate(STACKED))],
    "stacked, y from the bottom": [["x", "y", "z"], *([x, SIZE[1] - y, z] for x, y, z in STACKED)],
    "stacked, y negated": [["x", "y", "z"], *([x, -y, z] for x, y, z in STACKED)],
    "stacked, y up and z toward the viewer": [["x", "y", "z"], *([x, SIZE[1] - y, -z] for x, y, z in STACKED)],
    "groups, headed once": [["frame", "point", "x", "y", "z"], *groups()],
    "groups, some points": [["frame", "id", "x", "y", "z"], *groups(points=SOME)],
    "groups, named": [["frame", "name", "x", "y", "z"], *groups(lambda point: [MEDIAPIPE[point]], SOME[::-1])],
    "groups, unnumbered": [["frame", "x", "y", "z"], *groups(lambda _: [])],
    "groups, no frames": [["landmark", "x", "y", "z"], *groups(lead=lambda _: [])],
    "groups, each headed": [["frame", *["id", "x", "y", "z"] * 33, "label"], *([*row, "wave"] for row in groups())],
    "groups, each headed, unnumbered": [["x", "y", "z"] * 33, *groups(lambda _: [], lead=lambda _: [])],
    "groups, by pandas": [
        ["frame", *(f"{axis}.{k}" if k else axis for k in range(33) for axis in "xyz")],
        *groups(lambda _: []),
    ],
    "groups, bare": groups(),
}


def read_rows(rows, folder, **settings):
    (path := folder / "take.csv").write_text(lines(rows))
    return read(path, picture_size="1280x720", **settings)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_performance(form, tmp_path):
    assert pixels_of(read_rows(FORMS[form], tmp_path))[:, LIMBS] == pytest.approx(PIXELS[:, LIMBS], abs=0.01)


@pytest.mark.parametrize("frames", [1, 2, 8, 40])
@pytest.mark.parametrize("order", ["mediapipe", "coco", "body25", "smpl"])
def test_the_count_of_stacked_points_is_found(order, frames, tmp_path):
    points = in_space(ORDERS[order], 40)[:frames].reshape(-1, 3).tolist()
    capture = read_rows([["x", "y", "z"], *points], tmp_path)
    assert len(capture.times) == frames and said(capture, f"{len(ORDERS[order])} a frame")


def test_what_would_shift_the_points_is_refused(tmp_path):
    with pytest.raises(KeyposeError, match="33 a frame, but some frame has more or fewer"):
        read_rows(STACKED[1:], tmp_path)
    with pytest.raises(KeyposeError, match="line 2, column 1 holds '#DIV/0!'"):
        read_rows([["x", "y", "z"], ["#DIV/0!", 1, 2], *STACKED[1:]], tmp_path)
    header, first, *rest = FORMS["groups, headed once"]
    with pytest.raises(KeyposeError, match="line 2, column 11 holds 'oops'"):
        read_rows([header, [*first[:10], "oops", *first[11:]], *rest], tmp_path)
    with pytest.raises(KeyposeError, match="where each frame begins cannot be told"):
        read_rows(np.random.default_rng(0).random((500, 3)).tolist(), tmp_path)


def test_a_handstand_can_be_insisted_on(tmp_path):
    capture = read_rows(FORMS["stacked, y from the bottom"], tmp_path, up_axis="minus-y")
    assert pixels_of(capture)[..., 1] == pytest.approx(SIZE[1] - PIXELS[..., 1], abs=0.01)


@pytest.mark.parametrize("name", ["stacked_rows.csv", "repeated_groups.csv"])
def test_a_real_walk_stands_upright(name, shared):
    capture = read(shared / "cases" / name)
    body = capture.people[0].body
    assert len(capture.times) == 25 and (body.image[:, 11, 1] < body.image[:, 27, 1]).all()


def named_points(frames_with_slip, right, wrong):
    order = [*COCO, "neck", "right_arm"]
    frames = in_pixels([*COCO, "neck", "neck"])[..., :2].tolist()
    return [
        {wrong if name == right and k in frames_with_slip else name: xy for name, xy in zip(order, frame, strict=True)}
        for k, frame in enumerate(frames)
    ]


@pytest.mark.parametrize("form", ["keys", "objects", "columns"])
@pytest.mark.parametrize(
    ("frames", "right", "wrong"),
    [([4], "left_wrist", "left_writs"), (range(FRAMES), "nose", "noze"), (range(FRAMES), "left_ear", "lfet_ear")],
)
def test_a_mistyped_name_is_told(form, frames, right, wrong, tmp_path):
    def warnings(points):
        document = {
            "keys": points,
            "objects": [[{"name": name, "x": x, "y": y} for name, (x, y) in frame.items()] for frame in points],
            "columns": [
                {f"{n}_{a}": v for n, xy in frame.items() for a, v in zip("xy", xy, strict=True)} for frame in points
            ],
        }[form]
        (path := tmp_path / "take.json").write_text(json.dumps(document))
        return [warning for warning in read(path).warnings if "spelling" in warning]

    assert warnings(named_points([], right, wrong)) == []
    (warning,) = warnings(named_points(frames, right, wrong))
    assert f"'{wrong.replace('_', ' ')}'" in warning
