"""Which settings act on a take, given its input, its character and its other settings. The panel shows no others."""

from functools import lru_cache
from pathlib import Path

import bpy

from ...keypose_addon.blender.takes.inputs import video_of
from ...keypose_addon.blender.takes.settings import OF_TAKE
from ...keypose_addon.blender.takes.stored import Stored
from ...keypose_addon.capture.footage.sources import VIDEO_SUFFIXES
from ...keypose_addon.settings import KeypointSettings, options
from ..common import target_armature, target_kind


def input_kind(take: Stored) -> str:
    """One of video, stills, capture, keypoints and bvh."""
    return _kind_of(video, take.footage) if (video := video_of(take)) else "video"


@lru_cache(maxsize=64)
def _kind_of(source: Path, content: str) -> str:
    if (suffix := source.suffix.lower()) in (*VIDEO_SUFFIXES, ".bvh"):
        return "bvh" if suffix == ".bvh" else "video"
    from ...keypose_addon.capture.keypoints import is_keypoints

    return "keypoints" if is_keypoints(source) else "capture" if suffix == ".npz" else "stills"


def acting_settings(context: bpy.types.Context, take: Stored) -> set[str]:
    kind, flat, armature, own = input_kind(take), target_kind(context), target_armature(context), take.settings
    is_tracked, is_solved = kind in ("video", "stills"), kind != "bvh"
    is_fitted, has_face = is_solved and own.solver == "fit", is_solved and own.face and flat != "drawn"
    conditions = {
        ("quality", "tracker", "cores", "cache"): is_tracked,
        ("pose_model", "detector_model"): is_tracked and own.tracker == "rtmlib",
        ("source_fps",): kind in ("stills", "keypoints"),
        tuple(name for name, _, _ in options(KeypointSettings)): kind == "keypoints",
        ("person", "solver", "depth_stretch", "head_gain", "smoothing", "fov", "hands", "face"): is_solved,
        ("height",): is_fitted,
        ("camera",): is_fitted and not flat,
        ("face_rest", "face_strength"): has_face,
        ("face_rest_time",): has_face and own.face_rest == "frame",
        ("map", "foot_lock", "touch", "collisions", "supports"): not flat,
        ("root_motion",): not flat and not own.in_place,
        ("rigify",): armature is not None and "rig_id" in armature.data,
        ("proportions", "hide_below", "expression"): flat == "svg",
        ("drawing_plane",): flat == "drawn",
    }
    return set(OF_TAKE) - {name for names, acts in conditions.items() if not acts for name in names}
