"""One performance, written in each way that people write it, must read back the same."""

import json

import numpy as np
import pytest

from keypose_addon.capture.keypoints import is_keypoints

from .performer import (
    COCO,
    FRAMES,
    LIMBS,
    MEDIAPIPE,
    ORDERS,
    SIZE,
    in_pixels,
    in_space,
    normalised,
    pixels_of,
    read,
    said,
    scored,
)  # fmt: skip

POINTS = scored(normalised()).tolist()
AXES = ("x", "y", "z", "visibility")


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def wide(name, first="frame", counter=int):
    header = [first, *(name(k, axis) for k in range(33) for axis in AXES)]
    return [header, *([counter(k), *np.ravel(frame).tolist()] for k, frame in enumerate(POINTS))]


def long(heading, name):
    rows = [[k, name(j), *point] for k, frame in enumerate(POINTS) for j, point in enumerate(frame)]
    return [["Frame", heading, *AXES], *rows]


def objects(frame):
    return [dict(zip(AXES, point, strict=True)) for point in frame]


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


NAMED = wide(lambda k, axis: f"{MEDIAPIPE[k]}_{axis}")
MEDIAPIPE_FORMS = {
    "named": lines(NAMED),
    "capitals": lines(NAMED).upper(),
    "enum names": lines(wide(lambda k, axis: f"PoseLandmark.{MEDIAPIPE[k].upper()}.{axis}")),
    "camel case": lines(wide(lambda k, axis: (MEDIAPIPE[k] + "_" + axis).title().replace("_", ""))),
    "from 0": lines(wide(lambda k, axis: f"L{k}_{axis}")),
    "from 1": lines(wide(lambda k, axis: f"{axis[0]}{k + 1}", "class", lambda k: "wave")),
    "columns sorted": lines(zip(*sorted(zip(*NAMED, strict=True), key=lambda column: column[0]), strict=True)),
    "no header": lines(row[1:] for row in NAMED[1:]),
    "no header, counted": lines(NAMED[1:], " "),
    "long, numbered": lines(long("landmark_id", int)),
    "long, named": lines(long("Landmark", MEDIAPIPE.__getitem__)),
    "long, mixed case": lines(long("Landmark", MEDIAPIPE.__getitem__)).replace("3,left_wrist", "3,Left Wrist"),
    "units row": lines([NAMED[0], ["", *["widths"] * 132], *NAMED[1:]]),
    "numbers as text": json.dumps([{"landmarks": list(map(str, np.ravel(frame).tolist()))} for frame in POINTS]),
    "long, unlabelled": lines([row[0], *row[2:]] for row in long("id", int)),
    "long, uncounted": lines(row[1:] for row in long("id", int)),
    "decimal commas": lines(NAMED, ";").replace(".", ","),
    "quoted decimal commas": lines([f'"{cell}"'.replace(".", ",") for cell in row] for row in NAMED),
    "titles and blank rows": "sep=;\nTake 3, x and y; final\n;;;\n\n" + lines(NAMED, ";").replace("\n", "\r\n\r\n"),
    "two header rows": lines([["bodyparts", *np.repeat(MEDIAPIPE, 4)], ["coords", *AXES * 33], *NAMED[1:]], "\t"),
    "nested lists": json.dumps(POINTS),
    "flat lists": json.dumps([np.ravel(frame).tolist() for frame in POINTS]),
    "objects": json.dumps([objects(frame) for frame in POINTS]),
    "by name": json.dumps([dict(zip(MEDIAPIPE, objects(frame), strict=True)) for frame in POINTS]),
    "frame keys": json.dumps({f"frame_{k}": objects(frame) for k, frame in enumerate(POINTS)}),
    "tasks": json.dumps({"frames": [{"frame": k + 1, "poseLandmarks": [objects(f)]} for k, f in enumerate(POINTS)]}),
    "json lines": "\n".join(json.dumps({"landmarks": objects(frame)}) for frame in POINTS),
    "wide records": json.dumps(records(NAMED)),
    "long records": json.dumps(records(long("name", MEDIAPIPE.__getitem__))),
}


@pytest.mark.parametrize("form", MEDIAPIPE_FORMS)
def test_mediapipe_in_every_form(form, tmp_path):
    (path := tmp_path / "take.txt").write_bytes(MEDIAPIPE_FORMS[form].encode())
    assert is_keypoints(path)
    capture = read(path)
    assert np.allclose(capture.times, np.arange(FRAMES) / 30) and said(capture, "--source-fps")
    assert np.allclose(capture.people[0].body.image, normalised(), atol=1e-5)
    assert np.allclose(capture.people[0].body.confidence, 0.9)
    assert capture.size == (1920, 1080) and not said(capture, "2D")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("form", ["decimal commas", "objects"])
