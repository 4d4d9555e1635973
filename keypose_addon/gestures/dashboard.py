"""One HTML file that shows each recording, its skeleton and its traces. It loads nothing from anywhere."""

import base64
import json
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..capture.footage.sources import VIDEO_SUFFIXES, still_files
from ..capture.landmarks import BODY_EDGES
from ..progress import Progress
from .measuring.measure import DERIVED, Gesture
from .measuring.recording import Recording
from .measuring.rest import RestPose
from .parameters import PARAMETERS, WEIGHT

DASHBOARD = "dashboard.html"
# Frames are kept as JPEGs, since a browser may lack the video's codec and cannot seek it to the frame.
_LONG_SIDE_PX, _QUALITY = 480, 65
_MOST_PICTURES = 600  # a recording; about 8 MB. A longer one shows the nearest picture


def dashboard(
    recordings: Mapping[str, Recording],
    rest: RestPose,
    gestures: Mapping[str, Gesture],
    warnings: list[str],
    progress: Progress,
) -> str:
    shown = []
    for number, (name, recording) in enumerate(recordings.items()):
        progress("Drawing the dashboard", number / len(recordings))
        rest_frames = sorted(frame for gesture, frame, _ in rest.frames if gesture == name)
        shown.append({"name": name, "restFrames": rest_frames, **_footage(recording), **_traces(gestures[name])})
    data = {"gestures": shown, "edges": BODY_EDGES, "warnings": warnings}
    page, style, script = (Path(__file__).with_suffix(end).read_text("utf-8") for end in (".html", ".css", ".js"))
    # With every < escaped, no name can end the script element. The data goes in last, so it is never searched.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return page.replace("/*STYLE*/", style).replace("/*SCRIPT*/", script).replace('"DATA"', text)


def _listed(values: Array, digits: int) -> list[Any]:
    return np.where(np.isfinite(values), values.round(digits).astype(object), np.array(None)).tolist()


def _traces(gesture: Gesture) -> dict[str, Any]:
    traces = []
    for name, curve in gesture.curves.items():
        parameter = PARAMETERS[name]
        digits = 3 if parameter.unit == WEIGHT else 1
        seen = np.isfinite(gesture.raw.get(name, curve))
        traces.append(
            {
                "name": name,
                "help": DERIVED.get(name, parameter.help),
                "unit": parameter.unit,
                "step": parameter.step,
                "isMean": parameter.kind == "face",
                "derived": name in DERIVED,
                "value": gesture.values[name],
                "curve": _listed(np.where(seen, curve, np.nan), digits),
            }
        )
    not_seen = [name for name in PARAMETERS if name not in gesture.values]
    return {"type": gesture.gesture_type, "period": gesture.period, "traces": traces, "notSeen": not_seen}


def _footage(recording: Recording) -> dict[str, Any]:
    scale = _LONG_SIDE_PX / max(recording.size)
    size = (max(round(recording.size[0] * scale), 1), max(round(recording.size[1] * scale), 1))
    stride = -(-len(recording.times) // _MOST_PICTURES)
    return {
        "source": recording.source.name,
        "fps": recording.fps,
        "size": size,
        "points": _listed(recording.points * scale, 1),
        "stride": stride,
        "pictures": _pictures(recording, recording.times[::stride], size),
    }


def _pictures(recording: Recording, times: Array, size: tuple[int, int]) -> list[str]:
    """Base64 JPEGs; none where the input holds no footage."""
    if recording.source.suffix.lower() not in VIDEO_SUFFIXES and not still_files(recording.source):
        return []
    from ..capture.footage.video import Video
    from ..files.ffmpeg import cv2

    early = 0.25 / recording.fps
    pictures: list[str] = []
    with closing(Video(recording.source, recording.fps)) as video:
        for time, picture in video.frames(max(times[0] - early, 0), times[-1] + early):
            if due := int(np.searchsorted(times, time + early, "right")) - len(pictures):
                small = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)[:, :: -1 if recording.mirrored else 1]
                jpeg = cv2.imencode(".jpg", small[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1]
                pictures += [base64.b64encode(jpeg.tobytes()).decode()] * due
    return pictures
