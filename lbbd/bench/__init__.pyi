from .planning.sweep import Sweep as Sweep
from .reporting.export import export_tables as export_tables
from .reporting.report import export_charts as export_charts
from .reporting.report import write_report as write_report
from .reporting.results import load_results as load_results
from .reporting.summary import summarise as summarise
from .running.runner import run_sweep as run_sweep
