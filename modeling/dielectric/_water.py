import numpy as np

from modeling._kernels import Floats
from modeling.constants import ZERO_CELSIUS


def pure_water(temperature: Floats, frequency: float) -> tuple[Floats, Floats]:
    """Real and imaginary permittivity of water without salts, as a Debye medium."""
    t = np.clip(temperature - ZERO_CELSIUS, 0, 40)  # the polynomials turn unphysical beyond
    x = frequency * (1.1109e-10 + t * (-3.824e-12 + t * (6.938e-14 - 5.096e-16 * t)))
    static = 87.134 + t * (-0.1949 + t * (-1.276e-2 + 2.491e-4 * t))
    relaxing = (static - 4.9) / (1 + x * x)
    return 4.9 + relaxing, x * relaxing
