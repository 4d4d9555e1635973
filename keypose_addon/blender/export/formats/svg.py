"""An SVG that plays by itself, in which every curve is still a curve."""

from collections.abc import Sequence
from pathlib import Path

from ....errors import KeyposeError
from ....files import written_whole
from ...characters.character import Character
from ...characters.kinds.svg import SvgPuppet
from ...puppets.svg.export import svg_text
from ..format import Export, Format


class AnimatedSvg(Format):
    def check(self, path: Path, characters: Sequence[Character]) -> None:
        if not isinstance(characters[0], SvgPuppet):
            others = ".gif, .mp4 or .png" if characters[0].is_flat else ".blend, .glb or .mp4"
            raise KeyposeError(path, "only an SVG puppet can be written as SVG", f"Write a {others} instead")
        super().check(path, characters)

    def write(self, export: Export) -> tuple[str, ...]:
        with written_whole(export.path) as draft:
            text = svg_text(export.character.armature, export.frames, export.fps, export.progress)
            draft.write_text(text, encoding="utf-8")
        return ()


FORMAT = AnimatedSvg
