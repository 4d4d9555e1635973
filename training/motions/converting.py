"""The takes in FBX and glTF files as BVH files, by Blender."""

from pathlib import Path

from .performance import FPS

_SHORTEST_S = 1.2  # a shorter take would be slowed too much to fill a clip


def convert(file: Path, folder: Path) -> None:
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = FPS
    (bpy.ops.import_scene.fbx if file.suffix == ".fbx" else bpy.ops.import_scene.gltf)(filepath=str(file))
    rig = next(each for each in scene.objects if each.type == "ARMATURE")
    for mesh in [each for each in scene.objects if each.type == "MESH"]:  # or each frame skins them
        bpy.data.objects.remove(mesh)
    bpy.context.view_layer.objects.active = rig
    folder.mkdir(parents=True, exist_ok=True)
    for action in bpy.data.actions:
        start, end = map(round, action.frame_range)
        if end - start >= _SHORTEST_S * scene.render.fps:
            rig.animation_data.action, rig.animation_data.action_slot = action, action.slots[0]
            name = "".join(filter(str.isalnum, action.name)) if len(bpy.data.actions) > 1 else "take"
            bpy.ops.export_anim.bvh(filepath=str(folder / f"{file.stem}_{name}.bvh"), frame_start=start, frame_end=end)
