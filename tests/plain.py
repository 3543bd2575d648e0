"""Plain dense sums and closed forms, which share no code with the product."""

import numpy as np
from scipy.optimize import minimize


def field(x, y, weights, u, v=0.0):
    """Σ w·exp(+j2π(xu + yv)), in the shape that u and v broadcast to."""
    u, v = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
    x, y, weights = np.broadcast_arrays(x, y, weights)
    total = np.zeros(u.shape, complex)
    for xn, yn, wn in zip(x, y, weights, strict=True):
        total += wn * np.exp(2j * np.pi * (xn * u + yn * v))
    return total


def level_db(x, y, weights, u, v=0.0, *, u0=0.0, v0=0.0):
    """Levels relative to the direction (u0, v0)."""
    ratio = abs(field(x, y, weights, u, v)) / abs(field(x, y, weights, u0, v0))
    return 20 * np.log10(np.maximum(ratio, 1e-10))


def line_peak_sidelobe_db(
    x, weights, *, u0=0.0, half_width=None, reach=1.0, element=None, samples=20_001
):
    """The highest sample that tops its neighbours, main beam aside, or lies beyond the half-width.

    `element(u, v)` is the element's field. None if there is no sidelobe.
    """
    edges = [] if half_width is None else [u0 - half_width, u0 + half_width]
    u = np.append(np.linspace(-reach, reach, samples), [u0, *edges])
    u = np.unique(np.round(u[abs(u) <= reach], 11))
    level = abs(field(x, 0.0, weights, u)) * (element(u, 0 * u) if element else 1.0)
    main = int(np.argmin(abs(u - u0)))
    level /= level[main]
    padded = np.pad(level, 1, constant_values=-1.0)
    while max(padded[main], padded[main + 2]) > level[main]:
        main += 1 if padded[main + 2] > padded[main] else -1
    counts = (level > padded[:-2]) & (level >= padded[2:])
    counts[max(main - 1, 0) : main + 1] = False
    if half_width is not None:
        counts |= abs(u - u0) >= half_width - 1e-10
    return float(20 * np.log10(level[counts].max())) if counts.any() else None


def planar_peak_sidelobe_db(
    x, y, weights, *, u0=0.0, v0=0.0, half_width=None, reach=1.0, element=None, samples=301
):
    """The same over the disc: the tops of a dense grid and of the rim, each polished by SciPy.

    `half_width` is a radius, or (u, v) for a box.
    """
    x, y, weights = np.broadcast_arrays(x, y, weights)

    def inside(point):
        return point * reach / max(np.hypot(*point), reach)

    def amplitude(u, v):
        phases = np.multiply.outer(u, x) + np.multiply.outer(v, y)
        return abs(np.exp(2j * np.pi * phases) @ weights) * (element(u, v) if element else 1.0)

    def climb(start):
        def loss(point):
            return -amplitude(*inside(point)) / scale + max(np.hypot(*point) - reach, 0.0)

        scale = amplitude(*start)
        simplex = start + np.array([[0, 0], [1, 0], [0, 1]]) * 0.1 / samples
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-10}
        return inside(minimize(loss, start, method="Nelder-Mead", options=options).x)

    axis = np.linspace(-reach, reach, samples)
    u, v = np.meshgrid(axis, axis)
    along_v, along_u = (np.exp(2j * np.pi * np.outer(axis, p)) for p in (y, x))
    grid = abs((along_v * weights) @ along_u.T) * (element(u, v) if element else 1.0)
    grid[np.hypot(u, v) > reach] = -1.0
    around = np.lib.stride_tricks.sliding_window_view(np.pad(grid, 1), (3, 3)).max(axis=(2, 3))
    turn = np.exp(2j * np.pi * np.arange(16 * samples) / (16 * samples))
    rim = amplitude(reach * turn.real, reach * turn.imag)
    rim_tops = reach * turn[(rim >= np.roll(rim, 1)) & (rim >= np.roll(rim, -1))]
    starts = np.append((u + 1j * v)[(grid >= around) & (grid > 0)], rim_tops)
    heights = amplitude(starts.real, starts.imag)

    best = 0.0
    if half_width is not None:
        edge = half_width * turn if np.isscalar(half_width) else _box(half_width, turn)
        edge = edge + complex(u0, v0)
        edge = edge[abs(edge) <= reach]
        best = amplitude(edge.real, edge.imag).max(initial=0.0)
    main = climb(np.array([u0, v0]))
    if half_width is not None and _is_beyond(main - (u0, v0), half_width):
        best = max(best, amplitude(*main))
    for index in np.argsort(-heights):
        if heights[index] < 0.9 * best:
            break
        top = climb(np.array([starts[index].real, starts[index].imag]))
        if np.hypot(*(top - main)) > 1e-3:
            best = max(best, amplitude(*top))
    return float(20 * np.log10(best / amplitude(u0, v0))) if best else None


def _is_beyond(offset, half_width):
    if np.isscalar(half_width):
        return np.hypot(*offset) >= half_width
    return (abs(offset) >= half_width).any()


def _box(half_width, turn):
    square = turn / np.maximum(abs(turn.real), abs(turn.imag))
    return half_width[0] * square.real + 1j * half_width[1] * square.imag


def directivity_dbi(x, y, weights, *, u0=0.0, v0=0.0):
    """The closed form for isotropic elements whose peak lies at (u0, v0)."""
    x, y, weights = np.broadcast_arrays(x, y, weights)
    coupling = np.sinc(2 * np.hypot(x[:, None] - x, y[:, None] - y))
    mean = (weights.conj() @ coupling @ weights).real
    return float(10 * np.log10(abs(field(x, y, weights, u0, v0)) ** 2 / mean))


def dolph_sidelobe_db(elements, half_width_u, spacing=0.5):
    """The lowest level that a line can keep beyond a half-width (Dolph, 1946)."""
    x0 = 1 / np.cos(np.pi * spacing * half_width_u)
    return float(-20 * np.log10(np.cosh((elements - 1) * np.arccosh(x0))))


def dolph_widths_deg(elements, sidelobe_db, spacing=0.5):
    """The half-power and first-null beamwidths of a Dolph-Chebyshev line at broadside."""
    order, ratio = elements - 1, 10 ** (abs(sidelobe_db) / 20)
    x0 = np.cosh(np.arccosh(ratio) / order)
    half_power = np.cosh(np.arccosh(ratio / np.sqrt(2) + 0j) / order).real  # above −3 dB too
    points = half_power, np.cos(np.pi / (2 * order))
    return tuple(
        float(2 * np.degrees(np.arcsin(np.arccos(point / x0) / (np.pi * spacing))))
        for point in points
    )


def shoulder(strength):
    """A Hann line with a second beam on its skirt, which has a top of its own above strength 1."""
    x, taper = (np.arange(16) - 7.5) / 2, np.hanning(18)[1:-1]
    second = np.exp(-2j * np.pi * x * 0.24)
    u = np.linspace(0.1, 0.23, 20_001)
    # Both fields are real, so the slope first touches zero at the least ratio of their slopes.
    falls, rises = (np.diff(field(x, 0, w, u).real) for w in (taper, taper * second))
    return x, taper * (1 + strength * (-falls / rises).min() * second)
