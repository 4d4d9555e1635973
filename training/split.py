"""Which performers and avatars are trained on, which guide choices, and which are only ever reported."""

import re
from pathlib import Path

SPLITS = ("train", "validation", "test")
_PERFORMERS = {"validation": {"06", "94", "12"}, "test": {"02", "10", "11", "29", "131", "93"}}
_FACES_IN_TURN = 7  # of so many faces, one goes to validation and one to the test


def performer(file: Path) -> str:
    """CMU's subject number, ACCAD's Male1 or Female1, or 100STYLE's one actor."""
    return "100style" if file.parent.name == "100style" else file.stem.partition("_")[0]


def recordings(folder: Path, split: str) -> list[Path]:
    def split_of(file: Path) -> str:
        return next((name for name, members in _PERFORMERS.items() if performer(file) in members), "train")

    return [file for file in sorted(folder.rglob("*.bvh")) if split_of(file) == split]


def face(file: Path) -> str:
    """One face comes in several outfits, which must stay together."""
    return re.sub(r"_[^_]*$", "", file.stem)


def avatars(folder: Path, split: str) -> list[Path]:
    files = sorted(folder.glob("*.glb"))
    faces = sorted({face(file) for file in files})
    held = {2: "validation", 5: "test"}
    return [file for file in files if held.get(faces.index(face(file)) % _FACES_IN_TURN, "train") == split]
