"""Reads a probe file: curve_from(flat.loads(flat.decode(data)))."""

from .text.toml_read import decode, loads

__all__ = ["decode", "loads"]
