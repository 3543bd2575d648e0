"""The built-in geometries, controls, constraints, objectives, catalog and papers."""
