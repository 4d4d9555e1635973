"""Drawing a posed avatar with software OpenGL, which is a hundred times quicker than Blender at this."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import moderngl
import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import unit
from keypose_addon.solve.skeleton import JOINTS

from .avatar import Avatar, Surface

_MOST_PX = 1280
_VERTEX = """
#version 330
uniform vec4 rows[%d];
uniform vec4 lens;
in vec3 place; in vec3 normal; in vec2 uv; in vec4 joints; in vec4 weights;
out vec2 at; out vec3 light; out vec4 dye;
uniform vec3 lamps[2], colours[3];
uniform vec4 dyes[%d];
void main() {
    vec4 x = vec4(0), y = vec4(0), z = vec4(0);
    dye = vec4(0);
    for (int k = 0; k < 4; k++) {
        int row = 3 * int(joints[k]);
        x += weights[k] * rows[row]; y += weights[k] * rows[row + 1]; z += weights[k] * rows[row + 2];
        dye += weights[k] * dyes[int(joints[k])];
    }
    vec3 seen = vec4(place, 1) * mat3x4(x, y, z), facing = normalize(vec4(normal, 0) * mat3x4(x, y, z));
    light = colours[2] * (0.75 + 0.25 * abs(facing.z));
    for (int k = 0; k < 2; k++) light += colours[k] * max(dot(facing, lamps[k]), 0);
    at = uv;
    gl_Position = vec4(seen.xy * lens.xy + seen.z * lens.zw, seen.z - 0.2, seen.z);
}
""" % (3 * len(JOINTS), len(JOINTS))  # noqa: UP031
_FRAGMENT = """
#version 330
uniform sampler2D skin;
in vec2 at; in vec3 light; in vec4 dye;
out vec4 colour;
void main() {
    vec4 own = texture(skin, at);
    if (own.a < 0.5) discard;
    colour = vec4(mix(own.rgb, dye.rgb, dye.a) * light, 1);
}
"""
# Bones that are dyed together, for tight clothes and bare skin, which the avatars lack.
_GARMENTS = (
    ("spine", "chest", "shoulder"),
    ("upper_arm",),
    ("forearm",),
    ("hips",),
    ("thigh",),
    ("shin",),
    ("foot", "toe"),
)
_LIGHTEST_SKIN, _DARKEST_SKIN = np.array([(0.9, 0.72, 0.62), (0.33, 0.21, 0.15)])


@cache
def _context() -> tuple[Any, Any, Any]:
    context = moderngl.create_context(standalone=True, backend="egl")  # type: ignore[arg-type]
    context.enable(moderngl.DEPTH_TEST)
    canvas = context.simple_framebuffer((_MOST_PX, _MOST_PX))
    canvas.use()
    return context, context.program(vertex_shader=_VERTEX, fragment_shader=_FRAGMENT), canvas


def _dyes(random: np.random.Generator) -> Array:
    dyes, style = np.zeros((len(JOINTS), 4)), random.random()
    skin = _LIGHTEST_SKIN + (_DARKEST_SKIN - _LIGHTEST_SKIN) * random.random() ** 2
    top, bottom = random.random((2, 1)) * (0.3 + 0.7 * random.random((2, 3)))
    sleeves, trousers = random.integers(0, 4), random.integers(1, 4)
    for number, bones in enumerate(_GARMENTS if style < 0.55 else ()):
        covered = number < sleeves or 3 <= number < 3 + trousers
        colour = (top if number < 3 else bottom) if covered else skin
        own = [name.partition(".")[0] in bones for name in JOINTS]
        dyes[own] = (*colour, random.uniform(0.5, 0.9) if covered else 0.92)
    return dyes


class Renderer:
    """Some avatars in one random light."""

    def __init__(self, random: np.random.Generator, avatars: Sequence[Avatar], up: Array) -> None:
        _, self._program, self._canvas = _context()
        self._owned = list[Any]()
        tints = np.exp(random.normal(0, 0.06, (3, 3))) * random.uniform((0.2, 0, 0.3), (0.9, 0.4, 0.85))[:, None]
        lamps = unit(random.normal(size=(2, 3)) + up + (0, 0, -0.7))
        for name, values in (("lamps", lamps), ("colours", tints)):
            self._program[name].write(values.astype("f4").tobytes())
        self._figures = [(_dyes(random), [self._upload(surface) for surface in each.surfaces]) for each in avatars]

    def _upload(self, surface: Surface) -> tuple[Any, Any]:
        context = _context()[0]
        texture = context.texture(surface.texture.shape[1::-1], 4, surface.texture.tobytes())
        texture.build_mipmaps()
        texture.filter = moderngl.LINEAR_MIPMAP_NEAREST, moderngl.LINEAR
        vertices, triangles = (context.buffer(values.tobytes()) for values in surface[:2])
        layout = (vertices, "3f 3f 2f 4f 4f", "place", "normal", "uv", "joints", "weights")
        mesh = context.vertex_array(self._program, [layout], triangles)
        self._owned += [texture, mesh, vertices, triangles]
        return texture, mesh

    def draw(self, skinnings: Array, focal: float, middle: Array, size: Array) -> Array:
        """RGBA, from each avatar's J x 3 x 4 matrices into the camera's axes. `middle` is the lens's centre."""
        area = (0, 0, *size.tolist())
        self._canvas.viewport = area
        self._canvas.clear(viewport=area)
        self._program["lens"].value = (*(2 * focal / size), *(2 * middle / size - 1))
        for skinning, (dyes, parts) in zip(skinnings, self._figures, strict=True):
            for name, values in (("rows", skinning), ("dyes", dyes)):
                self._program[name].write(values.astype("f4").tobytes())
            for texture, mesh in parts:
                texture.use()
                mesh.render()
        return np.frombuffer(self._canvas.read(area, 4), np.uint8).reshape(size[1], size[0], 4)

    def close(self) -> None:
        for resource in self._owned:
            resource.release()
