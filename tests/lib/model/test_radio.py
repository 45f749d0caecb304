import math

import pytest

import mplc_lib as mplc


def test_micaz_costs_follow_from_its_currents():
    radio = mplc.Radio.micaz(10)
    assert (radio.sense, radio.receive) == pytest.approx((60e-9, 236.4e-9))
    costs = radio.transmit([0, 0.9, 0.91, 10, 10.01]) * 1e9
    assert costs.tolist() == pytest.approx([102, 102, 118.8, 208.8, math.inf])
    assert mplc.Radio.first_order().transmit(10) * 1e9 == pytest.approx(60)


def test_a_link_takes_the_cheapest_level_that_reaches():
    radio = mplc.Radio(1, 1, (mplc.PowerLevel(5, 2), mplc.PowerLevel(1, 3)))
    assert radio.transmit([0.5, 4]).tolist() == [2, 2]


@pytest.mark.parametrize("method", ["exact", "paper-lp"])
def test_the_two_slope_radio(method):
    radio = mplc.read_radio("two-slope")
    assert radio.transmit([50, 100]) == pytest.approx([50e-9 + 25e-9, 50e-9 + 130e-9])
    curve = mplc.solve(
        mplc.Problem(mplc.Network([200], 2.13, 0, radio), [mplc.Level(1, [200], 0)]), method
    )
    assert curve.lifetime == pytest.approx(1000) and mplc.verify(curve)


@pytest.mark.parametrize(("name", "amplifier"), [("first-order", 100e-12), ("two-slope", 10e-12)])
def test_a_node_lives_for_as_many_rounds_as_the_literature_says(name, amplifier):
    network = mplc.Network([20], 0.5, 0, mplc.read_radio(name))
    problem = mplc.Problem(network, [mplc.Level(1, [20], 0)], rate=1, packet_size=4000)
    rounds = 0.5 / (4000 * (50e-9 + amplifier * 20**2))
    assert mplc.solve(problem).lifetime == pytest.approx(rounds)


def test_a_mica2_has_the_powers_of_its_source():
    radio, bits = mplc.read_radio("mica2"), 38_400
    milliwatts = [1000 * bits * level.transmit for level in radio.power_levels]
    assert milliwatts == pytest.approx([15.9, 22.2, 23.7, 26.7, 31.2, 44.4, 80.1])
    assert 1000 * bits * radio.receive == pytest.approx(22.2)
    assert radio.reach == pytest.approx(10 ** ((10 + 98 - 55) / 24), abs=0.6)
    assert mplc.read_radio("mica2-12.5m") == mplc.Radio.mica2(12.5)
