"""One seeded clip: who does what before which camera, its pictures, and the truth."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from scipy import ndimage

from keypose_addon.arrays import Array
from keypose_addon.geometry import Z, about, heading, length, rotate
from keypose_addon.retarget.bvh.contacts import sole_points, stillness
from keypose_addon.solve.motion import Camera, Motion
from keypose_addon.solve.skeleton import ANKLE_HEIGHT, INDEX, JOINTS, LEG_LENGTH
from keypose_addon.solve.smoothing import ramp

from ..motions import posing
from ..motions.exercises import exercise
from ..motions.hard_cases import hard_case
from ..motions.performance import FPS, Performance
from ..motions.recorded import recorded
from ..motions.talking import talking
from ..pairs import CLOSE_KINDS, HARD_KINDS
from . import scenery
from .avatar import Avatar, Build, load_avatar, random_build
from .camera import close_shot, project, waist_shot, wide_shot
from .renderer import Renderer

_LARGE_JOINTS = [joint for joint, name in enumerate(JOINTS) if not name.partition(".")[0][-1].isdigit()]
_OFF_THE_FLOOR_M = (0.08, 0.04)  # from lifted to down
_PERCHED_FRAMES = 7  # a foot is still for fewer at the top of a jump
_HARD_VARIETY = 1.6  # times the usual spread of builds
_CLOSEST_M, _FURTHEST_M = (0.28, 0.5), (0.4, 1.2)  # between two people's hips, in a clip
_FROM_BEHIND = (0.7, 2.1)  # radians from right behind the performer, as the camera sees them
_GRAIN_PX = 160  # the noise repeats after this
_MARGIN_M = 0.33  # from the outermost joint to the outermost hair
_BLUR_STEP_PX, _MOST_EXPOSURES = 3.0, 5  # between the pictures that are averaged for motion blur


@dataclass(frozen=True)
class Shoot:
    kind: str
    clear: bool  # a large figure before a quiet wall, as good footage has
    avatar: Avatar
    build: Build
    motion: Motion  # of the avatar as built, with its contacts
    fingers: Array
    camera: Camera
    company: "Shoot | None" = None  # somebody who gets in the way


def _contacts(performance: Performance) -> Array:
    soles = sole_points(performance.motion)
    still, heights = stillness(soles, 1 / FPS), soles[..., 2]
    perched = still * ramp(heights - heights.min((1, 2), keepdims=True), *_OFF_THE_FLOOR_M) * performance.climbs
    return np.maximum(still * ramp(heights, *_OFF_THE_FLOOR_M), ndimage.grey_opening(perched, (_PERCHED_FRAMES, 1, 1)))


def plan_shoot(
    random: np.random.Generator, kind: str, clear: bool, recordings: list[Path], avatars: list[Path]
) -> Shoot:
    if kind in CLOSE_KINDS:
        performance = talking(random, hands_up=kind == "hands")
    elif kind in HARD_KINDS:
        performance = hard_case(random, kind, recordings)
    else:
        performance = exercise(random) if kind == "exercise" else recorded(random, recordings, travels=kind == "walk")
    return staged(random, kind, clear, performance, avatars)


def staged(random: np.random.Generator, kind: str, clear: bool, performance: Performance, avatars: list[Path]) -> Shoot:
    avatar, motion = load_avatar(avatars[random.integers(len(avatars))]), performance.motion
    posing.set_fingers(motion.rotations, performance.fingers)
    build = random_build(random, avatar, motion.offsets, _HARD_VARIETY if kind in HARD_KINDS else 1)
    size = length(build.offsets[[INDEX["shin.L"], INDEX["foot.L"]]]).sum() / LEG_LENGTH
    root = (motion.root - (0, 0, ANKLE_HEIGHT)) * size + (0, 0, avatar.rest[INDEX["foot.L"], 2])
    motion = replace(motion, root=root, offsets=build.offsets, contacts=_contacts(performance))
    joints = motion.positions()
    if kind in CLOSE_KINDS:
        camera = close_shot(random, joints, kind == "hands")
    else:
        camera = waist_shot(random, joints) if kind == "cut" else wide_shot(random, joints, clear)
    return Shoot(kind, clear, avatar, build, motion, performance.fingers, camera)


def with_company(random: np.random.Generator, shoot: Shoot, avatars: list[Path]) -> Shoot:
    """With somebody who comes as close as for an embrace."""
    other, own = plan_shoot(random, "stance", shoot.clear, [], avatars), shoot.motion
    # From the side: whoever stands right in front is tracked in the performer's place, which teaches nothing.
    turn = about(Z, heading(shoot.camera.rotation) + random.choice([-1, 1]) * random.uniform(*_FROM_BEHIND))
    apart = np.linspace(random.uniform(*_CLOSEST_M), random.uniform(*_FURTHEST_M), len(own.times))
    apart = apart[:: random.choice([-1, 1]), None] * turn[:, 1]
    root = own.root * (1, 1, 0) + other.motion.root * Z + apart
    motion = replace(other.motion, root=root, rotations=turn @ other.motion.rotations)
    return replace(shoot, company=replace(other, motion=motion, camera=shoot.camera))


def _skinning(shoot: Shoot, times: Array) -> Array:
    """T x J x 3 x 4, from the avatar as modelled into the camera's axes."""
    motion, camera = replace(shoot.motion, contacts=None).at(times), shoot.camera
    turns = camera.rotation.T @ motion.rotations @ shoot.build.shapes
    places = (motion.positions() - camera.position) @ camera.rotation - rotate(turns, shoot.avatar.rest)
    return np.concatenate([turns, places[..., None]], -1)


