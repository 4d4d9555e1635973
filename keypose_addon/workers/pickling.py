"""Pickles between Blender and its own workers, which know this library by different names. Never for users' files."""

import io
import pickle
from typing import Any

_HERE = __name__.removesuffix(".workers.pickling")  # in Blender, bl_ext.user_default.keypose.keypose_addon
_LIBRARY = _HERE.rpartition(".")[2]


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        _, found, inside = f".{module}.".rpartition(f".{_LIBRARY}.")
        return super().find_class(f"{_HERE}.{inside}".rstrip(".") if found else module, name)


def unpickled(data: bytes) -> Any:
    return _Unpickler(io.BytesIO(data)).load()
