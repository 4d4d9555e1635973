"""Motion of the kinds that a model trained on everyday recordings gets visibly wrong."""

from pathlib import Path

import numpy as np

from . import arms
from .exercises import exercise
from .performance import Performance
from .recorded import recorded

_HURRIED = (1.1, 1.8)  # times a recording's own speed
_KICKS = ("kick", "kick", "side kick")
_STRAIGHT_LEGS = ("locked knees", "lift")
_STANDING = (*_STRAIGHT_LEGS, "sway", "address", "bob", "squat", "half squat", "lunge", "twist", "stand")
_ON_THE_FLOOR = (
    "lie still", "curled up", "sprawled", "lie down", "lie", "sit-up", "on one side", "prone", "cross-legged",
    "legs out", "kneel", "push-up", "forward fold",
)  # fmt: skip
# In a recording's name or its folder's.
_FLOOR_WORDS = ("lie", "crawl", "crouch", "cartwheel", "breakdance", "death", "sleep", "pushup", "kneel", "meditate")


def _body(random: np.random.Generator, files: list[Path], share: float, routines: tuple[str, ...]) -> Performance:
    """Recorded in that share of the cases, and else generated."""
    return recorded(random, files) if files and random.random() < share else exercise(random, routines)


def hard_case(random: np.random.Generator, kind: str, files: list[Path]) -> Performance:
    if kind == "lively":
        return recorded(random, files, _HURRIED if random.random() < 0.5 else (0.8, 1.2))
    if kind == "strike":
        performance = _body(random, files, 0.4, ("bob", "bob", "twist", "address", "lunge", *_KICKS))
        arms.strike(random, performance.motion.rotations)
        return performance
    if kind == "floor":
        low = [file for file in files if any(word in f"{file.parent.name}{file.stem}".lower() for word in _FLOOR_WORDS)]
        return _body(random, low, 0.45, _ON_THE_FLOOR)
    if kind == "placed":
        performance = _body(random, files, 0.25, (*_STANDING, "address", "sit-up", "sit-up", "sit-up", "chair"))
    else:
        performance = _body(random, files, 0.55 * (kind == "cut"), _STANDING if kind == "cut" else _STRAIGHT_LEGS)
    if kind == "placed" or random.random() < 0.35:
        arms.place_hands(random, performance.motion.rotations)
    return performance
