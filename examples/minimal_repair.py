"""Do three machines wear out? Minimal repair, by adaptive rejection and ARMS within Gibbs.

A repair leaves a machine as old as it was, so by time t it expects (rate * t)^shape failures. The
shapes are uniform on (1, 4). The rates are gamma with a common shape b, scaled so that the mean
time to a first failure is MEAN_LIFE; and b - 2 is gamma. The failure times are made up.
"""

from math import gamma, lgamma, log, prod

from stochcore import mcmc

YEARS, MEAN_LIFE = 5, 1.5
FAILURES = [[1.9, 3.1, 3.8, 4.3, 4.7, 4.9], [0.8, 2.6, 4.1], [2.2, 3.5, 4.4, 4.8]]
B_SHAPE, B_RATE = 3, 0.5


def log_machine(times, rate, shape, b):
    """The log likelihood of one machine's failures, with the log prior of its rate."""
    hazards = len(times) * (log(shape) + shape * log(rate)) + (shape - 1) * log(prod(times))
    slope = MEAN_LIFE * (b - 1) / gamma(1 + 1 / shape)
    prior = b * log(slope) + (b - 1) * log(rate) - slope * rate - lgamma(b)
    return hazards - (rate * YEARS) ** shape + prior


def log_posterior(state):
    b = state["b"]
    machines = zip(FAILURES, state["rates"].tolist(), state["shapes"].tolist(), strict=True)
    prior = (B_SHAPE - 1) * log(b - 2) - B_RATE * b
    return prior + sum(log_machine(*machine, b) for machine in machines)


def posterior(draws):
    steps = {
        "rates": mcmc.AdaptiveRejection(log_posterior, low=0),  # log-concave, as shapes exceed 1
        "shapes": mcmc.ARMS(log_posterior, low=1, high=4),
        "b": mcmc.ARMS(log_posterior, low=2),
    }
    start = {"rates": [0.5] * 3, "shapes": [2] * 3, "b": 5}
    return mcmc.gibbs(steps, start, draws=draws, warmup=100, rng=1)


def main(draws=2000):
    chains = posterior(draws)
    print(chains)
    rates, shapes = chains.samples["rates"], chains.samples["shapes"]
    next_year = (rates * (YEARS + 1)) ** shapes - (rates * YEARS) ** shapes
    print(f"Failures expected next year: {mcmc.mean(next_year.sum(axis=2))}")


if __name__ == "__main__":
    main()
