"""What every command promises: one message and exit 2 for bad input, strict JSON, a quick start."""

import subprocess
import sys

import pytest

from commands import strict_json, workbench
from workbench.cli import main

PROBLEM = """
[geometry]
kind = "linear"
elements = 10
spacing = 0.5

[beam]
half_width_u = 0.25

[[controls]]
kind = "amplitude"

[[objectives]]
kind = "peak-sidelobe"
"""
NULL_IN_BEAM = '[[constraints]]\nkind = "null"\nu = 0.1\ndepth_db = -50\n'

BAD_FILES = {
    "wrong key": (PROBLEM.replace("spacing", "spaceing"), ["spaceing", "'spacing'"]),
    "negative spacing": (PROBLEM.replace("0.5", "-0.5"), ["spacing", "greater than 0"]),
    "null in the beam": (PROBLEM + NULL_IN_BEAM, ["main beam", "Move it"]),
    "gaps too wide": (
        PROBLEM.replace('"amplitude"', '"position"\nmin_gap = 0.6'),
        ["min_gap", "widen the aperture"],
    ),
    "not TOML": ("[geometry", ["TOML"]),
}
BAD_ARGUMENTS = {
    "optimizer": (["taper-20", "-o", "cmaes"], ["cmaes", "cma-es"]),
    "option": (["taper-20", "-o", "random-search:bach=3"], ["bach", "batch"]),
    "option's value": (["taper-20", "-o", "random-search:batch=many"], ["batch", "integer"]),
    "problem": (["taper20"], ["taper20", "taper-20"]),
    "file": (["absent.toml"], ["absent.toml"]),
    "budget": (["taper-20", "--budget", "0"], ["budget", "at least 1"]),
    "seconds": (["taper-20", "--seconds", "nan"], ["seconds", "positive"]),
}


def refusal(arguments, capfd):
    with pytest.raises(SystemExit) as ended:
        main(arguments)
    printed = capfd.readouterr()
    assert (ended.value.code, printed.out) == (2, "")
    assert len(printed.err.strip().splitlines()) == 1
    return printed.err


@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_problem_file_gets_its_remedy(command, fault, tmp_path, monkeypatch, capfd):
    text, clues = BAD_FILES[fault]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text(text)
    message = refusal([command, "mine.toml"], capfd)
    assert all(clue in message for clue in ["mine.toml", *clues]), message
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize("fault", BAD_ARGUMENTS)
def test_a_bad_argument_gets_its_remedy(command, fault, tmp_path, monkeypatch, capfd):
    arguments, clues = BAD_ARGUMENTS[fault]
    monkeypatch.chdir(tmp_path)
    message = refusal([command, *arguments], capfd)
    assert all(clue in message for clue in clues), message
    assert not list(tmp_path.iterdir())


def test_list_shows_options_capabilities_citations_and_support(tmp_path):
    listed = strict_json(workbench("list", "--json", cwd=tmp_path).stdout)
    methods = {entry["name"]: entry for entry in listed["optimizers"]}
    assert listed["faults"] == []
    assert methods["random-search"]["options"]["batch"]["default"] == 64
    assert "Mohammed" in methods["trapezoid-ga"]["citation"]
    assert methods["iterative-fft"]["capabilities"]["structural"]
    assert "tradeoff-20" in methods["nsga2"]["supports"]
    assert "tradeoff-20" not in methods["de"]["supports"]
    text = workbench("list", cwd=tmp_path).stdout
    assert all(entry["name"] in text for entry in [*listed["problems"], *methods.values()])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("--help", ["numpy", "pydantic"]),
        ("list", ["scipy", "numba", "matplotlib", "pygad", "pymoo", "pyswarms", "cma", "finufft"]),
    ],
)
def test_heavy_libraries_load_only_when_used(command, unwanted):
    script = (
        "import sys, workbench.cli\n"
        f"try: workbench.cli.main([{command!r}])\n"
        f"finally: print(sorted(set(sys.modules) & set({unwanted})))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"
