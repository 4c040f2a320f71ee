"""The network quality report."""

from networks.analysis.options import TeffOptions
from networks.models import Network, Report
from networks.report._kept import fingerprint_of, is_out_of_date, report_file
from networks.report._news import news_since
from workspace.models import User
from workspace.progress import Progress, ignore_progress

__all__ = ["fingerprint_of", "is_out_of_date", "news_since", "report_file", "write_report"]


def write_report(
    network: Network,
    options: TeffOptions | None = None,
    *,
    user: User | None = None,
    progress: Progress = ignore_progress,
) -> Report:
    """Checks and assesses every station, and keeps the report with its settings."""
    from networks.report._writing import write  # matplotlib is slow to load

    return write(network, options or TeffOptions(), user, progress)
