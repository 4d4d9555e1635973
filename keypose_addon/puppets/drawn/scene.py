"""Reading a scene (MVC) file and everything that it names."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from ...arrays import Array
from ...geometry import frame
from ..flat import Colour, FlatPose
from .actor import UP, Actor, read_motion
from .character import Drawing, read_drawing, read_picture
from .config import Entry, read_config
from .plan import read_plan
from .projection import flat_pose, project
from .skin import Skin

FIELD_OF_VIEW = np.radians(35)  # from top to bottom
NEAREST = 0.1  # the camera sees nothing closer
FLOOR_TILES = 10  # a side; each is 1 wide
_LARGEST_SIDE = 8192  # pixels
_SCENE = ("ANIMATED_CHARACTERS", "ADD_FLOOR", "ADD_AD_RETARGET_BVH")
_VIEW = (
    "CLEAR_COLOR", "BACKGROUND_IMAGE", "WINDOW_DIMENSIONS", "CAMERA_POS", "CAMERA_FWD", "USE_MESA",
    "DRAW_AD_RIG", "DRAW_AD_TXTR", "DRAW_AD_COLOR", "DRAW_AD_MESH_LINES",
)  # fmt: skip
_CONTROLLER = ("MODE", "KEYBOARD_TIMESTEP", "OUTPUT_VIDEO_PATH", "OUTPUT_VIDEO_CODEC")


@dataclass(frozen=True)
class Player:
    drawing: Drawing
    skin: Skin
    actor: Actor
    pose: FlatPose  # one for each of the actor's frames
    z: float


@dataclass(frozen=True)
class View:
    size: tuple[int, int]
    position: Array  # 3
    rotation: Array  # 3 x 3, whose columns are the camera's right, up and back
    clear_colour: Colour
    background: Array | None  # H x W x 4 uint8, of the view's size
    texture: bool
    bone_colours: bool
    mesh_lines: bool
    rig: bool

    @property
    def focal(self) -> float:
        return self.size[1] / 2 / np.tan(FIELD_OF_VIEW / 2)


@dataclass(frozen=True)
class Scene:
    """Its axes are the file's: y up, z toward the viewer."""

    players: tuple[Player, ...]
    view: View
    floor: bool
    actors_shown: bool
    output: Path  # a .blend for an interactive scene
    codec: str
    warnings: tuple[str, ...]

    @property
    def frame_time(self) -> float:
        return self.players[0].actor.frame_time

    def frames_of(self, player: Player) -> Array:
        """The player's frame in each of the scene's. It keeps its own speed, and waits for the longest to finish."""
        count = max(round(len(each.pose.turns) * each.actor.frame_time / self.frame_time) for each in self.players)
        frames = np.rint(np.arange(count) * self.frame_time / player.actor.frame_time).astype(int)
        return np.minimum(frames, len(player.pose.turns) - 1)


def read_scene(path: Path) -> Scene:
    config = read_config(path, [])
    config.keys("scene", "view", "controller")
    scene, view, controller = config.get("scene"), config.get("view", {}), config.get("controller", {})
    for entry, keys in ((scene, _SCENE), (view, _VIEW), (controller, _CONTROLLER)):
        entry.keys(*keys)
    output = Path(path.stem + ".blend")
    if controller.get("MODE", "interactive").one_of(("interactive", "video_render"), "a mode") == "video_render":
        output = Path(controller.get("OUTPUT_VIDEO_PATH", "output_video.mp4").text().replace("\\", "/"))
    return Scene(
        view=_view(view),
        floor=scene.get("ADD_FLOOR", False).switch(),
        actors_shown=scene.get("ADD_AD_RETARGET_BVH", False).switch(),
        output=output,
        codec=controller.get("OUTPUT_VIDEO_CODEC", "avc1").text(),
        players=tuple(map(_player, scene.get("ANIMATED_CHARACTERS").items())),
        warnings=tuple(config.warnings),
    )


def _view(view: Entry) -> View:
    width, height = (side.whole(2, _LARGEST_SIDE) for side in view.get("WINDOW_DIMENSIONS", [500, 500]).items(2))
    back = np.array(view.get("CAMERA_FWD", [0, 0.5, 2]).numbers(3))  # despite its name
    if not back.any():
        raise view.get("CAMERA_FWD").error("has no direction", "Give one such as [0, 0.5, 2]")
    red, green, blue, alpha = view.get("CLEAR_COLOR", [1, 1, 1, 0]).numbers(4, 0, 1)
    background = None
    if view.get("BACKGROUND_IMAGE").value:
        picture = read_picture(view.get("BACKGROUND_IMAGE").file())
        filtering = cv2.INTER_AREA if picture.shape[1] > width else cv2.INTER_LINEAR
        background = cv2.resize(picture, (width, height), interpolation=filtering)
    back, up, left = frame(back, UP if back[[0, 2]].any() else np.array([0.0, 0, -1])).T
    return View(
        size=(width, height),
        position=np.array(view.get("CAMERA_POS", [0, 0.7, 2]).numbers(3)),
        rotation=np.stack([-left, up, back], 1),
        clear_colour=(red, green, blue, alpha),
        background=background,
        texture=view.get("DRAW_AD_TXTR", True).switch(),
        bone_colours=view.get("DRAW_AD_COLOR", False).switch(),
        mesh_lines=view.get("DRAW_AD_MESH_LINES", False).switch(),
        rig=view.get("DRAW_AD_RIG", False).switch(),
    )


def _player(entry: Entry) -> Player:
    entry.keys("character_cfg", "motion_cfg", "retarget_cfg")
    drawing = read_drawing(entry.get("character_cfg").file())
    entry.warnings.extend(drawing.warnings)
    actor = read_motion(entry.get("motion_cfg").file(), entry.warnings)
    plan = read_plan(entry.get("retarget_cfg").file(), drawing.skeleton, actor, entry.warnings)
    pose = flat_pose(drawing.skeleton, plan, project(actor, plan), complex(*plan.start[:2]))
    return Player(drawing, drawing.skin(), actor, pose, plan.start[2])
