"""Rhythms that are no heart's: a machine's, a runner's footsteps, or every second pulse."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dynplot.core.arrays import Bools, Floats


@dataclass(frozen=True)
class Rhythms:
    block: int = 8
    """Beats, whose median is one level of the pace."""
    machine_blocks: int = 6
    machine_drift: float = 0.0004
    """A heart's pace wanders by more from block to block, however little it varies from beat to beat."""
    machine_step: float = 0.01
    clock_errors: float = 2
    """Beats that stay within so many timing errors of a steady clock are a machine's too."""
    switch: float = 1.22
    """Between the levels on the two sides of a block, while each side is steady."""
    steady: float = 1.1
    glide_rows: int = 3
    glide_margin: float = 0.15
    """A heart passes from one level to the other through so many rows, each this far from both."""
    doubled: tuple[float, float] = (1.8, 2.2)
    slow_paces: float = 1.25
    slowest_step_ms: float = 620
    longest_hole_s: float = 15


RHYTHMS = Rhythms()


def _blocks(values: Floats, size: int) -> Floats:
    return values[: len(values) // size * size].reshape(-1, size)


def _by_row(by_block: Bools, size: int, rows: int) -> Bools:
    return by_block.take(np.arange(rows) // size, mode="clip") if len(by_block) else np.zeros(rows, bool)


def like_a_machine(ibi: Floats, errors: Floats | None = None) -> Bools:
    """Marks the rows whose pace is as steady as a pacemaker's, a scanner's or a lamp's, but for timing `errors`."""
    rule = RHYTHMS
    size = rule.block * rule.machine_blocks
    size = min(size, len(ibi) // rule.block * rule.block)
    if size < rule.block * rule.machine_blocks // 2:
        return np.zeros(len(ibi), bool)
    stretches = _blocks(ibi, size)
    levels = stretches.reshape(len(stretches), -1, rule.block).mean(axis=2)
    usual = np.median(levels, axis=1)
    drift = np.median(np.abs(levels - usual[:, None]), axis=1)
    machine = drift < rule.machine_drift * usual
    machine[machine] = np.median(np.abs(np.diff(stretches[machine])), axis=1) < rule.machine_step * usual[machine]
    if errors is not None:
        machine |= _wander(stretches) < rule.clock_errors * np.median(_blocks(errors, size), axis=1)
    return _by_row(machine, size, len(ibi))


def _wander(stretches: Floats) -> Floats:
    """How far each stretch's beats stray from a steady clock. Noise moves single beats; a heart's changes add up."""
    times, numbers = np.cumsum(stretches, axis=1), np.arange(stretches.shape[1])
    pace, start = np.polyfit(numbers, times.T, 1)
    return (times - start[:, None] - pace[:, None] * numbers).std(axis=1)


def switched(ibi: Floats, time: Floats, pace: float, *, pulse: bool) -> tuple[Bools, Bools]:
    """The rows of a rate that has suddenly halved or doubled; and, in a pulse, those that have leapt to footsteps."""
    rule = RHYTHMS
    levels = np.sort(_blocks(ibi, rule.block))[:, rule.block // 2]
    halved, steps = np.zeros(len(levels), bool), np.zeros(len(levels), bool)
    leaps = [edge for edge in _switches(levels, _blocks(time, rule.block)) if not _glides(ibi, levels, edge)]
    edges = [0, *leaps, len(levels)]
    for (start, edge), (_, stop) in pairwise(pairwise(edges)):
        sides = sorted([(levels[edge - 1], slice(start, edge)), (levels[edge + 1], slice(edge, stop))], key=_first)
        (fast, fast_rows), (slow, slow_rows) = sides
        if rule.doubled[0] < slow / fast < rule.doubled[1]:
            halved[slow_rows if slow > rule.slow_paces * pace else fast_rows] = True
        elif pulse and fast < rule.slowest_step_ms:
            steps[fast_rows] = True
    return _by_row(halved, rule.block, len(ibi)), _by_row(steps, rule.block, len(ibi))


def _glides(ibi: Floats, levels: Floats, edge: int) -> bool:
    """Whether successive rows lead step by step from the level before a block to that after it."""
    rule, before, after = RHYTHMS, levels[edge - 1], levels[edge + 1]
    progress = (ibi[(edge - 1) * rule.block : (edge + 2) * rule.block] - before) / (after - before)
    on_the_way = (np.abs(progress[1:] - 0.5) < 0.5 - rule.glide_margin) & (np.diff(progress) > 0)
    return bool(np.convolve(on_the_way, np.ones(rule.glide_rows)).max() == rule.glide_rows)


def _first(side: tuple[float, slice]) -> float:
    return side[0]


def _switches(levels: Floats, times: Floats) -> list[int]:
    """The blocks across which the pace leaps from one steady level to another."""
    rule, logs = RHYTHMS, np.log(levels)
    middle = np.arange(2, len(levels) - 2)
    leap = np.abs(logs[middle + 1] - logs[middle - 1])
    unrest = np.maximum(np.abs(logs[middle - 1] - logs[middle - 2]), np.abs(logs[middle + 2] - logs[middle + 1]))
    hole = times[middle + 1, 0] - times[middle - 1, -1] - rule.block * levels[middle] / 1000
    found = middle[(leap > np.log(rule.switch)) & (unrest < np.log(rule.steady)) & (hole < rule.longest_hole_s)]
    return found[np.diff(found, prepend=-2) > 1].tolist()
