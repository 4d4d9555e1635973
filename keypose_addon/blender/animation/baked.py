"""What a bake leaves behind."""

from dataclasses import dataclass

import bpy


@dataclass(frozen=True)
class Baked:
    action: bpy.types.Action
    first_frame: int
    last_frame: int
    warnings: tuple[str, ...] = ()
