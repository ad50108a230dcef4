"""Making lookup tables with the SUMO traffic simulator. Planning never needs it."""
