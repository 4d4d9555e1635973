"""Rendering clips and tracking them with Keypose's own trackers. A clip depends only on the seed and its number."""

import tarfile
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import cv2
import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture.data import Capture, Person, joined, unseen_body
from keypose_addon.capture.models import models_folder
from keypose_addon.capture.tracking.body.crop import Crop
from keypose_addon.capture.tracking.body.tracker import BodyTracker, was_seen
from keypose_addon.capture.tracking.detail import DetailTracker
from keypose_addon.capture.tracking.runtime import LandmarkNetwork

from . import split
from .filming.camera import project
from .filming.film import Shoot, pictures, plan_shoot, with_company
from .motions.converting import convert
from .motions.performance import FRAMES
from .pairs import CLOSE_KINDS, KINDS, Pair, pair_file, save_pair, split_of, telling_frames

ARCHIVES = ("mocap.tar.xz", "clips.tar.xz")
_FOUND_AGAIN = 0.3  # the chance in each frame that a lost figure is found, which stands in for the search
_IN_FULL = 0.03  # share of the clips to train on that have every frame tracked, as the held-out ones do
_CLEAR = 0.7  # share of the clips: in clutter the tracker errs more than on most real footage
_COMPANY_EVERY = 19  # of so many clips to train on, one has a second person
_SCALP_M = 0.25  # above the head's joint, the circle that the network wants around a close-up


@cache
def _trackers() -> tuple[Path, LandmarkNetwork]:
    cv2.setNumThreads(1)
    models = models_folder()
    return models, LandmarkNetwork(models)


def _crops(shoot: Shoot) -> list[Crop]:
    """Roughly where the search would point in each frame."""
    hips, chest = (project(shoot.camera, shoot.motion.positions()[:, joint]) for joint in (0, 3))
    metre = shoot.camera.focal / np.linalg.norm(shoot.motion.root - shoot.camera.position, axis=1)
    reach = np.linalg.norm(project(shoot.camera, shoot.motion.positions()) - hips[:, None], axis=2)
    trunk = np.linalg.norm(chest - hips, axis=1)
    radius = np.maximum(reach.max(1) * (shoot.kind not in CLOSE_KINDS), trunk + _SCALP_M * metre)
    return [Crop.about(*ends) for ends in zip(hips, hips + (chest - hips) * (radius / trunk)[:, None], strict=True)]


def _tracked_frames(random: np.random.Generator, part: str, shoot: Shoot) -> Array:
    follows_flow = shoot.kind == "face" and random.random() < 0.25
    in_full = part != "train" or follows_flow or random.random() < _IN_FULL
    return np.arange(FRAMES) if in_full else telling_frames(shoot.motion)


def track(random: np.random.Generator, shoot: Shoot, frames: Array) -> Capture:
    models, network = _trackers()
    tracker, people, crops = None, list[Person](), _crops(shoot)
    with closing(DetailTracker(models, hands=shoot.kind == "hands", face=True)) as details:
        for last, frame, picture in zip([0, *frames], frames, pictures(random, shoot, frames), strict=False):
            if tracker:  # as it would have followed the frames between
                old, new, own = crops[last], crops[max(frame - 1, last)], tracker.crop
                tracker.crop = Crop(
                    own.centre + new.centre - old.centre, own.side * new.side / old.side, own.turn + new.turn - old.turn
                )
            elif not people or random.random() < _FOUND_AGAIN * (frame - last):
                tracker = BodyTracker(network, crops[frame])
                tracker = tracker if was_seen(tracker.track(picture)) else None
            body = tracker.track(picture) if tracker else unseen_body()
            tracker = tracker if was_seen(body) else None
            people.append(Person(body, *details.track(picture.copy(), body, search=False)))
    return Capture(shoot.motion.times[frames], shoot.camera.size, (joined(people, [1] * len(people)),))


def render_pair(material: Path, work: Path, seed: int, number: int) -> None:
    random, part = np.random.default_rng([seed, number]), split_of(number)
    kind = list(KINDS)[random.choice(len(KINDS), p=list(KINDS.values()))]
    recordings, avatars = split.recordings(work / "mocap", part), split.avatars(material / "avatars", part)
    if part == "train":
        recordings += sorted(work.glob("takes/*/*.bvh"))
    shoot = plan_shoot(random, kind, random.random() < _CLEAR, recordings, avatars)
    if part == "train" and number % _COMPANY_EVERY == 0 and kind not in CLOSE_KINDS:
        shoot = with_company(random, shoot, avatars)
    capture = track(random, shoot, _tracked_frames(random, part, shoot))
    save_pair(Pair(kind, capture, replace(shoot.motion, camera=shoot.camera), shoot.fingers), pair_file(work, number))


def _unpack(material: Path, work: Path) -> None:
    for name in ARCHIVES:
        with tarfile.open(material / name) as archive:
            archive.extractall(work, filter="data")
    for file in sorted(work.glob("clips/*/*")):
        convert(file, work / "takes" / file.parent.name)
    (work / "unpacked").touch()


def render(material: Path, work: Path, clips: int, splits: Collection[str], seed: int, workers: int) -> None:
    """Clips that are there already are left, so a run that was stopped goes on where it was."""
    if not (work / "unpacked").exists():
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # Blender stays out of this process
            pool.submit(_unpack, material, work).result()
    missing = [number for number in range(clips) if split_of(number) in splits and not pair_file(work, number).exists()]
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        for done, _ in enumerate(pool.map(partial(render_pair, material, work, seed), missing), 1):
            print(f"{done} of {len(missing)} clips", end="\r", flush=True)
