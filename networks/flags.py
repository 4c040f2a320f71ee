"""ISMN's quality flags (Dorigo et al. 2013, doi:10.2136/vzj2012.0097)."""

from typing import NamedTuple

MEANINGS = {
    "G": "good",
    "U": "not checked; counted as good",
    "M": "marked as missing",
    "C01": "below the plausible range",
    "C02": "above the plausible range",
    "C03": "wetter than the soil's saturation",
    "D01": "frozen: the soil is below 0 °C",
    "D02": "possibly frozen: the air is below 0 °C",
    "D03": "possibly frozen: modelled soil is below 0 °C",
    "D04": "a rise without measured rain",
    "D05": "a rise without modelled rain",
    "D06": "a spike",
    "D07": "a sudden drop",
    "D08": "a sudden rise",
    "D09": "stuck at a low value",
    "D10": "stuck at saturation",
    "S01": "unchanged for months",
    "R01": "flagged by a reviewer",
    "P01": "not measured: its provider filled a gap",
    "P02": "erroneous, says its provider",
}
#: Whose automatic flags are in force. A person's decision overrides any of them.
FLAG_SOURCES = {
    "file": "The file's ISMN flags, else soilbook's",
    "soilbook": "soilbook's flags only",
    "both": "Both the file's and soilbook's flags",
}
#: Readers put these words before a provider's flag whose meaning they know.
_PROVIDER_OBJECTIONS = {"filled": "P01", "error": "P02"}
_GOOD = {"G", "U"}
_FROST = {"D01", "D02", "D03"}


class Flags(NamedTuple):
    """A reading's flags by origin. Those from ISMN and from its provider are as they came."""

    ismn: str
    provider: str
    soilbook: str = ""
    #: `flagged` or `cleared`, if a person has decided.
    review: str = ""
    #: One of FLAG_SOURCES.
    source: str = "file"

    @property
    def codes(self) -> list[str]:
        if self.review:
            return ["G" if self.review == "cleared" else "R01"]
        theirs = self.ismn if self.source != "soilbook" or self.ismn == "M" else ""
        ours = self.soilbook if self.source != "file" or not self.ismn else ""
        objection = _PROVIDER_OBJECTIONS.get(self.provider.partition(":")[0], "")
        found = dict.fromkeys(filter(None, [*theirs.split(","), *ours.split(","), objection]))
        return [code for code in found if code not in _GOOD] or list(found)[-1:] or ["U"]

    @property
    def objections(self) -> list[str]:
        return [code for code in self.codes if code not in _GOOD]

    @property
    def is_good(self) -> bool:
        return not self.objections

    @property
    def is_good_but_for_frost(self) -> bool:
        return _FROST.issuperset(self.objections)

    @property
    def in_force(self) -> str:
        return ",".join(self.objections) or "G"

    @property
    def in_words(self) -> str:
        return "; ".join(f"{meaning(code)} ({code})" for code in self.codes)


def meaning(code: str) -> str:
    return MEANINGS.get(code, "not one of ISMN's flags")
