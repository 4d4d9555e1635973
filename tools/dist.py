"""Build the pip wheel, and for each platform an extension zip that holds its wheels and the models.

With their index, the folder is a static extension repository, which Blender installs and updates from.
"""

import argparse
import json
import subprocess
import sys
import sysconfig
import zipfile
from collections.abc import Iterator
from pathlib import Path

from packaging.requirements import Requirement

from keypose_addon import __version__
from keypose_addon.capture.models import MODELS, models_folder
from keypose_addon.files import cache_folder, written_whole
from tools.manual import web_pages

ROOT = Path(__file__).resolve().parent.parent
# Blender's name for each platform that MediaPipe is built for, and the wheel tags that run there.
PLATFORMS = {
    "linux-x64": ["manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64"],
    "windows-x64": ["win_amd64"],
    "macos-arm64": ["macosx_14_0_arm64"],
}
PYTHONS = ("3.11", "3.13")
# Never NumPy: all extensions share one wheels folder, which comes ahead of Blender's own packages.
BUNDLED = (
    "absl-py", "av", "cssselect2", "flatbuffers", "mediapipe", "opencv-python-headless", "platformdirs", "pyyaml",
    "scipy", "svgelements", "tinycss2", "webencodings",
)  # fmt: skip
SAMPLES = ("sample.blend", "sample.mp4", "showcase.mp4", "fox.svg")


def _pins(python: str) -> list[str]:
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    chosen = {pin.name: pin for pin in pins if not pin.marker or pin.marker.evaluate({"python_version": python})}
    return [f"{name}{chosen[name].specifier}" for name in BUNDLED]


def fetch_wheels(platform: str) -> list[Path]:
    """The platform's wheels for both Pythons, unmodified, as Blender's extension rules ask."""
    wheels: dict[str, Path] = {}
    for python in PYTHONS:
        folder, pins = cache_folder() / "wheels" / f"{platform}-{python}", _pins(python)
        record = folder / "pins.json"
        if not record.exists() or json.loads(record.read_text()) != pins:
            for stale in folder.glob("*.whl"):
                stale.unlink()
            tags = [f"--platform={tag}" for tag in PLATFORMS[platform]]
            download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
            subprocess.run([*download, f"--python-version={python}", *tags, "-d", folder, *pins], check=True)
            record.write_text(json.dumps(pins))
        wheels |= {wheel.name: wheel for wheel in folder.glob("*.whl")}
    return sorted(wheels.values(), key=lambda wheel: wheel.name)


def source_files() -> Iterator[Path]:
    yield from (ROOT / name for name in ("__init__.py", "blender_cli.py", "LICENSE", "README.md"))
    yield from sorted(ROOT.glob("docs/**/*.md"))
    yield from sorted(ROOT.glob("docs/images/*.png"))
    yield from (ROOT / "sample_rigs" / name for name in SAMPLES)
    for package in ("keypose_addon", "operators"):
        files = sorted(path for path in (ROOT / package).rglob("*") if path.is_file())
        yield from (file for file in files if file.suffix != ".pyc" and not file.name.startswith("."))


def _apache_licence(wheels: list[Path]) -> bytes:
    """MediaPipe's copy, for its models and FlatBuffers, which come without one."""
    with zipfile.ZipFile(next(wheel for wheel in wheels if wheel.name.startswith("mediapipe"))) as archive:
        return archive.read(next(name for name in archive.namelist() if name.endswith("/LICENSE")))


def build_zip(platform: str, folder: Path) -> Path:
    wheels, models = fetch_wheels(platform), models_folder()
    names = json.dumps([f"./wheels/{wheel.name}" for wheel in wheels], indent=2)
    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    manifest = manifest.replace("\n[permissions]", f'platforms = ["{platform}"]\nwheels = {names}\n\n[permissions]')
    path = folder / f"keypose-{__version__}-{platform}.zip"
    with written_whole(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        archive.writestr("blender_manifest.toml", manifest)
        for file in source_files():
            archive.write(file, file.relative_to(ROOT))
        for name, page in web_pages(ROOT):
            archive.writestr(name, page)
        for model in MODELS:
            archive.write(models / model.file, f"models/{model.file}")
        archive.writestr("models/LICENSE", _apache_licence(wheels))
        for wheel in wheels:
            archive.write(wheel, f"wheels/{wheel.name}")
    return path


def build_wheel(folder: Path) -> Path:
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "-o", folder, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    return folder / f"keypose-{__version__}-py3-none-any.whl"


def extension_tool(*arguments: object) -> None:
    """Blender's own, which comes with bpy and runs without it."""
    script = next(Path(sysconfig.get_path("platlib"), "bpy").glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    subprocess.run([sys.executable, script, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def build_index(folder: Path) -> Path:
    extension_tool("server-generate", "--repo-dir", folder, "--html")
    return folder / "index.json"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", choices=PLATFORMS, help="only this platform's zip")
    only, folder = parser.parse_args().platform, ROOT / "dist"
    built = [build_zip(only, folder)] if only else [build_wheel(folder), *(build_zip(p, folder) for p in PLATFORMS)]
    for path in (*built, build_index(folder)):
        print(f"{path.relative_to(ROOT)}  {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
