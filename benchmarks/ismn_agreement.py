"""How soilbook's flags on soil moisture agree with those that came in ISMN's archives."""

from collections import Counter

from benchmarks.installation import kemole_gulch
from networks import quality
from networks.importing import import_files
from networks.models import Series
from networks.variables import SOIL_MOISTURE
from workspace.archives import gather
from workspace.projects import find_project

_ARCHIVES = (
    "hawaii_scan_header_2017_2018",
    "europe_header_2024_2025",
    "amma_catch_header_2017_2018",
)
_NEED_A_MODEL = {"D03", "D05"}


def run() -> dict[str, float]:
    project = find_project("agreement", create=True)
    paths = [kemole_gulch(), *(kemole_gulch().with_stem(name) for name in _ARCHIVES)]
    import_files(project=project, sources=gather(paths))
    counts = Counter[str]()
    moisture = Series.objects.filter(variable=SOIL_MOISTURE)
    for series in moisture.filter(sensor__station__network__project=project):
        for flags, count in quality.read(series).flag_counts().items():
            theirs, ours = (set(each.split(",")) - {"G"} for each in (flags.ismn, flags.soilbook))
            counts["readings"] += count
            counts["same_verdict"] += count * (bool(theirs) == bool(ours))
            counts["same_verdict_but_for_models"] += count * (
                bool(theirs - _NEED_A_MODEL) == bool(ours)
            )
            for whose, codes in (
                ("both", theirs & ours),
                ("ismn", theirs - ours),
                ("ours", ours - theirs),
            ):
                counts.update({f"{code}_{whose}": count for code in codes})
    return dict(sorted(counts.items()))
