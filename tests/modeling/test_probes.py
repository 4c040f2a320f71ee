import numpy as np
import pytest

from modeling.errors import NoAnswerError
from modeling.probes import cs616, fit_curve, tomst, topp


def test_topps_published_values():
    assert topp([5, 10, 20, 25]) == pytest.approx([0.0798, 0.1883, 0.3454, 0.4004], abs=5e-5)


def test_the_cs616_curve_and_its_correction():
    assert cs616([25e-6] * 2, [293.15, np.nan]) == pytest.approx([0.2137] * 2)
    # At 10 °C, 25 µs stands for 25 + 10 x (0.526 - 1.3 + 0.85) = 25.76 µs.
    assert cs616(25e-6, 283.15) == pytest.approx(cs616(25.76e-6))


def test_the_tomst_correction_lies_between_those_of_air_and_water():
    assert tomst(2000, 297.15, soil="loam") == pytest.approx(-0.204 + 0.795968 - 0.291046437)
    assert tomst(2000 + 10 * 0.64108) < tomst(2000, 287.15) < tomst(2000 + 10 * 1.91133)


@pytest.mark.parametrize("degree", [1, 2])
def test_leave_one_out_errors_are_those_of_the_hat_matrix(degree):
    random = np.random.default_rng(1)
    x = random.uniform(0.05, 0.4, 9)
    y = 0.02 + 1.1 * x + random.normal(0, 0.01, 9)
    design = np.vander(x, degree + 1, increasing=True)
    hat = design @ np.linalg.pinv(design)
    fit = fit_curve(x, y, degree=degree)
    assert fit.coefficients == pytest.approx(np.linalg.pinv(design) @ y)
    assert y - fit.left_out == pytest.approx((y - hat @ y) / (1 - np.diag(hat)))
    assert fit.leave_one_out_rmse > fit.rmse


def test_an_offset_keeps_the_slope():
    fit = fit_curve([0.1, 0.2], [0.12, 0.24], degree=0)
    assert (*fit.coefficients, fit.leave_one_out_rmse) == pytest.approx((0.03, 1, 0.02))


@pytest.mark.parametrize("readings", [[0.1, 0.2], [0.2, 0.2, 0.3]])
def test_samples_that_cannot_fix_a_line_give_a_reason(readings):
    with pytest.raises(NoAnswerError):
        fit_curve(readings, readings)
