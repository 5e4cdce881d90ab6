from itertools import product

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


def test_ising_gives_the_papers_matrices():
    mu, cov = (part.to_numpy() for part in market(3))
    coupling, field = sbdash.Problem(mu, cov, gamma=3, bits=4).ising()
    m = papers_matrix(3, 4)
    assert coupling == pytest.approx(-1.5 * m @ cov @ m.T)
    assert field == pytest.approx(1.5 * m @ cov @ m.T @ np.ones(12) - m @ mu)


@pytest.mark.parametrize(
    "given",
    [
        {"bits": 1},
        {"gamma": 0},
        {"unit": [0.1, 0.02, 0.3, 0.05]},
        {"unit": 0.1, "benchmark": [0.3, 0.0, 0.5, 0.2], "gamma": 40},
        {"unit": 0.1, "cov": sbdash.FactorModel(np.arange(8).reshape(4, 2) / 30, 0.02)},
        {"current": [1, 0.5, 0, 9], "max_units": 3, "invested": (0, None), "self_financing": True},
    ],
)
def test_every_portfolios_utility_is_a_constant_less_half_its_energy(given):
    mu, cov = market(4)
    problem = sbdash.Problem(**{"mu": mu, "cov": cov, "gamma": 3, "bits": 2} | given)
    coupling, field = problem.ising()
    spins = np.array(list(product((-1, 1), repeat=len(field))))
    energies = -np.einsum("si,ij,sj->s", spins, coupling, spins) / 2 + spins @ field
    utilities = np.array([problem.utility(to_units(row, problem.bits)) for row in spins])
    assert np.ptp(utilities) > 0.01
    assert np.ptp(utilities + energies / 2) < 1e-12
    model = ising(problem)
    assert model.offset == pytest.approx(utilities[0] + energies[0] / 2)


@pytest.mark.parametrize(
    "given",
    [
        {"max_units": 2},
        {"min_units": 1},
        {"min_held": 2},
        {"max_short": 1},
        {"min_trade": 2},
        {"invested": (None, 2), "names": (1, None)},
        {"groups": {"first": ([0], 0, 1)}},
        {"exposures": {"beta": (1.0, None, 2)}},
        {"gross": 2, "turnover": 1, "max_trades": 1},
        {"linear_cost": 0.01, "quadratic_cost": 0.01, "fixed_cost": 0.01, "borrow_cost": 0.01},
        {"tax_lots": {0: [(1, 0.2, 0.15)]}, "max_gains": 0.1},
    ],
)
def test_ising_names_each_argument_that_it_cannot_hold(given):
    problem = sbdash.Problem([0.1, 0.2], np.eye(2), bits=2, current=[1, 0], **given)
    with pytest.raises(sbdash.InputError) as refusal:
        problem.ising()
    assert all(argument in str(refusal.value) for argument in given)


def test_ising_refuses_a_matrix_that_would_not_fit_in_memory():
    cov = sbdash.FactorModel(np.ones(5_000), 0.1)
    with pytest.raises(sbdash.InputError, match="fewer assets or bits"):
        sbdash.Problem(np.zeros(5_000), cov, bits=16).ising()
