"""Roads as agencies keep them: by milepost, under their own headers, with ramps and poles on the side.

Start at `standard_sheet.py` for the segments, and at `site_columns.py` and `poles.py` for the sites.
"""
