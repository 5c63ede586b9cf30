/* The gamma law (shape, scale) by Marsaglia and Tsang's method (2000), and the beta law (a, b).
 *
 * For a shape of at least 1, with d = shape - 1/3 and y = Z / (3 sqrt d), d (1 + y)^3 is kept with
 * probability e^-t, where t = 3d times the integral of s^3 / (1 + s) from 0 to y. A smaller shape
 * is raised by 1, and the result multiplied by U^(1 / shape). Each variate takes two words. */
#pragma once

INLINE vdouble gamma_offset(vdouble shape) {
    return shape + choose(less(shape, splat(1)), splat(2.0 / 3), splat(-1.0 / 3));
}

INLINE vdouble gamma_step(vdouble d) { return (1.0 / 3) / vsqrt(d); }

INLINE vdouble gamma_candidate(vdouble d, vdouble y) {
    vdouble root = 1.0 + y;
    return d * root * (root * root);
}

/* t <= (3d/4) y^4 / min(1, 1 + y), and e^-t >= 1 - t, where `room` is 1 less the uniform.
 * True, which leaves the exact test to decide, whenever 1 + y <= 0. */
INLINE vmask past_gamma_squeeze(vdouble d, vdouble y, vdouble room) {
    vdouble square = y * y;
    return at_most(room * vmin(splat(1), 1.0 + y), 0.75 * d * square * square);
}

static void gamma_attempts(const uint64_t *words, const double *uniforms, const double *shapes,
                           const double *unused, double *out, size_t n) {
    (void)unused;
    normals_of(words, out, n);
    FOR_VECTORS(i, n) {
        vdouble d = gamma_offset(load(shapes + i)), y = load(out + i) * gamma_step(d);
        vdouble u = load(uniforms + i);
        vmask positive = less(splat(-1), y);
        vdouble series = y * (1.0 - y * (0.5 - y * (1.0 / 3)));
        vdouble t = d * (3.0 * (series - vlog1p(choose(positive, y, splat(0)))));
        vmask kept = ~past_gamma_squeeze(d, y, 1.0 - u) | (positive & less(t, -vlog(u)));
        store(out + i, choose(kept, gamma_candidate(d, y), splat(NAN)));
    }
}

/* Gamma variates of the raised shapes, from n pairs of a proposal and a test word. */
static void raised_gammas(const uint64_t *pairs, parameter shape, double *out, size_t n) {
    doubts doubtful;
    size_t run = shape.varies >= WIDTH ? WIDTH : padded(n); /* of vectors with the same shapes */
    for (size_t first = 0; first < n; first += run) {
        vdouble d = gamma_offset(at(shape, first)), step = gamma_step(d);
        for (size_t i = first; i < first + run; i += WIDTH) {
            vword proposal, test;
            vmask in_wedge;
            unzip(pairs + 2 * i, &proposal, &test);
            vdouble y = quick_variates(NORMAL, proposal, pairs + 2 * i, 2, &in_wedge) * step;
            store(out + i, gamma_candidate(d, y));
            note_doubts(&doubtful, i, in_wedge | past_gamma_squeeze(d, y, test_room(test)));
        }
    }
    size_t count = list_doubts(&doubtful, n);
    if (count) retry(gamma_attempts, &doubtful, count, pairs, 2, shape, shape, out);
}

static int any_below_one(parameter shape, size_t n) {
    unsigned lanes = 0;
    FOR_VECTORS(i, shape.varies ? n : 1) lanes |= lanes_of(less(at(shape, i), splat(1)));
    return lanes != 0;
}

/* The U that lowers a raised shape again; 1 for a shape that was not raised. */
INLINE vdouble lowering_uniform(vdouble shape, const uint64_t *pairs) {
    vword proposal, test;
    unzip(pairs, &proposal, &test);
    return choose(less(shape, splat(1)), low_uniform_of(test), splat(1));
}

KERNEL(gamma_marsaglia_tsang) {
    ALIGNED uint64_t pairs[2 * SC_BLOCK];
    parameter shape = call->parameters[0];
    take_words(call, pairs, n, 2);
    raised_gammas(pairs, shape, out, n);
    if (any_below_one(shape, n)) {
        ALIGNED double power[SC_BLOCK];
        FOR_VECTORS(i, n) store(power + i, lowering_uniform(at(shape, i), pairs + 2 * i));
        log_of_root(power, shape, n);
        FOR_VECTORS(i, n) store(out + i, load(out + i) * vexp(load(power + i)));
    }
    multiply(out, call->parameters[1], n);
    return 0;
}

/* X / (X + Y) for gammas X and Y, which are drawn in turn. With tiny shapes both would underflow,
 * so only the ratio of their lowering factors is applied, to whichever it makes smaller. */
KERNEL(beta_gamma_ratio) {
    ALIGNED uint64_t pairs[2 * MOST_DOUBTS];
    ALIGNED double in_turn[MOST_DOUBTS], gammas[MOST_DOUBTS], logs[MOST_DOUBTS];
    parameter a = call->parameters[0], b = call->parameters[1];
    parameter shapes = {in_turn, a.varies | b.varies | 1};
    size_t both = 2 * padded(n);
    for (size_t i = 0; i < (shapes.varies > 1 ? padded(n) : WIDTH); i++)
        in_turn[2 * i] = a.values[i & a.varies], in_turn[2 * i + 1] = b.values[i & b.varies];
    take_words(call, pairs, n, 4);
    raised_gammas(pairs, shapes, gammas, both);
    int lowers = any_below_one(a, n) || any_below_one(b, n);
    FOR_VECTORS(i, lowers ? both : 0)
        store(logs + i, vlog(lowering_uniform(at(shapes, i), pairs + 2 * i)));
    FOR_VECTORS(i, n) {
        vword first, second;
        unzip(gammas + 2 * i, &first, &second);
        vdouble x = from_bits(first), y = from_bits(second);
        if (lowers) {
            unzip(logs + 2 * i, &first, &second);
            vdouble least = vmin(at(a, i), at(b, i));
            vdouble log_x = from_bits(first) * (least / at(a, i));
            vdouble log_ratio = (log_x - from_bits(second) * (least / at(b, i))) / least;
            vdouble factor = vexp(-vabs(log_ratio));
            vmask x_smaller = less(log_ratio, splat(0));
            x *= choose(x_smaller, factor, splat(1));
            y *= choose(x_smaller, splat(1), factor);
        }
        x *= 0.5, y *= 0.5; /* so that the sum cannot overflow */
        store(out + i, x / (x + y));
    }
    return 0;
}
