"""The baselines: what a researcher would write by hand, with NumPy and PyGAD alone.

They use the pattern's symmetry and sample only u ≥ 0, so they are no slower than they need be.
"""

import numpy as np

SAMPLES_PER_LOBE = 32


def directions(aperture, reach=1.0):
    """From broadside to the rim."""
    return np.linspace(0.0, reach, round(SAMPLES_PER_LOBE * aperture * reach) + 1)


def peak_sidelobe_db(x, weights, u, half_width=np.inf):
    """The usual script: one candidate's pattern, beyond its first minimum or the half-width."""
    level = np.abs(np.exp(2j * np.pi * np.outer(u, x)) @ weights)
    first_minimum = np.argmax(np.diff(level) > 0)
    start = min(first_minimum, np.searchsorted(u, half_width))
    return 20 * np.log10(level[start:].max() / level[0])


def cosine_basis(x, u):
    """(N/2, k) the field of each mirrored pair of an even line, for the floor."""
    return 2 * np.cos(2 * np.pi * np.outer(x[len(x) // 2 :], u))


def floor(half_tapers, basis):
    """One real matrix product, with abs and max."""
    return np.abs(half_tapers @ basis).max(axis=1)


def trapezoid_ga(x, ramp, half_width, generations, seed):
    """A plain PyGAD script with the paper's settings. Returns its best level and its evaluations.

    The genes are one side's ramp, from the flat outwards. Its fitness is a stored real matrix.
    """
    import pygad

    u = np.union1d(directions(np.ptp(x)), [half_width])
    basis, edge = cosine_basis(x, u).T.copy(), np.searchsorted(u, half_width)
    flat, evaluations = np.ones(len(x) // 2 - len(ramp)), 0
    rng = np.random.default_rng(seed)

    def fitness(ga, genes, index):
        nonlocal evaluations
        evaluations += 1
        level = np.abs(basis @ np.concatenate([flat, genes]))
        start = min(np.argmax(np.diff(level) > 0), edge)
        return -20 * np.log10(level[start:].max() / level[0])

    def mutate(children, ga):
        steps = rng.normal(0, 0.05, children.shape) * (rng.random(children.shape) < 0.04)
        return np.clip(children + steps, 0, 1)

    ga = pygad.GA(
        initial_population=np.clip(ramp + rng.normal(0, 0.05, (50, len(ramp))), 0, 1),
        fitness_func=fitness,
        num_generations=generations,
        num_parents_mating=25,
        parent_selection_type="tournament",
        K_tournament=10,
        crossover_type="uniform",
        mutation_type=mutate,
        random_seed=seed,
        suppress_warnings=True,
    )
    ga.run()
    return -ga.last_generation_fitness.max(), evaluations


def iterative_fft(elements, steer_u, nulls, max_drr, sidelobe_db, iterations, points=4096):
    """The paper's seven steps on a half-wave line; `nulls` holds (u, dB)."""
    steering = np.exp(-1j * np.pi * steer_u * np.arange(elements))
    ceiling = np.full(points, 10 ** (sidelobe_db / 20))
    for u, depth_db in nulls:
        ceiling[round(u * points / 2)] = 10 ** (depth_db / 20)
    top = round(steer_u * points / 2)
    amplitude = np.random.default_rng(0).uniform(1 / max_drr, 1, elements)
    for _ in range(iterations):
        pattern = np.fft.ifft(amplitude * steering, points)
        level = np.abs(pattern)
        allowed = ceiling * level[top]
        over = level > allowed
        right = np.argmax(np.diff(level[top:]) > 0)
        over[top - right : top + right + 1] = False  # the main lobe is symmetric
        pattern[over] *= allowed[over] / level[over]
        amplitude = np.abs(np.fft.fft(pattern)[:elements])
        amplitude = np.maximum(amplitude / amplitude.max(), 1 / max_drr)
    return amplitude
