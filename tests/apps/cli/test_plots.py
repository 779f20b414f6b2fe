"""The pictures show the right things in the right places."""

import numpy as np
import pytest
from driver import DISC, ghostmg, skewed, write
from matplotlib.image import imread

FIRST_PANEL = np.s_[45:485, 100:540]
BLUE, ORANGE, RED = (20, 110, 190), (240, 170, 0), (235, 0, 0)


def picture(name="p.png"):
    return np.round(255 * imread(name))


def places(pixels, colour):
    """The x and y, from -1 to 1, of the first panel's pixels of that colour."""
    rows, columns = np.nonzero((pixels[FIRST_PANEL] == colour).all(axis=2))
    return columns / 220 - 1, 1 - rows / 220


def test_solution_is_drawn_in_the_domain():
    ghostmg("run", write(DISC), "--plot", "p.png", settings=["equation={}", "boundary[0].value=x + 2*y"])
    panel = picture()[FIRST_PANEL]
    assert (panel != 255).any(axis=2).mean() == pytest.approx(np.pi * 0.49 / 4, rel=0.03)
    green = panel[:, :, 1]  # rises along the colour scale
    assert green[120, 220] > green[220, 320] > green[220, 220] > green[220, 120] > green[320, 220]


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("command", ["run", "check"])
def test_picture_is_the_same_on_any_rank_count(command, dimension):
    for ranks in (1, 3):
        ghostmg(
            command,
            write(skewed(dimension)),
            "--plot",
            f"{ranks}.png",
            settings=["solver.min_unknowns_per_rank=1"],
            ranks=ranks,
        )
    one, three = picture("1.png")[FIRST_PANEL], picture("3.png")[FIRST_PANEL]
    assert (one.max(axis=2) - one.min(axis=2) > 100).sum() > 100
    assert np.abs(one - three).max() <= 1


def test_check_shows_each_condition_and_the_gap(ranks):
    settings = ["boundary[0].where=x < 0", "boundary[1]={type='neumann', where='y > 0'}"]
    ghostmg("check", write(DISC), "--plot", "p.png", settings=settings, status=2, ranks=ranks)
    (blue_x, _), (orange_x, orange_y), (red_x, red_y) = (places(picture(), c) for c in (BLUE, ORANGE, RED))
    assert blue_x.max() < 0.05
    assert min(orange_x.min(), orange_y.min(), red_x.min(), -red_y.max()) > -0.05
    assert np.hypot(red_x, red_y) == pytest.approx(0.7, abs=0.1)
