"""Roads as agencies keep them: by milepost, under their own headers, with ramps and poles on the side."""
