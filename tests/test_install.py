"""Each way of installing gives a package that runs outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.long

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    "A copy of the project as a git repository, and its wheel and sdist."
    copy, dist = tmp_path_factory.mktemp("copy"), tmp_path_factory.mktemp("dist")
    for name in "settings.ini setup.py pyproject.toml MANIFEST.in LICENSE README.md".split():
        shutil.copy(ROOT / name, copy)
    shutil.copytree(ROOT / "fsc_nb", copy / "fsc_nb", ignore=shutil.ignore_patterns("__pycache__"))
    for step in "init", "add .", "-c user.name=test -c user.email=test@example.org commit -m all":
        run("git", *step.split(), cwd=copy)
    run(sys.executable, "-m", "build", "--outdir", dist, copy)
    wheel, sdist = next(dist.glob("*.whl")), next(dist.glob("*.tar.gz"))
    return {"folder": copy, "git": f"git+{copy.as_uri()}", "wheel": wheel, "sdist": sdist}


@pytest.mark.parametrize("kind", ["folder", "git", "sdist"])
def test_installs(sources, tmp_path, kind):
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path, sources[kind])
    code = "import fsc_nb.baselines, fsc_nb.cli; print(fsc_nb.__file__)"
    found = run(
        sys.executable, "-c", code, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert found.startswith(str(tmp_path)) and (tmp_path / "fsc_nb" / "py.typed").exists()


def test_the_wheel_runs_the_demo_with_its_own_requirements_alone(sources, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", sources["wheel"]
    )
    ours, kmeans = run(python.with_name("fsc-nb"), "demo", cwd=tmp_path).splitlines()[2:4]
    for mine, theirs in zip(ours.split()[-2:], kmeans.split()[-2:], strict=True):
        assert float(mine.rstrip("%")) < float(theirs.rstrip("%"))
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
