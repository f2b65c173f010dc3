# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from gnuradio.mimo_harq import _core, phy
from support.signals import gaussian
from support.standard import constellation

VARIANCE = 0.3


def vectors(seed, rx, widths, count=37):
    rng = np.random.default_rng(seed)
    h = gaussian(rng, (count, rx, len(widths)))
    x = np.stack([phy.modulate(rng.integers(0, 2, (count, width))) for width in widths], 1)
    prior = rng.normal(0, 3, (count, len(widths), max(widths)))
    prior *= np.arange(max(widths)) < np.array(widths)[:, None]
    return np.einsum("nrt,nt->nr", h, x) + gaussian(rng, (count, rx), VARIANCE), h, prior


def enumerate_llrs(y, h, widths, prior):
    """Max-log over every vector that could have been sent."""
    tables = [constellation(width) for width in widths]
    choices = np.array(list(itertools.product(*(range(2**width) for width in widths))))
    x = np.stack([points[column] for (_, points), column in zip(tables, choices.T, strict=True)])
    bits = [labels[column] for (labels, _), column in zip(tables, choices.T, strict=True)]
    metric = -np.sum(np.abs(y[..., None] - h @ x) ** 2, axis=1) / VARIANCE
    for layer, width in enumerate(widths):
        metric += prior[:, layer, :width] @ bits[layer].T
    llr = np.zeros_like(prior)
    for layer, width in enumerate(widths):
        for bit in range(width):
            one = bits[layer][:, bit] == 1
            llr[:, layer, bit] = metric[:, one].max(1) - metric[:, ~one].max(1)
    return llr - prior


SHAPES = [
    (2, [10, 1]),
    (4, [4, 2, 4, 2]),
    (2, [6, 4]),
    (3, [1, 8, 2]),
    (2, [2, 4, 2]),
    (1, [2, 2]),
    (1, [8]),
]


@pytest.mark.parametrize("with_prior", [False, True])
@pytest.mark.parametrize("rank_one", [False, True])
@pytest.mark.parametrize(("rx", "widths"), SHAPES)
def test_unclipped_sphere_equals_enumeration(simd_target, rx, widths, rank_one, with_prior):
    y, h, prior = vectors(0, rx, widths)
    if rank_one:
        h = h[:, :, :1] * h[:, :1, :]
    ours = phy.detect(y, h, VARIANCE, widths, "sphere", prior if with_prior else None)
    np.testing.assert_allclose(ours, enumerate_llrs(y, h, widths, prior * with_prior), 5e-3, 0.03)


def test_clipping_changes_only_the_large_llrs():
    y, h, prior = vectors(1, 4, [4, 2, 4, 2])
    clipped = phy.detect(y, h, VARIANCE, [4, 2, 4, 2], "sphere", llr_clip=4)
    exact = enumerate_llrs(y, h, [4, 2, 4, 2], 0 * prior)
    np.testing.assert_allclose(clipped, exact.clip(-4, 4), atol=0.02)


def test_a_spent_node_budget_still_gives_mostly_right_bits():
    y, h, _ = vectors(2, 4, [2] * 4, 500)
    exact, cut = (phy.detect(y, h, VARIANCE, 2, "sphere", node_budget=n) for n in (10**6, 5))
    assert np.isfinite(cut).all()
    assert 0.9 < np.mean((cut > 0) == (exact > 0)) < 1


@pytest.mark.parametrize("widths", [[4, 4], [6, 2], [1, 8], [10, 2]])
def test_near_ml_is_exact_for_two_layers(simd_target, widths):
    y, h, prior = vectors(3, 2, widths)
    ours = phy.detect(y, h, VARIANCE, widths, "near-ml")
    np.testing.assert_allclose(ours, enumerate_llrs(y, h, widths, 0 * prior), 5e-3, 0.03)


def test_mmse_pic_matches_the_textbook(simd_target):
    y, h, prior = vectors(4, 4, [4] * 3)
    labels, points = constellation(4)
    chance = np.exp(prior @ labels.T)
    chance /= chance.sum(-1, keepdims=True)
    mean = chance @ points
    spread = chance @ np.abs(points) ** 2 - np.abs(mean) ** 2
    ours = phy.detect(y, h, VARIANCE, 4, "mmse-pic", prior)
    for n, layer in itertools.product(range(len(y)), range(3)):
        others = np.arange(3) != layer
        own, rest = h[n, :, layer], h[n][:, others]
        covariance = rest * spread[n, others] @ rest.conj().T + VARIANCE * np.eye(4)
        w = np.linalg.solve(covariance, own)
        sinr = np.vdot(w, own).real
        estimate = np.vdot(w, y[n] - rest @ mean[n, others]) / sinr
        metric = -sinr * np.abs(estimate - points) ** 2 + labels @ prior[n, layer]
        llr = [metric[bit == 1].max() - metric[bit == 0].max() for bit in labels.T]
        np.testing.assert_allclose(ours[n, layer], llr - prior[n, layer], 0.03, 0.1)


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
@pytest.mark.parametrize("method", _core.detector_names())
def test_a_dead_channel_gives_zeros_and_spares_its_neighbours(simd_target, method, value):
    y, h, _ = vectors(5, 4, [4] * 4)
    clean = phy.detect(y, h, VARIANCE, 4, method)
    h[::2] = value
    llr = phy.detect(y, h, VARIANCE, 4, method)
    assert not llr[::2].any()
    np.testing.assert_array_equal(llr[1::2], clean[1::2])


@pytest.mark.parametrize("method", _core.detector_names())
@pytest.mark.parametrize("variance", [1e-12, 1e-20, 1e-37])
def test_next_to_no_noise(method, variance):
    rng = np.random.default_rng(0)
    h, bits = gaussian(rng, (50, 4, 2)), rng.integers(0, 2, (50, 2, 4))
    y = np.einsum("nrt,nt->nr", h, phy.modulate(bits))
    np.testing.assert_array_equal(phy.detect(y, h, variance, 4, method) > 0, bits)
