import pytest

from report.made_up import around, brief, run, runs, study
from workbench.radiation.regions import Ceiling, Cut
from workbench.report.publish import write_report

AWKWARD = (
    "<script>window.ran=1</script>",
    '"><img src=x onerror="window.ran=1">',
    "=1+1",
    "_under $\\nosuch{x}$ 50% & #",
    "[red]\x1b[2Jbold\x00 遺伝",
    "ga:" + "population=100," * 12,
)


@pytest.fixture(scope="session")
def awkward():
    return AWKWARD


@pytest.fixture(scope="session")
def crowded():
    """Fifteen methods on two problems, with every kind of run and name."""
    labels = [*AWKWARD, *(f"m{index}" for index in range(7))]
    outcomes = {label: around(-17 - index, 8) for index, label in enumerate(labels)}
    outcomes |= {"misses": [(-45, 2.0)] * 8, "crashes": ["failed"] * 8, "refuses": ["unsupported"]}
    first = brief(
        "../<i>one</i>", title="</title>" + AWKWARD[0], mask=(Ceiling(Cut(0.5, 0.6), -50),)
    )
    second = brief("Study", description=AWKWARD[1])
    return study(
        runs(outcomes, first, structural=["m6"], message=AWKWARD[0]),
        runs({"m0": around(-25, 8), "m1": around(-9.5, 8), "m2": around(-10.5, 8)}, second),
        [run("outside", (-60, 5.0), problem=first, source=AWKWARD[1])],
        published=(run("paper", -28.5, problem=first, source="a journal"),),
        bound_db=-30.0,
        title=AWKWARD[0],
        provenance={"Machine": AWKWARD[1]},
    )


@pytest.fixture(scope="session")
def crowded_page(crowded, tmp_path_factory):
    return write_report(crowded, tmp_path_factory.mktemp("report") / "out")
