"""The painter's pixel loops.

A `view` is ten numbers: an affine map (x, y) -> (v0·x + v1·y + v2, v3·x + v4·y + v5) to pixels from the top
left, then the left, top, right and bottom of the clipping box. A colour is RGBA packed like a pixel.
Indices are cast to unsigned, which spares the check for negative ones.
"""

import math

import numpy as np
from numpy import uint64 as u

from dynplot.drawing.canvas import TILE_HEIGHT, TILE_WIDTH
from dynplot.drawing.compiling import COLORS, FLOATS, PIXELS, TILES, array, helper, kernel
from dynplot.drawing.simd import LANES, blend_eight

Array = np.ndarray
SUBPIXELS = 8
SLICES = 4  # of a pixel column, in a trace
_SLICE = 256 // SLICES  # its share of a pixel's coverage
_FAR = 1e150  # pixels; squares of anything beyond would overflow
_BYTES = array("uint8", 1, writable=True)
_STEPS = array("int16", 1, writable=True)
_INDICES = array("uint32", 1, writable=True)


@helper
def _mix(under: int, over: int, weight: int) -> int:
    """`weight` runs from 0 to 256. Two channels are mixed in each multiplication."""
    under, over, rest = np.int64(under), np.int64(over), 256 - weight  # type: ignore[assignment]
    red_blue = ((under & 0xFF00FF) * rest + (over & 0xFF00FF) * weight + 0x800080) & 0xFF00FF00
    green_alpha = (((under >> 8) & 0xFF00FF) * rest + ((over >> 8) & 0xFF00FF) * weight + 0x800080) & 0xFF00FF00
    return red_blue >> 8 | green_alpha


@helper
def _blend(under: int, color: int, weight: int) -> int:
    return _mix(under, np.int64(color) | 0xFF000000, weight)  # type: ignore[arg-type]


@helper
def _opacity(color: int) -> int:
    alpha = int(np.int64(color)) >> 24
    return alpha + (alpha >> 7)


