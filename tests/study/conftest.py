import sys

import pytest

from study_support import problem_file


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    """Also forgets the helper modules of plugin files, as each test writes its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name, module in list(sys.modules.items()):
        if name == "kit" or str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture
def line(tmp_path):
    return problem_file(tmp_path)


@pytest.fixture
def no_report(monkeypatch):
    """Drawing takes longer than these studies do, and has tests of its own."""
    monkeypatch.setattr("workbench.api.compare.write_report", lambda study, folder: folder)


@pytest.fixture
def command(capfd):
    """Runs the command line in this process, and gives its status, stdout and stderr."""
    from workbench.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capfd.readouterr()

    return run
