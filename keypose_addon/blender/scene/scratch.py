"""Working on the open file for a while, and leaving no trace."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from .state import fps_of, set_fps

_KINDS = ("scenes", "objects", "meshes", "curves", "armatures", "materials", "images", "actions")


def made_so_far() -> set[bpy.types.ID]:
    return {each for kind in _KINDS for each in getattr(bpy.data, kind)}


class Scratch:
    """Whatever is made meanwhile is deleted afterwards, and whatever is changed through this is put back."""

    def __init__(self, undo: ExitStack) -> None:
        self._undo, self._originals = undo, made_so_far()

    def set(self, owner: Any, name: str, value: object) -> None:
        if (before := getattr(owner, name)) != value:
            setattr(owner, name, value)
            self._undo.callback(setattr, owner, name, before)

    def give_name(self, made: bpy.types.ID, name: str, among: bpy.types.bpy_prop_collection) -> None:
        """Exporters write Blender's names, so a copy borrows the name of its original."""
        if (holder := among.get((name, None))) in self._originals:
            self.set(holder, "name", os.urandom(8).hex())
        made.name = name

    def new_scene(self) -> bpy.types.Scene:
        """An empty one, at the present scene's frame and rate."""
        scene = bpy.data.scenes.new("Keypose export")
        set_fps(scene, fps_of(bpy.context.scene))
        scene.frame_current = bpy.context.scene.frame_current
        return scene

    def remove_made(self) -> None:
        bpy.data.batch_remove(made_so_far() - self._originals)


@contextmanager
def scratch() -> Iterator[Scratch]:
    with ExitStack() as undo:
        work = Scratch(undo)
        try:
            yield work
        finally:
            work.remove_made()  # first, since the names that go back must be free


@contextmanager
def shown(scene: bpy.types.Scene) -> Iterator[None]:
    """Make this the scene that operators work on."""
    window = bpy.context.window or bpy.context.window_manager.windows[0]
    before, layer = window.scene, window.view_layer
    window.scene = scene
    try:
        with bpy.context.temp_override(window=window, scene=scene, view_layer=scene.view_layers[0]):
            yield
    finally:
        window.scene = before
        window.view_layer = layer
