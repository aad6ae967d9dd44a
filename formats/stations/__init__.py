"""The meaning of a station or tower table: its variables, units, sites and timestamps."""
