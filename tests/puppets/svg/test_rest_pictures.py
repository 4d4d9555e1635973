"""At rest, a puppet must look as resvg, an independent renderer, draws its illustration."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

pytestmark = pytest.mark.blender
resvg = pytest.importorskip("resvg_py")
SIZE = 800
MARKER = re.compile(r"skeleton|((left|right|nose\d|upperLip|lowerLip)\w*|topMid|jawMid)_")


def on_white(picture):
    picture = np.asarray(picture, float)
    return (picture[..., :3] - 255) * picture[..., 3:] / 255 + 255


def by_resvg(path, view):
    root = ElementTree.parse(path).getroot()
    for element in root.iter():
        if MARKER.match(element.get("id", "")):
            element.set("display", "none")
    root.attrib |= {"viewBox": " ".join(map(str, view)), "width": str(SIZE), "height": str(SIZE)}
    drawn = resvg.svg_to_bytes(svg_string=ElementTree.tostring(root, encoding="unicode"))
    return on_white(Image.open(io.BytesIO(bytes(drawn))).convert("RGBA"))


@pytest.mark.parametrize("name", ["fox", "features", "girl", "boy", "abstract"])
def test_a_puppet_and_its_exported_svg_match_resvg(name, request, empty_scene, tmp_path):
    from keypose_addon.blender.characters.kinds import character_of
    from keypose_addon.blender.characters.opening import add_flat_character
    from keypose_addon.blender.export.outputs import write_output
    from keypose_addon.blender.puppets.svg.stored import read_stored
    from keypose_addon.progress import silent

    own = name in ("fox", "features")
    path = request.getfixturevalue(name) if own else request.getfixturevalue("shared") / "svg" / f"{name}.svg"
    armature = add_flat_character(path).armature
    plan, empty_scene.frame_end = read_stored(armature).plan, 1
    view = (*plan.to_file(np.array(-1 + 1.9j)), 2 / plan.metres, 2 / plan.metres)
    ours = on_white(
        next(character_of(armature).pictures_of_box(range(1, 2), np.array([[-1, -0.1], [1, 1.9]]), SIZE, silent))
    )
    write_output(tmp_path / "rest.svg", [armature])
    wanted = by_resvg(path, view)
    figure = (wanted < 250).any(-1).sum()
    assert figure > 0.1 * SIZE**2
    for picture in (ours, by_resvg(tmp_path / "rest.svg", view)):
        error = abs(picture - wanted).max(-1)
        print(f"{name}: mean {error.sum() / figure:.2f} of 255, {(error > 64).sum() / figure:.3%} over 64")
        assert error.sum() / figure < 1.5 and (error > 64).sum() < 0.002 * figure
