"""Telling whether somebody has worked on an action since it was baked."""

import hashlib

import bpy
import numpy as np

from ..scene.property_arrays import values_of
from .keys import all_fcurves

_LENGTH = 16  # letters of each half of a fingerprint


def fingerprint(action: bpy.types.Action) -> str:
    """Its first half changes with the keys, handles, curves and modifiers, and its second with how they are played."""
    places, manner = hashlib.sha256(), hashlib.sha256()
    for fcurve in all_fcurves(action):
        places.update(f"{fcurve.data_path} {fcurve.array_index} {len(fcurve.modifiers)}".encode())
        points = fcurve.keyframe_points
        is_bezier = len(points) and points[0].interpolation == "BEZIER"
        for attribute in ("co", "handle_left", "handle_right") if is_bezier else ("co",):
            places.update(values_of(points, attribute, 2).tobytes())
        manner.update(f"{fcurve.mute} {fcurve.extrapolation}".encode())
        manner.update(values_of(points, "interpolation", 1, np.int32).tobytes())
    return places.hexdigest()[:_LENGTH] + manner.hexdigest()[:_LENGTH]


def is_as_baked(action: bpy.types.Action, stored: str | None) -> bool:
    """Older files hold only the first half of a fingerprint."""
    return bool(stored) and fingerprint(action).startswith(stored or "")
