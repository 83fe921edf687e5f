"""From a sweep to jobs, to runs, to a result folder."""

from taxisim.runner.jobs import Job, Record
from taxisim.runner.results import Results, open_results, put_tables
from taxisim.runner.runner import Runner, open_runner

__all__ = ["Job", "Record", "Results", "Runner", "open_results", "open_runner", "put_tables"]
