"""Landsat deliveries: their metadata, bands and sensors, in folders or archives."""
