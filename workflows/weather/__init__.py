"""The weather layer inside a job: read and checked once, joined into hours, days or months,
prepared for the equations and interpolated over a grid.
"""
