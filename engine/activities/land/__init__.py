"""Clearing, planting and the carbon that land holds, and the dust of working it."""
