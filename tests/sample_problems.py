"""Small problems and a scripted optimizer, for tests of the host."""

from collections.abc import Callable

from workbench import Optimizer, load_problem


def line(elements=10, **keys):
    return {"kind": "linear", "elements": elements, **keys}


def tables(*controls, geometry=None, beam=None, constraints=(), objectives=("peak-sidelobe",)):
    return {
        "geometry": geometry or line(),
        "beam": {"half_width_u": 0.25} if beam is None else beam,
        "controls": list(controls) or [{"kind": "amplitude"}],
        "constraints": list(constraints),
        "objectives": [{"kind": each} if isinstance(each, str) else each for each in objectives],
    }


def problem(*controls, **parts):
    return load_problem(tables(*controls, **parts))


class Scripted(Optimizer):
    """Does whatever the test says."""

    name = "scripted"
    handles_several_objectives = True
    script: Callable

    def search(self, run):
        self.script(run)


def submitting(*batches):
    return Scripted(script=lambda run: [run.evaluate(batch) for batch in batches])
