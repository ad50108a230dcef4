"""Files of readings, streamed, to each segment's statistics and travel_times.parquet.

sources (files, folders, archives) -> batches (columns as written) -> values and clock -> store
"""

from pipeline.importers.readings.batches import Layout
from pipeline.importers.readings.measure import Measurements, first_instant, measure
from pipeline.importers.readings.sources import Source, find_sources, is_archive

__all__ = ["Layout", "Measurements", "Source", "find_sources", "first_instant", "is_archive", "measure"]
