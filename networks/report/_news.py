from dataclasses import dataclass
from datetime import datetime
from typing import Any

from networks.models import Report

_Findings = list[dict[str, Any]]


@dataclass(frozen=True)
class News:
    since: datetime | None
    new: _Findings
    gone: _Findings
    unchanged: int


def _by_topic(findings: _Findings) -> dict[tuple[str, str], dict[str, Any]]:
    """Figures in a finding's text move with every download, and make it no news."""
    return {(each["station"], each["topic"]): each for each in findings}


def news_since(findings: _Findings, earlier: Report | None) -> News:
    now, before = _by_topic(findings), _by_topic(earlier.findings if earlier else [])
    return News(
        earlier.created_at if earlier else None,
        [each for topic, each in now.items() if topic not in before],
        [each for topic, each in before.items() if topic not in now],
        len(now.keys() & before.keys()),
    )
