"""The map models: one module for each, with the helpers that calibrate it, and their registry.
The equations themselves are in `science`.
"""
