"""The searches for counts, on chosen words in place of random ones."""

import numpy as np
import pytest
from scipy import stats

import stochcore as sc

LAWS = [
    *(("poisson", (mean,), stats.poisson(mean)) for mean in [0, 3, 39.9, 40, 77.7, 1023.9]),
    *(
        ("binomial", (n, p), stats.binom(n, p))
        for n, p in [(7, 0.75), (80, 0.5), (4095, 0.5), (3000, 0.9), (10**12, 1e-9)]
    ),
]


def stream_of(words):
    """The default engine gives s[0] + rotl(s[0] + s[3], 23), which is s[0] if s[3] is -s[0]."""
    engine = sc.engines.Xoshiro256(1)
    state = engine.state
    state["state"]["lanes"] = [[word, 1, 1, -word % 2**64] for word in words]
    engine.state = state
    return sc.Stream(engine)


@pytest.mark.parametrize(("name", "arguments", "law"), LAWS)
def test_each_count_owns_its_share_of_the_words(name, arguments, law):
    def draw(word):
        return getattr(stream_of([word] * 8), name)(*arguments)

    for start in [2**61, 2**63, 2**64 - 2**58]:
        count, ends = draw(start), []
        for outside in (-1, 2**64):
            inside = start
            while abs(outside - inside) > 2**12:
                middle = (inside + outside) // 2
                inside, outside = (middle, outside) if draw(middle) == count else (inside, middle)
            ends.append(inside)
        assert (ends[1] - ends[0]) / 2**64 == pytest.approx(law.pmf(count), rel=1e-10)


@pytest.mark.parametrize(("name", "arguments", "law"), LAWS)
def test_the_outermost_words_give_possible_counts_with_or_without_a_table(name, arguments, law):
    words = [0, 2**64 - 1, *(2**64 - 2**bit for bit in (14, 17, 20, 30, 40, 50))]
    searched = getattr(stream_of(words), name)(*arguments, size=8)
    looked_up = getattr(stream_of(words), name)(*arguments, size=512)
    assert np.array_equal(searched, looked_up[:8])
    assert law.pmf(searched).min() > 1e-22


def test_single_counts_are_the_same_once_they_come_from_a_table():
    stream, twin = sc.Stream(1), sc.Stream(1)
    others = [("binomial", (7, 0.25), None), ("binomial", (7, 0), None), ("poisson", (7,), None)]
    for name, arguments, _ in LAWS + others:
        singly = [getattr(stream, name)(*arguments) for _ in range(300)]
        assert singly == getattr(twin, name)(*arguments, size=300).tolist()
