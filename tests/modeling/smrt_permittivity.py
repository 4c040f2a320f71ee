"""Runs beside the peer packages: smrt's permittivity for each case on standard input."""

import json
import sys

from smrt.permittivity import soil

models = {
    "peplinski": soil.soil_permittivity_dobson85_peplinski95,
    "dobson": soil.soil_permittivity_dobson85_original,
}
answers = [complex(models[name](*arguments)) for name, *arguments in json.load(sys.stdin)]
json.dump([[answer.real, answer.imag] for answer in answers], sys.stdout)
