"""Rigs that a scene shows only as an instance of a collection, as File > Link leaves them."""

import bpy
from mathutils import Matrix

HOW_TO_OVERRIDE = "Select it and choose Object > Library Override > Make"


def instanced_rigs(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The empties that stand for a collection with an armature in it."""
    return [
        each
        for each in scene.objects
        if each.instance_type == "COLLECTION"
        and each.instance_collection
        and any(member.type == "ARMATURE" for member in each.instance_collection.all_objects)
    ]


def remedy_for(instance: bpy.types.Object) -> str:
    if instance.instance_collection.library:
        return HOW_TO_OVERRIDE
    return "Select it and choose Object > Apply > Make Instances Real, with Keep Hierarchy"


def make_real(instance: bpy.types.Object) -> None:
    """Put the collection itself where its instance stands: a linked one as an override that can be animated."""
    scene, collection = bpy.context.scene, instance.instance_collection
    bpy.context.view_layer.update()
    place = instance.matrix_world @ Matrix.Translation(-collection.instance_offset)
    if collection.library:
        collection = collection.override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    if collection not in scene.collection.children_recursive:
        scene.collection.children.link(collection)
    bpy.data.objects.remove(instance)
    bpy.context.view_layer.update()
    for each in list(collection.all_objects):
        if each.parent is None and not each.library and place != Matrix():
            each.matrix_world = place @ each.matrix_world
        if each.type == "MESH" and each.data.library and each.data.shape_keys:  # or the face could not be keyed
            each.data.override_create(remap_local_usages=True)
