"""The limits of a series. They stand apart so that the dialog can show them without pandas."""

MAX_CLOUD = 70.0  # %; the default of OpenET's SSEBop
MOST_PIXELS = 2_000_000_000  # of the common grid; 1340 km square at 30 m