@helper
def _touch(tiles: Array, left: int, top: int, right: int, bottom: int) -> None:
    for row in range(top // TILE_HEIGHT, (bottom - 1) // TILE_HEIGHT + 1):
        for column in range(left // TILE_WIDTH, (right - 1) // TILE_WIDTH + 1):
            tiles[u(row), u(column)] = 1


@helper
def _project(view: Array, x: float, y: float) -> tuple[float, float]:
    return view[0] * x + view[1] * y + view[2], view[3] * x + view[4] * y + view[5]


@helper
def _within(value: float, low: float, high: float) -> float:
    """Clips a value; NaN gives `low`. Every float passes through here, or a like test, before it is an index."""
    return high if value > high else value if value > low else low


@helper
def _stamp(
    pixels: Array, tiles: Array, view: Array, mask: Array, left: int, top: int, color: int, opacity: int
) -> None:
    x0, y0 = max(left, int(view[6])), max(top, int(view[7]))
    x1, y1 = min(left + mask.shape[1], int(view[8])), min(top + mask.shape[0], int(view[9]))
    if x0 < x1 and y0 < y1:
        _touch(tiles, x0, y0, x1, y1)
        whole = x0 + (x1 - x0) // LANES * LANES
        for y in range(y0, y1):
            for x in range(x0, whole, LANES):
                blend_eight(pixels, y * pixels.shape[1] + x, mask, (y - top) * mask.shape[1] + x - left, color, opacity)
            for x in range(whole, x1):
                weight = (np.int64(mask[u(y - top), u(x - left)]) * opacity * 257 + 0x8000) >> 16
                pixels[u(y), u(x)] = _blend(pixels[u(y), u(x)], color, weight)


@kernel(PIXELS, TILES, PIXELS)
def restore(pixels: Array, tiles: Array, backdrop: Array) -> None:
    """Wipe the last frame's marks."""
    height, width = pixels.shape
    for row in range(tiles.shape[0]):
        start = 0
        for column in range(tiles.shape[1] + 1):
            if column == tiles.shape[1] or tiles[u(row), u(column)] != 1:
                if start < column:
                    for y in range(row * TILE_HEIGHT, min((row + 1) * TILE_HEIGHT, height)):
                        for x in range(u(start * TILE_WIDTH), u(min(column * TILE_WIDTH, width))):
                            pixels[u(y), x] = backdrop[u(y), x]
                start = column + 1
        for column in range(tiles.shape[1]):
            tiles[row, column] = 2 * (tiles[row, column] == 1)


@kernel(PIXELS, TILES, FLOATS, array("uint8", 2), int, int, COLORS)
def mask(pixels: Array, tiles: Array, view: Array, coverage: Array, left: int, top: int, colors: Array) -> None:
    _stamp(pixels, tiles, view, coverage, left, top, colors[0], _opacity(colors[0]))


@kernel(PIXELS, TILES, FLOATS, FLOATS, FLOATS, array("uint8", 4), COLORS, _BYTES)
def dots(
    pixels: Array, tiles: Array, view: Array, x: Array, y: Array, discs: Array, colors: Array, seen: Array
) -> None:
    """`discs` holds a disc's coverage for each offset within a pixel. `seen` is all zero, before and after."""
    reach, width = discs.shape[2] // 2, pixels.shape[1]
    # Dots of one colour soon saturate their pixel; in a huge cloud, most can then be skipped.
    crowded = len(x) > 3000 and len(colors) == 1
    enough = min(255, 1000 // (_opacity(colors[0]) + 1) + 1) if crowded else 0
    for i in range(len(x)):
        px, py = _project(view, x[i], y[i])
        if not (view[6] - reach < px < view[8] + reach and view[7] - reach < py < view[9] + reach):
            continue
        if crowded and view[6] <= px < view[8] and view[7] <= py < view[9]:
            place = u(int(py) * width + int(px))
            if seen[place] >= enough:
                continue
            seen[place] += 1
        fine_x, fine_y = int((px + reach) * SUBPIXELS), int((py + reach) * SUBPIXELS)
        color = colors[i] if len(colors) > 1 else colors[0]
        disc = discs[u(fine_y % SUBPIXELS), u(fine_x % SUBPIXELS)]
        left, top = fine_x // SUBPIXELS - 2 * reach, fine_y // SUBPIXELS - 2 * reach
        _stamp(pixels, tiles, view, disc, left, top, color, _opacity(color))
    if crowded:
        for row in range(int(view[7]), int(view[9])):
            for column in range(int(view[6]), int(view[8])):
                seen[u(row * width + column)] = 0


@kernel(PIXELS, TILES, FLOATS, FLOATS, FLOATS, FLOATS, float, COLORS, _BYTES, _INDICES)
def line(
    pixels: Array,
    tiles: Array,
    view: Array,
    x: Array,
    y: Array,
    fade: Array,
    width: float,
    colors: Array,
    cover: Array,
    touched: Array,
) -> None:
    """Coverage is gathered first and blended once, so joints and crossings are no darker than the rest.

    `fade` is empty, or holds the opacity at each point.
    """
    reach, stride, count = max(width, 1.0) / 2 + 0.5, pixels.shape[1], 0
    bx = by = math.nan
    for i in range(len(x)):
        ax, ay = bx, by
        bx, by = _project(view, x[i], y[i])
        dx, dy = bx - ax, by - ay
        length = dx * dx + dy * dy
        if not length < _FAR * _FAR:
            continue
        full, change = (255 * fade[i - 1], 255 * (fade[i] - fade[i - 1])) if len(fade) else (255.0, 0.0)
        inverse = 1 / length if length > 0 else 0.0
        run = dx / dy if abs(dy) > 1e-9 else 0.0
        # Each row is searched only where the stroke crosses it.
        spread = reach * math.sqrt(1 + run * run) if abs(dy) > 1e-9 else math.inf
        low, high = max(min(ax, bx) - reach, view[6] - 0.5), min(max(ax, bx) + reach, view[8] - 0.5)
        if not low < high:
            continue
        top = int(_within(min(ay, by) - reach + 0.5, view[7], view[9]))
        bottom = int(_within(max(ay, by) + reach + 0.5, view[7], view[9]))
        for row in range(top, bottom):
            ry = row + 0.5 - ay
            middle = ax + ry * run
            first = int(_within(middle - spread, low, high) + 0.5)
            last = int(_within(middle + spread, low, high) + 0.5)
            for column in range(first, last):
                rx = column + 0.5 - ax
                along = _within((rx * dx + ry * dy) * inverse, 0.0, 1.0)
                ex, ey = rx - along * dx, ry - along * dy
                level = int((full + along * change) * _within(reach - math.sqrt(ex * ex + ey * ey), 0.0, 1.0))
                place = u(row * stride + column)
                old = np.int64(cover[place])
                cover[place] = max(old, level)
                touched[u(count)] = row << 16 | column
                count += (old == 0) & (level > 0)
    color, opacity = colors[0], int(_opacity(colors[0]) * min(width, 1.0)) * 257
    for i in range(count):
        row, column = int(np.int64(touched[i])) >> 16, int(np.int64(touched[i])) & 0xFFFF
        place = u(row * stride + column)
        pixels[u(row), u(column)] = _blend(pixels[u(row), u(column)], color, (cover[place] * opacity + 0x8000) >> 16)
        tiles[u(row // TILE_HEIGHT), u(column // TILE_WIDTH)] = 1
        cover[place] = 0


@helper
def _slice_extents(view: Array, x: Array, y: Array, left: float, count: int, extents: Array) -> None:
    """Finds the highest and the lowest pixel that a line reaches in each of `count` slices, from `left` on."""
    for place in range(count):
        extents[0, place], extents[1, place] = math.inf, -math.inf
    bx = by = math.nan
    for i in range(len(x)):
        ax, ay = bx, by
        bx, by = (view[0] * x[i] + view[2] - left) * SLICES, view[4] * y[i] + view[5]
        if not abs(ax) + abs(ay) + abs(bx) + abs(by) < _FAR:
            continue
        low, high = min(ax, bx), max(ax, bx)
        for place in range(int(_within(low, 0.0, count)), int(_within(high + 1, 0.0, count))):
            enter, leave = ay, by
            if high - low > 1e-9:
                slope = (by - ay) / (bx - ax)
                enter, leave = ay + (max(low, place) - ax) * slope, ay + (min(high, place + 1) - ax) * slope
            extents[0, u(place)] = min(extents[0, u(place)], min(enter, leave))
            extents[1, u(place)] = max(extents[1, u(place)], max(enter, leave))


@helper
def _add_edge(steps: Array, y: float, lane: int, sign: int) -> None:
    """Adds where a slice's stretch starts or ends, so that running sums down the lane give each pixel's coverage."""
    row, later = int(y), int((y - int(y)) * _SLICE)
    steps[u(row * LANES + lane)] += sign * (_SLICE - later)
    steps[u((row + 1) * LANES + lane)] += sign * later


@kernel(PIXELS, TILES, FLOATS, FLOATS, FLOATS, float, COLORS, array("float64", 2, writable=True), _STEPS, _BYTES)
def trace(
    pixels: Array,
    tiles: Array,
    view: Array,
    x: Array,
    y: Array,
    width: float,
    colors: Array,
    extents: Array,
    steps: Array,
    cover: Array,
) -> None:
    """A line whose x never falls covers one stretch of each slice of a column. Columns are blended eight at a time.

    `extents` is scratch. `steps` and `cover` are all zero, before and after.
    """
    radius, left, right = _within(width, 1.0, 16.0) / 2, int(view[6]), int(view[8])
    reach, opacity = int(radius * SLICES), int(_opacity(colors[0]) * min(width, 1.0))
    _slice_extents(view, x, y, left - reach / SLICES, (right - left) * SLICES + 2 * reach, extents)
    for offset in range(2 * reach + 1):  # the round pen
        extents[2, offset] = math.sqrt(max(radius * radius - ((offset - reach) / SLICES) ** 2, 0.0))
    for block in range(left, right if pixels.shape[1] >= LANES else left, LANES):
        corner, top, bottom = min(block, pixels.shape[1] - LANES), int(view[9]), 0
        for place in range((block - left) * SLICES, (min(block + LANES, right) - left) * SLICES):
            upper, lower = math.inf, -math.inf
            for offset in range(2 * reach + 1):
                upper = min(upper, extents[0, u(place + offset)] - extents[2, u(offset)])
                lower = max(lower, extents[1, u(place + offset)] + extents[2, u(offset)])
            upper, lower = _within(upper, view[7], view[9]), _within(lower, view[7], view[9])
            if upper < lower:
                _add_edge(steps, upper, left + place // SLICES - corner, 1)
                _add_edge(steps, lower, left + place // SLICES - corner, -1)
                top, bottom = min(top, int(upper)), max(bottom, math.ceil(lower))
        if top < bottom:
            for place in range(u(top * LANES), u(bottom * LANES)):
                steps[place + u(LANES)] += steps[place]
                cover[place] = min(steps[place], 255)
            for row in range(top, bottom):
                blend_eight(pixels, row * pixels.shape[1] + corner, cover, row * LANES, colors[0], opacity)
            for place in range(u(top * LANES), u((bottom + 2) * LANES)):
                steps[place] = cover[place] = 0
            _touch(tiles, corner, top, corner + LANES, bottom)


@kernel(PIXELS, TILES, FLOATS, array("float64", 2), COLORS)
def boxes(pixels: Array, tiles: Array, view: Array, edges: Array, colors: Array) -> None:
    """`edges` has a row each for left, right, bottom and top."""
    for i in range(edges.shape[1]):
        ax, bx = view[0] * edges[0, i] + view[2], view[0] * edges[1, i] + view[2]
        ay, by = view[4] * edges[2, i] + view[5], view[4] * edges[3, i] + view[5]
        if math.isnan(ax) or math.isnan(bx) or math.isnan(ay) or math.isnan(by):
            continue
        left, right = max(min(ax, bx), view[6]), min(max(ax, bx), view[8])
        top, bottom = max(min(ay, by), view[7]), min(max(ay, by), view[9])
        if edges.shape[1] > 1:  # neighbours that share a pixel would show a seam
            left, right = (np.rint(left), np.rint(right)) if right - left >= 2 else (left, right)
            top, bottom = (np.rint(top), np.rint(bottom)) if bottom - top >= 2 else (top, bottom)
        if not (left < right and top < bottom):
            continue
        color = colors[i] if len(colors) > 1 else colors[0]
        x0, y0, x1, y1 = int(left), int(top), math.ceil(right), math.ceil(bottom)
        _touch(tiles, x0, y0, x1, y1)
        for row in range(y0, y1):
            weight = _opacity(color) * (min(row + 1.0, bottom) - max(row + 0.0, top))
            first = int(weight * (min(x0 + 1.0, right) - left) + 0.5)
            pixels[u(row), u(x0)] = _blend(pixels[u(row), u(x0)], color, first)
            inner = int(weight + 0.5)
            for column in range(x0 + 1, x1 - 1):
                pixels[u(row), u(column)] = _blend(pixels[u(row), u(column)], color, inner)
            if x1 - 1 > x0:
                last = int(weight * (right - x1 + 1) + 0.5)
                pixels[u(row), u(x1 - 1)] = _blend(pixels[u(row), u(x1 - 1)], color, last)


@helper
def _cross_row(winding: Array, left: float, right: float, rise: float, width: int) -> None:
    """Add an edge's passage through one row, so that the running sum along the row is each pixel's coverage."""
    span = right - left
    if span < 1e-6:
        span, right = 1e-6, left + 1e-6
    if left < 0:
        winding[0] += rise * (min(right, 0.0) - left) / span
    for column in range(int(_within(left, 0.0, width)), math.ceil(_within(right, 0.0, width))):
        a, b = max(left, column + 0.0), min(right, column + 1.0)
        part, beyond = rise * (b - a) / span, (a + b) / 2 - column
        winding[u(column)] += part * (1 - beyond)
        winding[u(column + 1)] += part * beyond


@kernel(PIXELS, TILES, FLOATS, array("float64", 2), array("float64", 2), COLORS, array("float32", 1, writable=True))
def polygons(pixels: Array, tiles: Array, view: Array, x: Array, y: Array, colors: Array, winding: Array) -> None:
    """Exact area coverage, a row at a time. `winding` is all zero, before and after."""
    corners = x.shape[1]
    for i in range(x.shape[0]):
        left = top = math.inf
        right = bottom = -math.inf
        total = 0.0
        for corner in range(corners):
            px, py = _project(view, x[i, corner], y[i, corner])
            left, right, top, bottom = min(left, px), max(right, px), min(top, py), max(bottom, py)
            total += abs(px) + abs(py)
        if not total < _FAR or right <= view[6] or left >= view[8] or bottom <= view[7] or top >= view[9]:
            continue
        x0, x1 = int(max(left, view[6])), math.ceil(min(right, view[8]))
        y0, y1 = int(max(top, view[7])), math.ceil(min(bottom, view[9]))
        color = colors[i] if len(colors) > 1 else colors[0]
        opacity = np.float32(_opacity(color))
        for row in range(y0, y1):
            low, high = math.inf, -math.inf
            bx, by = _project(view, x[i, corners - 1], y[i, corners - 1])
            for corner in range(corners):
                ax, ay = bx, by
                bx, by = _project(view, x[i, corner], y[i, corner])
                enter, leave = _within(ay, row + 0.0, row + 1.0), _within(by, row + 0.0, row + 1.0)
                if enter != leave:
                    run = (bx - ax) / (by - ay)
                    a, b = ax + (enter - ay) * run - x0, ax + (leave - ay) * run - x0
                    low, high = min(low, min(a, b)), max(high, max(a, b))
                    _cross_row(winding, min(a, b), max(a, b), leave - enter, x1 - x0)
            if low <= high:
                first, last = int(_within(low, 0.0, x1 - x0)), int(_within(high + 1, 0.0, x1 - x0))
                level = np.float32(0)
                for column in range(first, last):
                    level += winding[u(column)]
                    winding[u(column)] = 0
                    weight = int(min(abs(level), np.float32(1)) * opacity + np.float32(0.5))
                    pixels[u(row), u(x0 + column)] = _blend(pixels[u(row), u(x0 + column)], color, weight)
                winding[u(last)] = winding[u(last + 1)] = 0
                if first < last:
                    _touch(tiles, x0 + first, row, x0 + last, row + 1)


@kernel(PIXELS, TILES, PIXELS, int, int)
def picture(pixels: Array, tiles: Array, source: Array, left: int, top: int) -> None:
    """Lays a picture on the canvas, within which it must lie."""
    height, width = source.shape
    _touch(tiles, left, top, left + width, top + height)
    for y in range(height):
        common = np.uint32(0xFFFFFFFF)
        for x in range(width):
            common &= source[u(y), u(x)]
        if common >= 0xFF000000:
            for x in range(width):
                pixels[u(top + y), u(left + x)] = source[u(y), u(x)]
        else:
            for x in range(width):
                over = source[u(y), u(x)]
                pixels[u(top + y), u(left + x)] = _blend(pixels[u(top + y), u(left + x)], over, _opacity(over))


@kernel(PIXELS, TILES, PIXELS, TILES, int)
def fade_toward(pixels: Array, tiles: Array, other: Array, differing: Array, weight: int) -> None:
    """Mixes in another backdrop, in the tiles that were painted on and those in which it differs."""
    height, width = pixels.shape
    for row in range(tiles.shape[0]):
        start = 0
        for column in range(tiles.shape[1] + 1):
            if column < tiles.shape[1] and (tiles[row, column] == 1 or differing[row, column]):
                tiles[row, column] = 1
                continue
            for y in range(row * TILE_HEIGHT, min((row + 1) * TILE_HEIGHT, height)):
                for x in range(u(start * TILE_WIDTH), u(min(column * TILE_WIDTH, width))):
                    pixels[u(y), x] = _mix(pixels[u(y), x], other[u(y), x], weight)
            start = column + 1


@kernel(PIXELS, PIXELS, PIXELS, int)
def cross_fade(pixels: Array, first: Array, second: Array, weight: int) -> None:
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            pixels[y, x] = _mix(first[y, x], second[y, x], weight)
