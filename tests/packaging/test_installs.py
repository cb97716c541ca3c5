"""What a newcomer gets from the committed tree: the wheel, a pip install from git, and the dbt package."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import yaml

from conq_sql.cli.examples import DEMO_STEPS

ROOT = Path(__file__).parents[2]
PINS = ["--quiet", "--constraint", ROOT / "constraints.txt"]


def run(*command, cwd):
    ran = subprocess.run(
        command, cwd=cwd, capture_output=True, text=True, env={**os.environ, "DO_NOT_TRACK": "1"}
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    run("git", "clone", "--quiet", ROOT, "conq", cwd=folder)
    return folder / "conq"


def test_the_wheel_and_a_git_install_run_the_demo_without_dbt(clone, tmp_path):
    venv.create(tmp_path / "env")
    pip = [sys.executable, "-m", "pip", "--python", tmp_path / "env" / "bin" / "python"]
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", clone, cwd=tmp_path)
    for source in (*tmp_path.glob("conq_sql-*.whl"), f"git+{clone.as_uri()}"):
        run(*pip, "install", "--no-compile", *PINS, source, cwd=tmp_path)
        installed = run(*pip, "freeze", cwd=tmp_path)
        assert "dbt" not in installed.replace(str(tmp_path), "")
        assert "pandas" not in installed
        assert "slower at P20" in run("env/bin/conq", "demo", "--report", "demo.html", cwd=tmp_path)
        assert (tmp_path / "demo.html").stat().st_size > 100_000
        run("env/bin/conq", "demo", "--write", ".", cwd=tmp_path)
        for step, answer in zip(DEMO_STEPS, ("To detect 5% at P90", "Ship (better)"), strict=False):
            assert answer in run("sh", "-c", f"PATH=env/bin\n{step}", cwd=tmp_path)
        run(*pip, "uninstall", "--yes", "conq-sql", cwd=tmp_path)


@pytest.mark.parametrize("route", ["local", "git"])
def test_a_newcomers_project_builds_without_a_warning(clone, tmp_path, route):
    def dbt(*arguments):
        return run(Path(sys.executable).with_name("dbt"), "--warn-error", *arguments, cwd=tmp_path)

    revision = run("git", "rev-parse", "HEAD", cwd=clone).strip()
    package = {"local": str(clone)} if route == "local" else {"git": clone.as_uri(), "revision": revision}
    project = {"name": "mine", "profile": "mine"}
    files = {
        "packages.yml": {"packages": [package]},
        "profiles.yml": {
            "mine": {"target": "dev", "outputs": {"dev": {"type": "duckdb", "path": "my.duckdb"}}}
        },
        "dbt_project.yml": project,
    }
    for name, content in files.items():
        (tmp_path / name).write_text(yaml.safe_dump(content))
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "loads.sql").write_text(
        "select n % 500 as id, n % 2 as arm, n as ms from range(5000) t(n)"
    )
    dbt("deps")
    # dbt counts the package's hook too.
    assert "PASS=2 " in dbt("build")

    metric = {"model": "loads", "unit": "id", "variant": "arm", "value": "ms"}
    settings = {"control": 0, "python_model": True, "health_tests": "warn"}
    project["vars"] = {"conq_metrics": [metric], "conq_settings": settings}
    (tmp_path / "dbt_project.yml").write_text(yaml.safe_dump(project))
    assert "PASS=37 " in dbt("build")
    assert "ms: 1 vs 0" in run(
        Path(sys.executable).with_name("conq"), "infer", "--project-dir", ".", cwd=tmp_path
    )