def test_encodings(form, encoding, tmp_path):
    (path := tmp_path / "take").write_bytes(MEDIAPIPE_FORMS[form].encode(encoding))
    assert is_keypoints(path)
    assert np.allclose(read(path).people[0].body.image, normalised(), atol=1e-5)


@pytest.mark.parametrize("size", [(1920, 1080), (1080, 1920), (1440, 1080), (1080, 1080)])
def test_the_shape_of_the_picture_is_told_from_the_body(size, tmp_path):
    np.save(path := tmp_path / "take.npy", in_pixels() / (size[0], size[1], size[0]))
    assert read(path).size == size
    assert read(path, picture_size="640 x 480").size == (640, 480)


@pytest.mark.parametrize("depth_unit", [1, SIZE[0]])
def test_depth_beside_pixels_may_be_in_pixels_or_in_widths(depth_unit, tmp_path):
    np.save(path := tmp_path / "take.npy", in_pixels() / (1, 1, depth_unit))
    assert np.allclose(pixels_of(read(path, picture_size="1280x720")), in_pixels(), atol=0.01)


def test_world_landmarks_beside_the_picture_are_kept(tmp_path):
    world = (in_pixels() - in_pixels()[:, 23:25].mean(1, keepdims=True)) / 350
    frames = [
        {"timestamp_ms": 500 + 40 * k, "pose_landmarks": objects(POINTS[k]), "pose_world_landmarks": world[k].tolist()}
        for k in range(FRAMES)
    ]
    (path := tmp_path / "take.json").write_text(json.dumps(frames))
    capture = read(path)
    assert np.allclose(capture.people[0].body.world, world, atol=1e-5) and capture.people[0].measured is None
    assert np.allclose(capture.times, np.arange(FRAMES) / 25)


@pytest.mark.parametrize("layout", ORDERS)
def test_joint_orders_are_told_apart(layout, tmp_path):
    np.save(path := tmp_path / "flat.npy", scored(in_pixels(ORDERS[layout])[..., :2]))
    capture = read(path)
    assert np.allclose(pixels_of(capture)[:, LIMBS, :2], in_pixels()[:, LIMBS, :2], atol=0.01)
    assert said(capture, "2D") and np.isnan(capture.people[0].body.image[..., 2]).all()
    np.save(path, in_space(ORDERS[layout]))
    assert np.allclose(read(path).people[0].measured[:, LIMBS], in_space()[:, LIMBS])
    assert np.allclose(read(path, keypoint_layout=layout).people[0].measured[:, LIMBS], in_space()[:, LIMBS])


FLAT = in_pixels(COCO)[..., :2]
COCO_FORMS = {
    "alphapose": [
        {"image_id": f"{k}.jpg", "keypoints": scored(FLAT[k]).ravel().tolist(), "score": 2.9, "box": [1, 2, 3, 4]}
        for k in reversed(range(FRAMES))
    ],
    "mmpose": {
        "meta_info": {"skeleton_links": [[k, k + 1] for k in range(19)], "keypoint_colors": [[9, 9, 9]] * 17},
        "instance_info": [
            {"frame_id": k + 1, "instances": [{"keypoints": frame.tolist(), "keypoint_scores": [0.9] * 17}]}
            for k, frame in enumerate(FLAT)
        ],
    },
    "rtmlib": [{"keypoints": [frame.tolist()], "scores": [[0.9] * 17]} for frame in FLAT],
    "posenet": [
        {
            "keypoints": [
                {"part": n, "score": 0.9, "position": {"x": x, "y": y}} for n, (x, y) in zip(COCO, f, strict=True)
            ]
        }
        for f in FLAT.tolist()
    ],
    "annotations": {
        "images": [{"id": 99 - k, "file_name": f"{k:04}.png", "width": 1280, "height": 720} for k in range(FRAMES)],
        "annotations": [
            {"id": k, "image_id": 99 - k, "keypoints": scored(frame).ravel().tolist()} for k, frame in enumerate(FLAT)
        ],
    },
}


@pytest.mark.parametrize("form", COCO_FORMS)
def test_coco_in_every_form(form, tmp_path):
    (path := tmp_path / "take.json").write_text(json.dumps(COCO_FORMS[form]))
    capture = read(path)
    assert np.allclose(pixels_of(capture)[:, LIMBS, :2], in_pixels()[:, LIMBS, :2], atol=0.01)
    assert np.allclose(capture.people[0].body.confidence[:, LIMBS], 0.9) and capture.size == SIZE
    assert not capture.people[0].body.confidence[:, 29:].any()


