"""glTF and VRM files as plain data, for what Blender's importer and exporter do not do."""
