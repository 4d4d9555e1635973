"""An AnimatedDrawings scene as a .blend, which takes the place of its interactive window."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from ..arrays import Array
from ..curves.curve import bone_path, vector_curves
from ..geometry import Y_UP_TO_Z_UP, inverse, length, rotate, shortest_arc
from ..puppets import raster
from ..puppets.drawn.character import Drawing
from ..puppets.drawn.film import backdrop, bone_patches
from ..puppets.drawn.scene import FIELD_OF_VIEW, FLOOR_TILES, NEAREST, Player, Scene, View
from ..puppets.drawn.skin import bend
from ..puppets.flat import FlatBone, Layer, flipped
from ..retarget.rotations import quaternions
from .animation import keys
from .export.outputs import write_output
from .puppets.build import KIND, build_armature, build_layer, linear
from .puppets.drawn.drawing import build_drawing
from .puppets.posing import pose_curves
from .scene.open_file import clear_file
from .scene.state import new_camera, set_fps

_BACKDROP_DISTANCE = 100.0  # metres from the camera, behind everything
_TILE_TEXELS = 64
_SHORTEST_BONE = 1e-4  # metres; Blender drops much shorter ones


def save_scene(scene: Scene, path: Path) -> None:
    """Replace whatever Blender has open by the scene, and save it."""
    clear_file()
    set_fps(bpy.context.scene, 1 / scene.frame_time)
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = 1, len(scene.frames_of(scene.players[0]))
    armatures = []
    for player in scene.players:
        frames = 1 + np.arange(len(player.pose.turns)) * player.actor.frame_time / scene.frame_time
        if scene.actors_shown:
            _add_actor(player, frames)
        armatures.append(_add_player(player, scene.view, frames))
    _add_camera(scene.view, armatures[0])
    if scene.floor:
        _add_floor(scene, armatures[0])
    bpy.context.scene.frame_set(1)
    write_output(path, armatures)


def _add_player(player: Player, view: View, frames: Array) -> bpy.types.Object:
    drawing = _in_bone_colours(player) if view.bone_colours else player.drawing
    armature = build_drawing(drawing, player.skin)
    armature.location.y = -player.z
    keys.write_action(armature, drawing.name, pose_curves(armature, player.pose, frames))
    (mesh,) = armature.children
    mesh.show_wire = mesh.show_all_edges = view.mesh_lines
    if not (view.texture or view.bone_colours):
        mesh.display_type, mesh.hide_render = "WIRE", True
        mesh.hide_set(not view.mesh_lines)
    armature.hide_set(not view.rig)
    return armature


def _in_bone_colours(player: Player) -> Drawing:
    canvas, skin = np.zeros_like(player.drawing.texture), player.skin
    pixels = flipped(player.drawing.uv(skin.points)) * canvas.shape[1::-1]
    for patch, colour in bone_patches(skin):
        patch.paint(canvas, pixels, colour)
    return replace(player.drawing, texture=raster.straight(canvas))


def _add_actor(player: Player, frames: Array) -> None:
    """The BVH as loose sticks, each keyed from its joint's parent to the joint."""
    actor = player.actor
    heads, tails = (actor.positions[:, which] @ Y_UP_TO_Z_UP.T for which in (list(actor.parents), slice(None)))
    lengths = length(tails[0] - heads[0])
    shown = [joint for joint, parent in enumerate(actor.parents) if parent >= 0 and lengths[joint] > _SHORTEST_BONE]
    sticks = [FlatBone(actor.names[joint], np.zeros(2), np.array([0, lengths[joint]])) for joint in shown]
    armature = build_armature(f"{player.drawing.name} BVH", sticks, "")
    del armature[KIND]
    curves = []
    for joint, posed in zip(shown, armature.pose.bones, strict=True):
        posed.rotation_mode = "QUATERNION"
        to_bone = inverse(np.array(posed.bone.matrix_local)[:3, :3])
        turns = shortest_arc(np.array([0.0, 1, 0]), rotate(to_bone, tails[:, joint] - heads[:, joint]))
        for channel, values in (
            ("location", rotate(to_bone, heads[:, joint])),
            ("rotation_quaternion", quaternions(turns)),
        ):
            curves += vector_curves(bone_path(posed.name, channel), frames, values, posed.name)
    keys.write_action(armature, armature.name, curves)


def _add_picture(name: str, texture: Array, size: Array, beside: bpy.types.Object) -> bpy.types.Object:
    """An upright rectangle about the origin."""
    uv = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])
    picture = build_layer(
        Layer(name, (uv - 0.5) * size, np.array([(0, 1, 2), (0, 2, 3)]), texture=texture, uv=uv), beside
    )
    picture.parent = None
    return picture


def _add_floor(scene: Scene, beside: bpy.types.Object) -> None:
    """A movie paints characters over the floor. Here it would cut them off, so it lies under the lowest of them."""
    tiles = np.indices((FLOOR_TILES * _TILE_TEXELS,) * 2) // _TILE_TEXELS
    texture = np.where(tiles.sum(0)[..., None] % 2, 255, (0, 0, 0, 255)).astype(np.uint8)
    floor = _add_picture("Floor", texture, np.full(2, FLOOR_TILES), beside)
    floor.rotation_euler.x = -np.pi / 2
    feet = [bend(player.skin, player.drawing.skeleton, player.pose, 0).imag.min() for player in scene.players]
    floor.location.z = min(0, *feet)


def _add_camera(view: View, beside: bpy.types.Object) -> None:
    scene = bpy.context.scene
    camera = scene.camera = new_camera(scene)
    camera.data.sensor_fit, camera.data.clip_start = "VERTICAL", NEAREST
    camera.data.angle_y, camera.data.clip_end = FIELD_OF_VIEW, 2 * _BACKDROP_DISTANCE
    camera.location = Y_UP_TO_Z_UP @ view.position
    camera.rotation_euler = Matrix(Y_UP_TO_Z_UP @ view.rotation).to_euler()
    scene.render.resolution_x, scene.render.resolution_y = view.size
    scene.render.film_transparent = view.clear_colour[3] < 1
    scene.view_settings.view_transform = "Standard"
    scene.world = bpy.data.worlds.new("World")
    colour = linear((*view.clear_colour[:3], 1))
    scene.world.color = colour[:3]
    if scene.world.node_tree:  # from Blender 5, every world has nodes
        next(node for node in scene.world.node_tree.nodes if node.type == "BACKGROUND").inputs[0].default_value = colour
    if view.background is not None:
        size = np.multiply(view.size, _BACKDROP_DISTANCE / view.focal)
        picture = _add_picture("Background", raster.straight(backdrop(view)), size, beside)
        picture.parent, picture.location.z, picture.rotation_euler.x = camera, -_BACKDROP_DISTANCE, -np.pi / 2
    scene.display.shading.light, scene.display.shading.color_type = "FLAT", "TEXTURE"
    for space in (area.spaces[0] for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        space.region_3d.view_perspective = "CAMERA"
        space.shading.light, space.shading.color_type, space.shading.background_type = "FLAT", "TEXTURE", "WORLD"
