"""Measuring a set of recordings, and everything that `keypose gestures` writes about them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..progress import Progress, silent
from . import schema
from .dashboard import DASHBOARD, dashboard
from .documents import Entry, json_bytes
from .measuring.measure import Gesture, measure
from .measuring.recording import Recording
from .measuring.rest import RestPose, rest_pose
from .patterns import measured_spec

ONE_VIDEO = (
    "the rest pose is not robust, because its frames all come from one video. "
    "Record another, and stand at ease for a moment in each"
)


@dataclass(frozen=True)
class Measured:
    recordings: Mapping[str, Recording]
    rest: RestPose
    gestures: dict[str, Gesture]

    @property
    def warnings(self) -> list[str]:
        return [] if self.rest.robust else [ONE_VIDEO]


def measure_all(recordings: Mapping[str, Recording]) -> Measured:
    rest = rest_pose(recordings)
    return Measured(recordings, rest, {name: measure(each, rest.values) for name, each in recordings.items()})


def describe(gesture: Gesture) -> str:
    period = f", period {gesture.period:.1f} frames" if gesture.period else ""
    return f"{gesture.gesture_type}{period}, {len(gesture.values)} parameters"


def folder_files(
    folder: Path,
    measured: Measured,
    seeds: Mapping[str, Any],
    artboards: Mapping[str, tuple[float, float]],
    progress: Progress = silent,
) -> dict[Path, bytes]:
    document = schema.schema_document(measured.gestures, seeds, artboards)
    specs = {
        name: measured_spec(measured.gestures[name]) if name in measured.gestures else schema.entry_spec(name, entry)
        for name, entry in Entry(document, folder / schema.SCHEMA).at("gestures").items()
    }
    page = dashboard(measured.recordings, measured.rest, measured.gestures, measured.warnings, progress)
    return {
        folder / schema.SCHEMA: json_bytes(document),
        folder / schema.REST: json_bytes(schema.rest_document(measured.rest, measured.warnings)),
        folder / schema.CURVES: json_bytes(schema.curves_document(measured.gestures)),
        folder / schema.SPECS: json_bytes(schema.specs_document(specs)),
        folder / DASHBOARD: page.encode(),
    }
