"""The sub-panel for the footage in the viewport."""

import bpy

from ..common import SidebarPanel


class KEYPOSE_PT_footage(SidebarPanel, bpy.types.Panel):
    bl_label = "Footage in Viewport"

    def draw_header(self, context: bpy.types.Context) -> None:
        self.layout.prop(context.scene.keypose, "show_footage", text="")

    def draw(self, context: bpy.types.Context) -> None:
        layout, state = self.layout, context.scene.keypose
        layout.active = state.show_footage
        layout.prop(state, "footage_size", slider=True)


CLASSES = (KEYPOSE_PT_footage,)
