"""Estimators of the expected returns μ."""

import numpy as np

from sbdash.estimates.sample import Sample


class SampleMean:
    def estimate(self, sample: Sample) -> np.ndarray:
        return sample.periods * sample.mean


class LatestReturn:
    def estimate(self, sample: Sample) -> np.ndarray:
        return sample.periods * sample.latest


class ShrunkMean:
    """Bayes' estimates, with the cross-section of the means as the prior.

    A mean moves by its own sampling error, so a steady asset such as cash barely does.
    """

    def estimate(self, sample: Sample) -> np.ndarray:
        noise = sample.squares / sample.rows / sample.rows
        means = sample.mean[: sample.fitted]
        weights = self._prior_weights(noise[: sample.fitted])
        centre = np.average(means, weights=weights)
        total = noise + np.average((means - centre) ** 2, weights=weights)
        pull = np.divide(noise, total, out=np.zeros_like(noise), where=total > 0)
        return sample.periods * (sample.mean + pull * (centre - sample.mean))

    def _prior_weights(self, noise: np.ndarray) -> np.ndarray | None:
        return None


class RobustShrunkMean(ShrunkMean):
    """A noisy mean has less say in the prior, so a coin or a bad price cannot set it."""

    def _prior_weights(self, noise: np.ndarray) -> np.ndarray | None:
        # The lower median, so that of two assets the steadier one is the yardstick.
        usual = np.sort(noise)[(len(noise) - 1) // 2]
        return np.divide(usual, noise, out=np.ones_like(noise), where=noise > usual)
