"""The meaning of a table as a design, and a design as a file. `designs` is the way in."""
