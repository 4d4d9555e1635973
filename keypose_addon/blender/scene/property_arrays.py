"""Reading a property of a whole Blender collection at once, which is many times quicker than a loop."""

import bpy
import numpy as np

from ...arrays import Array


def values_of(collection: bpy.types.bpy_prop_collection, name: str, width: int, kind: type = np.float32) -> Array:
    values: Array = np.empty(len(collection) * width, kind)
    collection.foreach_get(name, values)
    return values.reshape(-1, width)
