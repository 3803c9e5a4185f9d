"""Paints marks with extreme values, and fails if any pixel outside the axes changes. Run with bounds checks on."""

import numpy as np
from helpers import Drawn, axes_of

import dynplot as dp
from dynplot.drawing.marks import Trace

EXTREMES = [0, 1e-300, 1e3, 1e7, 2**31, 1e17, 2**63, 1e20, 1e149, 1e155, 1e308, np.inf, np.nan]


def wild(rng, *shape):
    extreme = rng.choice(EXTREMES, shape) * rng.choice([-1, 1], shape)
    return np.where(rng.random(shape) < 0.5, extreme, rng.uniform(-2, 12, shape))


class Wild(Drawn):
    def marks(self, window):
        if not window.index:
            return
        rng = np.random.default_rng(window.index)
        size = rng.choice([0, 0.01, 3, 200])
        yield dp.Line([-1e20, -1e17], [0.5, 0.5])
        yield dp.Line(*wild(rng, 2, 8), width=size)
        yield dp.Line(wild(rng, 4), 5.0, width=size)
        yield dp.Line(*wild(rng, 2, 8), width=size, alpha=wild(rng, 8))
        yield Trace(*wild(rng, 2, 8), width=size)
        yield dp.Arrow(*wild(rng, 4), bend=rng.normal(), width=size)
        yield dp.Points(*wild(rng, 2, rng.choice([5, 3500])), size=min(size, 20), alpha=wild(rng, 1))
        yield dp.Polygon(*wild(rng, 2, 3, 4), color=wild(rng, 3, 4))
        yield dp.Ellipse(*wild(rng, 4), angle=rng.uniform(0, 360), axes=True)
        yield dp.Span(*wild(rng, 2))
        yield dp.Cells(*wild(rng, 4, rng.choice([1, 4])))
        yield dp.Stretch(dp.Line(*wild(rng, 2, 6)), *wild(rng, 2))
        yield dp.Text(*wild(rng, 2), "edge", size=size)


np.seterr(all="ignore")
for axes in ({}, {"xlim": (10, 1), "yscale": "log", "ylim": (1, 10)}):
    scene = dp.Scene(dp.simulate(beats=50), Wild(**axes), timeline=dp.Fixed(20), size=(334, 186), clock=False)
    clean, (left, bottom, right, top) = scene.frame(0), np.rint(axes_of(scene, Wild)[0].bbox.extents).astype(int)
    outside = np.ones(clean.shape[:2], bool)
    outside[186 - top : 186 - bottom, left:right] = False
    for index in range(1, len(scene)):
        assert np.array_equal(scene.frame(index)[outside], clean[outside]), index
    assert np.array_equal(scene.frame(0), clean)
