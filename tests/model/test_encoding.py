import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sbdash
from sbdash.model.encoding import ising, to_spins, to_units
from tests.support.problems import market


@st.composite
def holdings(draw):
    bits = draw(st.integers(1, 16))
    return bits, draw(st.lists(st.integers(0, 2**bits - 1), min_size=1, max_size=6))


def papers_matrix(assets, bits):
    return np.kron(np.eye(assets), 2.0 ** np.arange(bits)[:, None])


@given(holdings())
@settings(derandomize=True, deadline=None)
def test_the_encoding_round_trips(case):
    bits, units = case
    spins = to_spins(units, bits)
    assert list(to_units(spins, bits)) == units
    assert list(papers_matrix(len(units), bits).T @ (spins + 1) / 2) == units


@given(holdings(), st.floats(0, 50))
@settings(derandomize=True, deadline=None)
def test_energy_and_utility_agree(case, gamma):
    bits, units = case
    problem = sbdash.Problem(*market(len(units)), gamma=gamma, bits=bits, unit=2.0**-bits)
    model = ising(problem)
    energy = model.energy(to_spins(units, bits))
    assert model.offset - energy / 2 == pytest.approx(problem.utility(units), abs=1e-10)


def test_coupling_and_field_are_the_papers():
    mu, cov = (part.to_numpy() for part in market(3))
    model, m = ising(sbdash.Problem(mu, cov, gamma=3, bits=4)), papers_matrix(3, 4)
    coupling = -1.5 * m @ cov @ m.T
    field = -coupling.sum(axis=1) - m @ mu
    spins = to_spins([5, 0, 14], 4)
    assert model.field == pytest.approx(field)
    assert model.coupling_deviation() == pytest.approx(coupling.std())
    assert model.energy(spins) == pytest.approx(-spins @ coupling @ spins / 2 + spins @ field)
