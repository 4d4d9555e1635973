"""Keypose as a Blender extension. Nothing is imported until Blender enables it."""


def register() -> None:
    from . import operators

    operators.register()


def unregister() -> None:
    from . import operators

    operators.unregister()
