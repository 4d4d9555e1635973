"""Files as drawing programs save them, and files that must be refused."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from keypose_addon import cli
from keypose_addon.errors import KeyposeError
from keypose_addon.puppets.svg import template
from keypose_addon.puppets.svg.joints import BODY, BONES, FACE
from keypose_addon.puppets.svg.reading.reader import read_artwork
from keypose_addon.puppets.svg.rigging.parts import plan_text, read_plan
from keypose_addon.puppets.svg.rigging.puppet import load_puppet


def test_the_skeleton_has_81_joints_and_80_bones():
    assert (len(BODY), len(FACE), len(BONES)) == (12, 69, 80)
    assert {joint for ends in BONES for joint in ends} == {*BODY, *FACE}


def inkscape(text):
    ids = iter(range(1000))
    text = re.sub(r' id="([^"_]*)[^"]*"', lambda found: f' id="path{next(ids)}" inkscape:label="{found[1]}"', text)
    text = text.replace('label="skeleton"', 'label="Skeleton" inkscape:groupmode="layer" style="display:none"')
    text = re.sub(r"<(/?)(?=[a-z])", r"<\1svg:", text)
    return text.replace("xmlns=", 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" xmlns:svg=')


def illustrator(text):
    opening = (
        '<?xml version="1.0" encoding="iso-8859-1"?>\n<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [\n'
        '<!ENTITY ns_ai "http://ns.adobe.com/AdobeIllustrator/10.0/">\n]><!-- caf\xe9 -->'
    )
    text = re.sub(r' id="([^"]*)"', r' id="\1_1_"', text).replace("<svg ", '<svg xmlns:i="&ns_ai;" ')
    switch = '<switch><foreignObject requiredExtensions="&ns_ai;"><i:pgfRef/></foreignObject><g i:extraneous="self">'
    return opening + text.replace("<g ", switch + "<g ", 1).replace("</svg>", "</g></switch></svg>")


def figma(text):
    frame = '<g id="skeleton puppet" clip-path="url(#clip0)">'
    text = text.replace("<svg ", '<svg fill="none" ').replace("<g ", frame + "<g ", 1).replace("_copy", "_2")
    return text.replace("</svg>", '</g><defs><clipPath id="clip0"><rect width="9" height="9"/></clipPath></defs></svg>')


@pytest.mark.parametrize(
    ("save", "encoding"), [(inkscape, "utf-8"), (illustrator, "latin-1"), (figma, "utf-8-sig"), (str, "utf-16")]
)
def test_each_programs_file_gives_the_same_puppet(tmp_path, save, encoding):
    (tmp_path / "plain.svg").write_text(template.template_text())
    (tmp_path / "saved.svg").write_text(save(template.template_text()), encoding=encoding)
    plain, saved = (load_puppet(tmp_path / name) for name in ("plain.svg", "saved.svg"))
    assert saved.skeleton == plain.skeleton
    assert np.allclose(saved.points, plain.points) and np.allclose(saved.weights, plain.weights)
    assert not saved.warnings


def test_markers_are_the_centres_of_their_bounds_through_every_transform(puppet_file):
    marker = '<g transform="translate(10 0)"><path id="leftKnee" transform="scale(2)" d="M0 0h10v4z"/></g>'
    path = puppet_file(edit=lambda text: text.replace(template.marker("leftKnee"), marker))
    assert read_artwork(path).joints["leftKnee"] == pytest.approx((20, 4))


def test_artwork_named_like_a_joint_is_drawn_and_plain_subgroups_are_kept(puppet_file):
    art = '<g><rect id="leftKneePatch" width="9" height="9"/><g><rect id="leftHip" width="9" height="9"/></g></g>'
    assert [shape.name for shape in read_artwork(puppet_file(art)).shapes] == ["leftKneePatch", "leftHip"]


def test_missing_joints_are_all_listed(puppet_file):
    path = puppet_file(face=True, edit=lambda text: re.sub('id="(leftElbow|rightEye3|nose4)"', "", text))
    with pytest.raises(KeyposeError, match=r"puppet\.svg.*3 joints: leftElbow, nose4, rightEye3"):
        read_artwork(path)


def picture(size):
    data = io.BytesIO()
    Image.new("1", size).save(data, "PNG")
    return f'<image href="data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"/>'


CLONES = '<g id="n0"/>' + "".join(f'<g id="n{n + 1}">' + f'<use href="#n{n}"/>' * 10 + "</g>" for n in range(8))
REFUSED = {
    "never expanded": {"before": '<!DOCTYPE svg [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>', "art": "<g>&b;</g>"},
    "entity 'other'": {"before": '<!DOCTYPE svg [<!ENTITY other SYSTEM "other.txt">]>', "art": "<g>&other;</g>"},
    "not valid XML": {"art": "<g>"},
    "no group named 'illustration'": {"edit": lambda text: text.replace("illustration", "art")},
    "no group named 'skeleton'": {"edit": lambda text: text.replace("skeleton", "rig")},
    "nothing to draw": {"art": ""},
    "100 deep": {"art": "<g>" * 200 + "</g>" * 200},
    "contains itself": {"art": '<g id="loop"><use href="#loop"/></g>'},
    "with its clones": {"art": '<use href="#n8"/>', "defs": f"<defs>{CLONES}</defs>"},
    "20,000 path segments": {"art": f'<polyline points="{"0 0 1 1 " * 10_001}"/>'},
    "megapixels": {"art": picture((6000, 6000))},
    "not a whole PNG": {"art": '<image href="data:image/png;base64,AAAA"/>'},
    "'arm' cannot be read": {"art": '<path id="arm" d="M0 0 C1 2 3"/>'},
    "out of range": {"art": '<path d="M0 0L1e30 5 9 9"/>'},
    "transform": {"art": '<rect width="5" height="5" transform="matrix(1 2)"/>'},
    "at one place": {"art": '<rect width="5" height="1e8"/>'},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(puppet_file, cause):
    with pytest.raises(KeyposeError, match=rf"puppet\.svg: .*{cause}"):
        load_puppet(puppet_file(**REFUSED[cause]))


def test_nothing_outside_the_file_is_read_and_what_is_left_out_is_named(puppet_file, tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "beside.png")
    (tmp_path / "beside.css").write_text("rect { fill: red }")
    (tmp_path / "beside.svg").write_text('<svg><circle id="disc" r="9"/></svg>')
    art = (
        '<style>@import url("beside.css");</style><script>document.title = 1</script><text>Hi</text>'
        '<image href="beside.png" width="9" height="9"/><use href="beside.svg#disc"/>'
        '<rect width="9" height="9" onclick="go()" filter="url(#blur)"/>'
    )
    artwork = read_artwork(puppet_file(art))
    assert [shape.fill.colour for shape in artwork.shapes] == [(0, 0, 0, 1)]
    assert [warning.split()[1] for warning in artwork.warnings] == ["Text", "Linked", "References", "Filters"]


@pytest.mark.parametrize(("flags", "count"), [([], 81), (["--body-only"], 12)])
def test_the_template_is_a_puppet_and_never_replaces_a_file(tmp_path, capsys, flags, count):
    path = tmp_path / "new.svg"
    assert cli.main(["template", "-o", str(path), *flags]) == 0
    assert len(read_artwork(path).joints) == count
    path.write_text("my artwork")
    assert cli.main(["template", "-o", str(path)]) == 2
    assert path.read_text() == "my artwork" and "exists" in capsys.readouterr().err


def test_a_stored_plan_opens_and_a_newer_one_is_refused(features):
    text = features.with_name("svg_plan_v1.json").read_text()
    plan = read_plan(text, "puppet")
    assert [part.name for part in plan.parts] == ["shirt", "photo"]
    assert plan.parts[0].pen.width == 4 and plan.parts[0].fill.gradient.stops[0] == [0, 1, 0, 0, 1]
    assert read_plan(plan_text(plan), "puppet") == plan
    with pytest.raises(KeyposeError, match="newer Keypose"):
        read_plan(text.replace('"version":1', '"version":99'), "puppet")
