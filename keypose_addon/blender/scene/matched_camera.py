"""The camera that Add Camera makes: lending it the scene's view and render size, and giving those back."""

from typing import Any

import bpy

from .state import new_camera

NAME = "Keypose Camera"
_MATCHED = "keypose_matched"
_DISPLACED = (
    "keypose_displaced"  # on the camera: the name of the scene's own, its render size, and the size set instead
)


def present_camera(scene: bpy.types.Scene) -> bpy.types.Object | None:
    return next((each for each in scene.objects if each.type == "CAMERA" and each.get(_MATCHED)), None)


def matched_camera(scene: bpy.types.Scene) -> bpy.types.Object:
    """The one added before, or a new one."""
    camera = present_camera(scene) or new_camera(scene, NAME)
    camera[_MATCHED] = True
    return camera


def _render_size(scene: bpy.types.Scene) -> tuple[int, int]:
    return scene.render.resolution_x, scene.render.resolution_y


def look_through(scene: bpy.types.Scene, camera: bpy.types.Object, size: tuple[int, int]) -> tuple[str, ...]:
    """Make it the scene's camera, at the video's size. Says what that displaced."""
    kept: dict[str, Any]
    kept = camera[_DISPLACED].to_dict() if _DISPLACED in camera else {"version": 1, "camera": "", "set": ()}
    changes = []
    if scene.camera != camera:
        kept["camera"] = scene.camera.name if scene.camera else ""
        changes += ["is now the scene's camera" + (f" in place of {scene.camera.name}" if scene.camera else "")]
    if tuple(kept["set"]) != _render_size(scene):
        kept["size"] = _render_size(scene)
    if size != _render_size(scene):
        changes += ["set the render size to {} x {}, from {} x {}".format(*size, *_render_size(scene))]
    camera[_DISPLACED], scene.camera = kept | {"set": size}, camera
    scene.render.resolution_x, scene.render.resolution_y = size
    undo = "Unticking Add Camera in the panel takes that back."
    return (f"{camera.name} {' and '.join(changes)}. {undo}",) if changes else ()


def remove_unused(blocks: list[bpy.types.ID | None]) -> None:
    """Each in turn, with its action. A clip's count of users cannot tell: loading it adds one."""
    for block in filter(None, blocks):
        if not bpy.data.user_map(subset=[block])[block]:
            action = getattr(getattr(block, "animation_data", None), "action", None)
            bpy.data.batch_remove([block])
            remove_unused([action])


def put_away_camera(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    """Out of the scene. What it displaced is put back, unless the user has changed that since."""
    if scene.objects.get(camera.name) != camera:
        return
    if kept := camera.get(_DISPLACED):
        if scene.camera == camera:
            scene.camera = scene.objects.get(kept["camera"])
        if tuple(kept["set"]) == _render_size(scene):
            scene.render.resolution_x, scene.render.resolution_y = kept["size"]
    for collection in camera.users_collection:
        collection.objects.unlink(camera)


def bring_back_camera(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    if scene.objects.get(camera.name) != camera:
        scene.collection.objects.link(camera)
        if kept := camera.get(_DISPLACED):
            kept["size"] = _render_size(scene)
            look_through(scene, camera, tuple(kept["set"]))


def remove_camera(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    put_away_camera(scene, camera)
    lens, action = camera.data, camera.animation_data and camera.animation_data.action
    bpy.data.objects.remove(camera)
    remove_unused([action, lens, *(each.clip for each in lens.background_images)])


def remove_matched_camera(scene: bpy.types.Scene) -> None:
    if camera := present_camera(scene):
        remove_camera(scene, camera)
