"""The network quality report."""

from networks.report._writing import is_out_of_date, report_file, write_report

__all__ = ["is_out_of_date", "report_file", "write_report"]
