import pytest

from tasks.tools.trace.working import figure


@pytest.mark.parametrize(
    ("value", "written"), [(-1e-05, "-0.00001"), (10.712134, "10.71213"), (1.4e9, "1400000000"), (0.0, "0")]
)
def test_a_figure_has_no_exponent(value, written):
    assert figure(value) == written
