"""The zip and the wheel, installed as users install them."""

import os
import platform
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from keypose_addon import __version__

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="installs the Linux builds"
)
# What Blender's own Python has. Everything else must come from the zip.
BLENDERS_PACKAGES = ("bpy", "numpy", "requests", "urllib3", "idna", "certifi", "charset_normalizer", "zstandard")
NO_NETWORK = """
import sys
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit("the network was used")
sys.addaudithook(refuse)
"""
INSTALL_AND_BAKE = """
import runpy, sys, bpy
from pathlib import Path
archive, video, output = sys.argv[1:]
bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
folder = Path(sys.modules["bl_ext.user_default.keypose"].__file__).parent
bpy.ops.wm.open_mainfile(filepath=str(folder / "sample_rigs" / "sample.blend"))
rig = bpy.context.view_layer.objects.active = bpy.data.objects["Sample"]
assert bpy.ops.keypose.bake_from_video(filepath=video, end=0.3) == {"FINISHED"}
assert rig.animation_data.action.frame_range[1] > 5
assert "mediapipe" not in sys.modules
script = runpy.run_path(str(folder / "blender_cli.py"))["main"]
sys.argv = ["blender", "--", "bake", "nothing.mp4", "-o", output]
assert script() == 2
fox = str(folder / "sample_rigs" / "fox.svg")
sys.argv = ["blender", "--", "bake", video, "--end", "0.3", "--rig", fox, "-o", output]
assert script() == 0
"""


def clean_environment(**extra):
    return {name: value for name, value in os.environ.items() if not name.startswith(("KEYPOSE", "PYTHON"))} | extra


@pytest.fixture(scope="module")
def extension(tmp_path_factory):
    from tools.dist import build_zip

    return build_zip("linux-x64", tmp_path_factory.mktemp("dist"))


def test_the_versions_agree():
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"] == __version__


def test_the_oldest_blender_that_the_manifest_allows_is_the_one_that_is_tested():
    from tools.environment import BLENDERS

    oldest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())["blender_version_min"]
    assert f"bpy=={oldest}" in BLENDERS["4.2"][1]


def test_the_zip_holds_what_it_should_and_no_more(extension):
    with zipfile.ZipFile(extension) as archive:
        names = archive.namelist()
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        assert b"Apache License" in archive.read("models/LICENSE")
    assert {name.split("/")[0] for name in names} == {
        *("__init__.py", "blender_cli.py", "blender_manifest.toml", "LICENSE", "README.md"),
        *("docs", "keypose_addon", "models", "operators", "sample_rigs", "wheels"),
    }
    assert sorted(manifest["wheels"]) == sorted(f"./{name}" for name in names if name.startswith("wheels/"))
    assert not [name for name in names if "numpy" in name or "__pycache__" in name]
    assert extension.stat().st_size < 200e6


def test_the_manual_in_the_zip_has_every_page_and_picture_that_it_links_to(extension):
    with zipfile.ZipFile(extension) as archive:
        names = set(archive.namelist())
        pages = {name: archive.read(name).decode() for name in names if re.fullmatch(r"docs/.*\.html", name)}
    assert {"docs/index.html", "docs/guide/first-take.html"} <= pages.keys()
    for name, page in pages.items():
        for target, anchor in re.findall(r'(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"', page):
            found = os.path.normpath(Path(name).parent / target) if target else name
            assert found in names, name
            assert not anchor or f'id="{anchor}"' in pages[found], name


def test_blender_installs_from_the_index(extension, tmp_path):
    from tools.dist import build_index, extension_tool

    places = ("--remote-url", build_index(extension.parent).as_uri(), "--local-dir", tmp_path)
    extension_tool("sync", *places)
    extension_tool("install", *places, "--blender-version", "4.5.0", "--python-version", "3.11.0", "keypose")
    assert (tmp_path / "keypose" / "keypose_addon" / "solve" / "learned" / "body.npz").is_file()


def test_the_credits_name_every_bundled_wheel():
    from tools.dist import BUNDLED

    credits = (ROOT / "docs" / "credits.md").read_text(encoding="utf-8").lower()
    assert [name for name in BUNDLED if name not in credits] == []


@pytest.mark.blender
def test_the_zip_bakes_offline_in_a_blender_with_nothing_else(extension, sample_video, tmp_path):
    venv.create(tmp_path / "venv", symlinks=True)
    packages = next((tmp_path / "venv").glob("lib/*/site-packages"))
    for name in BLENDERS_PACKAGES:
        for folder in Path(sysconfig.get_path("purelib")).glob(f"{name}*"):
            (packages / folder.name).symlink_to(folder)
    (packages / "sitecustomize.py").write_text(NO_NETWORK)  # the tracking workers read it too
    home, output = tmp_path / "home", tmp_path / "fox.gif"
    environment = clean_environment(HOME=str(home), BLENDER_USER_RESOURCES=str(tmp_path / "blender"))
    (tmp_path / "blender").mkdir()
    command = [tmp_path / "venv/bin/python", "-c", INSTALL_AND_BAKE, extension, sample_video, output]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    assert output.stat().st_size > 1000
    assert not list(home.rglob("*keypose*")), "an extension writes only in its own folder"


@pytest.mark.skipif(not find_spec("build"), reason="needs the dev extra")
def test_the_wheel_bakes_outside_the_checkout(sample_video, tmp_path):
    from tools.dist import build_wheel

    target = tmp_path / "packages"
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-compile", "--target"]
    subprocess.run([*install, target, build_wheel(tmp_path)], check=True)
    script = (
        "import sys, keypose_addon as k; from keypose_addon.cli import main;"
        "assert k.__file__.startswith(sys.argv[1]); sys.exit(main(sys.argv[2:]))"
    )
    command = [sys.executable, "-c", script, target, "bake", sample_video, "--end", "0.3", "-o", "out.glb"]
    result = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(target)}, capture_output=True)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "out.glb").read_bytes().startswith(b"glTF")
