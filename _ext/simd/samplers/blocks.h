/* What every sampler kernel works with.
 *
 * A kernel makes n <= SC_BLOCK variates. It works in whole vectors: `out`, the parameters and the
 * blocks taken from the source all have room up to the next multiple of WIDTH. */
#pragma once

#include "simd/words.h"

/* A parameter: a value per variate, or one vector of copies that every index is masked onto. */
typedef struct {
    const double *values;
    size_t varies; /* all ones, or zero; 1 makes the first two values alternate */
} parameter;

struct sc_call {
    sc_source *source;
    parameter parameters[SC_MAX_PARAMETERS];
    sc_count_table *table;
};

/* A kernel returns 0, or one of these. */
enum { STUCK = -1, WROTE_INTEGERS = 1 };
#define KERNEL(name) static int name(const sc_call *call, double *out, size_t n)

INLINE vdouble at(parameter p, size_t i) { return load(p.values + (i & p.varies)); }
INLINE int is_always(parameter p, double value) { return !p.varies && p.values[0] == value; }

INLINE size_t padded(size_t n) { return (n + WIDTH - 1) & ~(size_t)(WIDTH - 1); }

/* `each` words for each of n variates. */
INLINE void take_words(const sc_call *call, uint64_t *words, size_t n, size_t each) {
    if (n % WIDTH) memset(words + (padded(n) - WIDTH) * each, 0x55, sizeof(vword) * each);
    call->source->words(call->source->state, words, n * each);
}

INLINE void take_uniforms(const sc_call *call, double *uniforms, size_t n, size_t each) {
    for (size_t i = n * each; i < padded(n) * each; i++) uniforms[i] = 0.5;
    call->source->uniforms(call->source->state, uniforms, n * each);
}

/* Some engines can give 0, which has no logarithm and no quantile. */
INLINE vdouble nonzero(vdouble uniform) { return vmax(uniform, splat(0x1p-53)); }

INLINE void split_pairs(const uint64_t *pairs, uint64_t *first, uint64_t *second, size_t n) {
    size_t i = 0;
    do { /* n is positive; a compiler that cannot see so warns of unset blocks */
        vword even, odd;
        unzip(pairs + 2 * i, &even, &odd);
        store_words(first + i, even);
        store_words(second + i, odd);
    } while ((i += WIDTH) < n);
}

static void multiply(double *x, parameter scale, size_t n) {
    if (is_always(scale, 1)) return;
    FOR_VECTORS(i, n) store(x + i, at(scale, i) * load(x + i));
}

static void shift_and_scale(double *x, parameter shift, parameter scale, size_t n) {
    if (is_always(shift, 0) && is_always(scale, 1)) return;
    FOR_VECTORS(i, n) store(x + i, at(shift, i) + at(scale, i) * load(x + i));
}

enum { MOST_DOUBTS = 2 * SC_BLOCK }; /* a block of betas is two of gammas */

/* The variates of a block that a quick vector test could not accept. They are noted without a
 * branch, one byte per vector, and listed afterwards. */
typedef struct {
    unsigned char lanes[MOST_DOUBTS / WIDTH + 8];
    uint16_t index[MOST_DOUBTS];
} doubts;

INLINE void note_doubts(doubts *d, size_t i, vmask doubtful) {
    d->lanes[i / WIDTH] = (unsigned char)lanes_of(doubtful);
}

/* Fills d->index, and returns its length. */
INLINE size_t list_doubts(doubts *d, size_t n) {
    if (n == 1) return d->index[0] = 0, d->lanes[0] & 1;
    /* Groups of eight bytes that hold a doubt. Most hold none, which a branch would mispredict. */
    unsigned char groups[sizeof d->lanes / 8];
    size_t vectors = padded(n) / WIDTH, found = 0, count = 0;
    memset(d->lanes + vectors, 0, 8);
    for (size_t group = 0; group * 8 < vectors; group++) {
        groups[found] = (unsigned char)group;
        found += load_little_endian(d->lanes + group * 8) != 0;
    }
    for (size_t j = 0; j < found; j++) {
        size_t first = groups[j] * (size_t)8;
        uint64_t bits = load_little_endian(d->lanes + first);
        do {
            unsigned bit = lowest_set_bit(bits);
            size_t i = (first + bit / 8) * WIDTH + bit % 8;
            d->index[count] = (uint16_t)i;
            count += i < n;
        } while (bits &= bits - 1);
    }
    return count;
}
