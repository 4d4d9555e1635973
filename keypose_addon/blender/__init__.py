"""The only user of bpy and mathutils: read rigs, write keys, import, export, render."""
