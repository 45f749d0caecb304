import pytest

from testbed.stress import check_site

pytestmark = pytest.mark.slow


@pytest.mark.extended
@pytest.mark.parametrize("seed", [*range(2, 62), 300664])
def test_a_slice_of_the_stress_test_with_every_option(seed):
    assert check_site(seed)["gap"] <= 1e-5
