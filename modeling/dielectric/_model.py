from collections.abc import Callable
from dataclasses import dataclass, field

from modeling._kernels import Floats
from modeling.errors import InputError

# Flat arrays of moisture, temperature, clay, sand and bulk density; the frequency; and two arrays
# to fill with the real and the imaginary part.
Fill = Callable[[Floats, Floats, Floats, Floats, Floats, float, Floats, Floats], None]


@dataclass(frozen=True)
class DielectricModel:
    """A permittivity model. `frequencies` is the range in Hz that it may be used in."""

    title: str
    frequencies: tuple[float, float]
    _fill: Fill = field(repr=False)
    uses_sand: bool = False
    for_frozen_soil: bool = False

    def check_frequency(self, frequency: float) -> None:
        low, high = self.frequencies
        if not low * (1 - 1e-9) <= frequency <= high * (1 + 1e-9):
            raise InputError(
                f"{self.title} holds from {low / 1e9:g} to {high / 1e9:g} GHz, "
                f"not at {frequency / 1e9:g} GHz."
            )