def pictures(random: np.random.Generator, shoot: Shoot, frames: Array) -> Iterator[Array]:
    """RGB frames, with motion blur, a lens's softness, noise and compression. Each is overwritten by the next."""
    camera, size, cast = shoot.camera, np.array(shoot.camera.size), [each for each in (shoot, shoot.company) if each]
    joints = np.concatenate([each.motion.positions()[:, _LARGE_JOINTS] for each in cast], 1)
    pixels, metre_px = project(camera, joints), camera.focal / length(joints - camera.position).min(1)
    behind, picture = scenery.backdrop(random, size, shoot.clear), np.empty((size[1], size[0], 3), np.uint8)
    hidden = None
    if random.random() < (0.05 if shoot.clear or shoot.kind in CLOSE_KINDS else 0.3):
        hidden = scenery.occluders(random, size, pixels, float(metre_px.mean()))
        cv2.copyTo(scenery.backdrop(random, size, clear=False), hidden, behind)
    shutter = random.choice([0, 0.25, 0.5, 1], p=(0.35, 0.25, 0.3, 0.1))  # of a frame
    softness, quality = random.uniform(0.45, 0.95), int(random.uniform(75 if shoot.clear else 45, 125))
    noise = random.normal(0, random.uniform(0, 4), (_GRAIN_PX, _GRAIN_PX, 3)).astype(np.int8)
    noise = np.tile(noise, (*(size[::-1] // _GRAIN_PX + 2), 1))
    speeds = length(np.gradient(pixels, axis=0)).max(1) * shutter
    most = 2 if shoot.kind in CLOSE_KINDS else _MOST_EXPOSURES
    counts = np.clip(np.ceil(speeds[frames] / _BLUR_STEP_PX), 1, most).astype(int)
    times = [
        time + ((np.arange(n) + 0.5) / n - 0.5) * shutter / FPS
        for time, n in zip(shoot.motion.times[frames], counts, strict=True)
    ]
    exposures = np.split(np.stack([_skinning(each, np.concatenate(times)) for each in cast], 1), np.cumsum(counts)[:-1])
    with closing(Renderer(random, [each.avatar for each in cast], camera.rotation[2])) as renderer:
        for points, margin, skinnings in zip(pixels[frames], _MARGIN_M * metre_px[frames], exposures, strict=True):
            corner = np.clip(points.min(0) - margin, 0, size - 8).astype(int)
            extent = np.clip(points.max(0) + margin, corner + 8, size).astype(int) - corner
            area = np.s_[corner[1] : corner[1] + extent[1], corner[0] : corner[0] + extent[0]]
            layer = renderer.draw(skinnings[0], camera.focal, size / 2 - corner, extent)
            for done, skinning in enumerate(skinnings[1:], 2):
                later = renderer.draw(skinning, camera.focal, size / 2 - corner, extent)
                layer = cv2.addWeighted(layer, 1 - 1 / done, later, 1 / done, 0)
            beyond = cv2.cvtColor(255 - cv2.extractChannel(layer, 3), cv2.COLOR_GRAY2RGB)
            part = cv2.add(cv2.multiply(behind[area], beyond, scale=1 / 255), cv2.cvtColor(layer, cv2.COLOR_RGBA2RGB))
            if hidden is not None:
                cv2.copyTo(behind[area], hidden[area], part)
            left, top = random.integers(0, 16, 2)
            grain = noise[top : top + extent[1], left : left + extent[0]]
            part = cv2.add(cv2.GaussianBlur(part, (3, 3), softness), grain, dtype=cv2.CV_8U)
            if quality < 95:
                part = cv2.imdecode(
                    cv2.imencode(".jpg", part, (cv2.IMWRITE_JPEG_QUALITY, quality))[1], cv2.IMREAD_COLOR
                )
            picture[:] = behind
            picture[area] = part
            yield picture
