"""Agency formats to corridor folders.

A format is a module with `read(request, progress) -> Draft`, listed in `formats.py`.
"""
