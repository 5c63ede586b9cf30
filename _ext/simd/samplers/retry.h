/* The second pass of a default rejection sampler: the exact test, and fresh attempts.
 *
 * An attempt has a proposal word and a test word. The quick first pass reads only the top twelve
 * bits of the test word and assumes the worst of the others, which leaves them free for another
 * use. Here they are replaced by bits from the side generator. */
#pragma once

/* The least that the test's uniform can lie under 1, given its top twelve bits. */
INLINE vdouble test_room(vword test) {
    return (2 - 0x1p-12) - from_bits((test >> 12 & UINT64_C(0xFFF) << 40) | ONE_BITS);
}

/* Writes each attempt's variate, or NaN where it is rejected. a and b are the law's parameters. */
typedef void attempts(const uint64_t *proposals, const double *uniforms, const double *a,
                      const double *b, double *out, size_t n);

/* Each variate has `each` words: the first proposes and the last tests. */
APART static void retry(attempts *attempt, doubts *d, size_t count, const uint64_t *taken,
                        size_t each, parameter a, parameter b, double *out) {
    ALIGNED uint64_t sides[MOST_DOUBTS], words[MOST_DOUBTS];
    ALIGNED double uniforms[MOST_DOUBTS], as[MOST_DOUBTS], bs[MOST_DOUBTS], x[MOST_DOUBTS];
    for (size_t j = 0; j < count; j++) {
        uint64_t test = taken[d->index[j] * each + each - 1], hashed = test;
        words[j] = taken[d->index[j] * each];
        sides[j] = words[j] + sc_side_word(&hashed);
        uniforms[j] = sc_uniform_of((test & ~MANTISSA) | sc_side_word(&sides[j]) >> 12);
    }
    while (count) {
        for (size_t j = 0; j < padded(count); j++) {
            size_t from = j < count ? j : 0;
            words[j] = words[from];
            uniforms[j] = uniforms[from];
            as[j] = a.values[d->index[from] & a.varies];
            bs[j] = b.values[d->index[from] & b.varies];
        }
        attempt(words, uniforms, as, bs, x, count);
        size_t rejected = 0;
        for (size_t j = 0; j < count; j++) {
            out[d->index[j]] = x[j];
            d->index[rejected] = d->index[j];
            sides[rejected] = sides[j];
            rejected += x[j] != x[j];
        }
        count = rejected;
        for (size_t j = 0; j < count; j++) {
            words[j] = sc_side_word(&sides[j]);
            uniforms[j] = sc_uniform_of(sc_side_word(&sides[j]));
        }
    }
}