@pytest.mark.parametrize(
    "shaped", [lambda a: a[None], lambda a: a[:, None], lambda a: a.reshape(FRAMES, -1), lambda a: a.swapaxes(1, 2)]
)
def test_array_shapes(shaped, tmp_path):
    np.save(path := tmp_path / "take.npy", shaped(FLAT))
    assert np.allclose(pixels_of(read(path))[:, LIMBS, :2], in_pixels()[:, LIMBS, :2], atol=0.01)


def test_named_arrays(tmp_path):
    np.savez(path := tmp_path / "take.npz", keypoints=FLAT, scores=np.full((FRAMES, 17), 0.8), fps=50)
    assert is_keypoints(path)
    capture = read(path)
    assert np.allclose(capture.times, np.arange(FRAMES) / 50)
    assert np.allclose(capture.people[0].body.confidence[:, LIMBS], 0.8)


def test_openpose_folder_with_empty_and_damaged_frames(tmp_path):
    for k, frame in enumerate(scored(in_pixels(ORDERS["body25"])[..., :2])):
        frame[4] = 0  # the right wrist
        people = [{"person_id": [-1], "pose_keypoints_2d": frame.ravel().tolist(), "pose_keypoints_3d": []}]
        text = json.dumps({"version": 1.3, "people": people if k else []})
        (tmp_path / f"cam2_{k}_keypoints.json").write_text(text[:40] if k == 5 else text)
    assert is_keypoints(tmp_path)
    capture = read(tmp_path, source_fps=60)
    seen = capture.people[0].body.confidence > 0
    assert np.allclose(capture.times, np.arange(FRAMES) / 60) and said(capture, "cam2_5_keypoints.json")
    assert np.flatnonzero(~seen.any(1)).tolist() == [0, 5] and not seen[:, 16].any()
    assert np.allclose(pixels_of(capture)[6:, 15, :2], in_pixels()[6:, 15, :2], atol=0.01)


def test_trc(tmp_path):
    names = [
        "Nose",
        *(f"Anna:{side}{name}" for name in ["Shoulder", "Elbow", "Wrist", "Hip", "Knee", "Ankle"] for side in "LR"),
    ]
    points = in_space()[:, [0, *LIMBS]][..., (0, 2, 1)] * (1000, 1000, -1000)
    rows = [
        ["PathFileType", 4, "(X/Y/Z)", "take.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [120, 120, FRAMES, len(names), "mm"],
        ["Frame#", "Time", *(cell for name in names for cell in (name, "", ""))],
        ["", "", *(f"{axis}{k + 1}" for k in range(len(names)) for axis in "XYZ")],
        [],
        *([k + 1, round(k / 120, 3), *frame.ravel().tolist(), ""] for k, frame in enumerate(points)),
    ]
    (path := tmp_path / "take.trc").write_text(lines(rows, "\t"))
    capture = read(path)
    assert np.allclose(capture.times, np.arange(FRAMES) / 120) and not said(capture, "--source-fps")
    assert np.allclose(capture.people[0].measured[:, LIMBS], in_space()[:, LIMBS])


@pytest.mark.parametrize(
    "stamp", [lambda k: 3 + k / 20, lambda k: 50 * k, lambda k: f"00:01:{k / 20:06.3f}", lambda k: 5e4 * k]
)
def test_timestamps_in_any_unit(stamp, tmp_path):
    (path := tmp_path / "take.csv").write_text(lines(wide(lambda k, axis: f"{axis}_{k}", "Timestamp", stamp)))
    assert np.allclose(read(path).times, np.arange(FRAMES) / 20)
    forced = read(path, source_fps=10)
    assert np.allclose(forced.times, np.arange(FRAMES) / 10) and said(forced, "20 frames a second")


def test_a_joint_under_an_unknown_name_is_reported(tmp_path):
    (path := tmp_path / "take.csv").write_text(lines(NAMED).replace("left_knee", "genou_gauche"))
    assert said(read(path), "no left_knee")


def test_a_name_that_is_misspelt_in_one_row_of_a_long_table_is_reported(tmp_path):
    (path := tmp_path / "take.csv").write_text(MEDIAPIPE_FORMS["long, named"].replace("\n2,left_knee", "\n2,left_kene"))
    assert said(read(path), f"Line {2 + 2 * 33 + 25} was left out: 'left kene'")
    path.write_text(MEDIAPIPE_FORMS["long, named"].replace("left_thumb", "crown"))
    assert not said(read(path), "left out")


def test_a_cut_file_keeps_its_whole_rows_and_says_so(tmp_path):
    (path := tmp_path / "take.csv").write_text(lines(NAMED)[:-700])
    capture = read(path)
    assert len(capture.times) == FRAMES - 1 and said(capture, "middle of line 13")
