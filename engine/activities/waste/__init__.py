"""Solid waste, water use and wastewater."""
