"""The types of the arrays that the solvers pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Chromosome = NDArray[np.bool_]  # one gene a site: True where there is a reader (Eq. 2)
