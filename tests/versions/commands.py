"""Each version of dbt as the command that a user types, on a DuckDB file that all of them can open."""

import os
import re
import shutil
import subprocess

import duckdb

from tests.history.pipelines import DbtPipeline, Refused
from tests.support.dbt_project import ROOT

ENVIRONMENTS = {"1.11": ROOT / ".venv", "1.12": ROOT / ".venv-dbt1.12", "2": ROOT / ".venv-dbt2"}
_VARIABLES = {
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "DBT_DISABLE_VERSION_CHECK": "1",
    "LD_LIBRARY_PATH": str(ENVIRONMENTS["2"] / "package"),
}


class AnyDbt(DbtPipeline):
    """`version` runs the next command, and `log` is what the last one printed."""

    def __init__(self, folder, version, copy_of=None, release=None):
        super().__init__(folder, release)
        self.version, self.log = version, ""
        output = {"type": "duckdb", "path": str(self.project.database), "threads": 1}
        self.project.write("profiles.yml", {"shop": {"target": "test", "outputs": {"test": output}}})
        if copy_of:
            shutil.copy(copy_of.project.database, self.project.database)
        else:
            duckdb.connect(self.project.database, config={"storage_compatibility_version": "v1.4.0"}).close()

    def run(self, variables, *arguments, only=None):
        self.project.configure(**variables)
        self.command("dbt", "build", *arguments, *(["--select", "+conq_sketch"] if only else []))

    def command(self, program, *arguments):
        # dbt 2 is a binary with no Python, so conq has an environment of its own there.
        folder = ENVIRONMENTS["1.11" if (program, self.version) == ("conq", "2") else self.version]
        ran = subprocess.run(
            [folder / "bin" / program, *arguments],
            cwd=self.project.folder,
            env=os.environ | _VARIABLES,
            capture_output=True,
            text=True,
        )
        # dbt 2 prints a stack with each error.
        self.log = re.sub(r"(?m)^(\s+\d+: |\s+at |\s+Skipped).*\n", "", ran.stdout + ran.stderr)
        if ran.returncode:
            raise Refused(self.log)
        return self.log
