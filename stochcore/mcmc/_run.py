"""Building the chains of one run, running them, and looking them over."""

import queue
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np

from stochcore import _checks
from stochcore._background import next_from
from stochcore._checks import FloatArray
from stochcore.experiments._ctrl_c import ctrl_c_put_off
from stochcore.experiments._pools import cores
from stochcore.mcmc._chain import Chain, ConditionalMove, Density, Move
from stochcore.mcmc._chains import Chains
from stochcore.mcmc._diagnostics import ConvergenceWarning, doubts
from stochcore.mcmc._layout import Block, Key, Layout, Start, starts
from stochcore.mcmc._steps import Step, as_density
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike, fork

AnyStep: TypeAlias = Step | Callable[[Any, Stream], Any]

_LEAST_WARMUP = 1000
_BYTES_PER_CHAIN = 1 << 15  # mostly the buffers of its streams
_STUCK = 100  # rejections in a row, among them every attempt since the warm-up


def run(
    steps: Sequence[tuple[Key | None, AnyStep]],
    start: Start,
    *,
    draws: int,
    chains: int | None,
    warmup: int | None,
    thin: int,
    workers: int | None,
    rng: RngLike,
    at_random: bool = False,
) -> Chains:
    draws, thin = _checks.integer("draws", draws, low=1), _checks.integer("thin", thin, low=1)
    workers = _checks.workers(workers)
    warmup = None if warmup is None else _checks.integer("warmup", warmup, high=2**59)
    root = fork(rng)
    states = starts(start, chains, root.child("starts"))
    layout = Layout(states[0])
    points = [layout.flat(state) for state in states]
    _checks.room("draws", draws, 8 * len(states) * draws * len(layout.labels))
    _checks.room("chains", len(states), _BYTES_PER_CHAIN * len(states))
    plan = _plan(steps, layout)
    if warmup is None:
        wanted = [step._least_warmup(block) for block, step in plan if isinstance(step, Step)]
        warmup = max(_LEAST_WARMUP, draws // 4, *wanted)

    streams = [root._spawned(i) for i in range(len(states))]
    moves = [_moves(plan, warmup, stream) for stream in streams]
    walkers = [
        Chain(layout.form, point, [move for _, move in own], stream)
        for point, own, stream in zip(points, moves, streams, strict=True)
    ]
    out = np.empty((len(walkers), draws, len(layout.labels)))

    def run_one(i: int, checkpoint: Callable[[], None] | None) -> None:
        try:
            walkers[i].run(out[i], warmup, thin, at_random, checkpoint)
        except Exception as error:
            error.add_note(f"Raised in chain {i}, at {walkers[i].position()}")
            raise
        _refuse_if_stuck(i, walkers[i], moves[i])

    # Threads gain nothing while they take turns with the GIL.
    threads = 1 if any(move.calls_python for _, move in moves[0]) else workers
    _run_all(run_one, len(walkers), cores() if threads == -1 else threads)
    if doubt := doubts(out, layout.labels):
        warnings.warn(doubt, ConvergenceWarning, stacklevel=3)
    return Chains(out, layout.shapes, layout.labels, _rates(moves, len(layout.labels)), warmup)


def _plan(
    steps: Sequence[tuple[Key | None, AnyStep]], layout: Layout
) -> list[tuple[Block, AnyStep]]:
    # Steps with one function share one Density, so that each knows the value that the last left.
    densities: dict[int, Density] = {}
    plan, untouched = [], dict.fromkeys(layout.labels)
    for key, step in steps:
        block = layout.block(key)
        if isinstance(step, Step):
            density = as_density(step.log_density, len(layout.labels))
            block = step._bounded(block, densities.setdefault(id(step.log_density), density))
        elif not callable(step):
            raise TypeError(
                f"the entry of steps for {block.name} must be a function of (state, rng), or a "
                f"Metropolis, Slice, AdaptiveRejection or ARMS; got {step!r}"
            )
        plan.append((block, step))
        for label in block.labels:
            untouched.pop(label, None)
    if untouched:
        raise ValueError(f"steps must update every variable, but none has {next(iter(untouched))}")
    return plan


def _moves(
    plan: list[tuple[Block, AnyStep]], warmup: int, stream: Stream
) -> list[tuple[Block, Move]]:
    moves = []
    for i, (block, step) in enumerate(plan):
        if isinstance(step, Step):
            moves += step._moves(block, warmup, stream.child(i))
        else:
            moves.append((block, ConditionalMove(block, step)))
    return moves


def _run_all(
    run_one: Callable[[int, Callable[[], None] | None], None], n: int, threads: int
) -> None:
    if threads == 1:
        for i in range(n):
            run_one(i, None)
        return
    abandoned = threading.Event()
    # Ctrl-C inside `concurrent.futures.wait` could leave a future locked, and its worker with it.
    finished: queue.SimpleQueue[Future[None]] = queue.SimpleQueue()

    def checkpoint() -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    with ThreadPoolExecutor(threads, thread_name_prefix="stochcore") as pool:
        try:
            with ctrl_c_put_off():
                for i in range(n):
                    pool.submit(run_one, i, checkpoint).add_done_callback(finished.put)
            for _ in range(n):
                next_from(finished).result()
        finally:
            abandoned.set()


def _refuse_if_stuck(index: int, chain: Chain, moves: list[tuple[Block, Move]]) -> None:
    for block, move in moves:
        # An exact draw may rightly repeat, as that of an indicator does.
        if block.density is not None and move.changes == 0 and move.idle >= _STUCK:
            raise RuntimeError(
                f"chain {index} is stuck at {chain.position()}: its last {move.idle:,} updates "
                f"left {block.name} unchanged. Check the density, the start and the proposal."
            )


def _rates(moves: list[list[tuple[Block, Move]]], size: int) -> FloatArray:
    changes, attempts = np.zeros((2, size))
    for own in moves:
        for block, move in own:
            changes[block.places] += move.changes
            attempts[block.places] += move.attempts
    rates: FloatArray = changes / np.maximum(attempts, 1)
    return rates
