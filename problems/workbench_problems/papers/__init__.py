"""The papers that `workbench papers` puts on trial. Each one's experiments load when it is run."""

from collections.abc import Callable
from importlib import import_module

from workbench import Findings, Paper, hookimpl

_NEUTRAL_GROUND = "shootout-24"


def _experiments(module: str) -> Callable[[], Findings]:
    def reproduce() -> Findings:
        findings: Findings = import_module(f"{__name__}.{module}").reproduce()
        return findings

    return reproduce


@hookimpl
def workbench_papers() -> list[Paper]:
    return [
        Paper(
            name="trapezoid",
            citation="J. R. Mohammed, Array Pattern Synthesis Using a New Adaptive Trapezoid "
            "Window Function for Sidelobe Suppression and Nulls Control",
            reproduce=_experiments("trapezoid"),
            optimizer="trapezoid-ga",
            problems=("trapezoid-40", "trapezoid-40-null", _NEUTRAL_GROUND),
        ),
        Paper(
            name="iterative-fft",
            citation="B. C. Mahato, G. K. Mahanti and A. K. Panda, Null Synthesis of Scanned "
            "Linear Array Antenna with Minimum Side Lobe Level and Fixed Dynamic Range Ratio "
            "Using Iterative Fast Fourier Transform",
            reproduce=_experiments("iterative_fft"),
            optimizer="iterative-fft",
            problems=("scanned-20-nulls", "scanned-22-wide-null", _NEUTRAL_GROUND),
        ),
        Paper(
            name="cancellation",
            citation="J. R. Mohammed, A New Antenna Array Pattern Synthesis Method with Sidelobe "
            "Control",
            reproduce=_experiments("cancellation"),
            optimizer="sidelobe-cancellation",
            problems=("taper-20", _NEUTRAL_GROUND),
        ),
        Paper(
            name="rings",
            citation="M. Dessouky, H. Sharshar and Y. Albagory, Efficient Sidelobe Reduction "
            "Technique for Small-Sized Concentric Circular Arrays, Progress In Electromagnetics "
            "Research 65, 2006",
            reproduce=_experiments("rings"),
            optimizer="centre-feed",
            problems=("rings-121", _NEUTRAL_GROUND),
        ),
        Paper(
            name="aperiodic",
            citation="W. C. Barott and P. G. Steffes, Grating Lobe Reduction in Aperiodic Linear "
            "Arrays of Physically Large Antennas, IEEE Antennas and Wireless Propagation "
            "Letters 8, 2009",
            reproduce=_experiments("aperiodic"),
            optimizer="aperiodic-ga",
            problems=("aperiodic-16", _NEUTRAL_GROUND),
        ),
    ]
