"""What every ET model needs to map one image: its surface, terrain and weather, its candidate
pixels, and the computing and writing of blocks. Nothing here knows a particular model.
"""
