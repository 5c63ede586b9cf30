/* One draw by a default method, in a set of one lane. The commonest kernels are compiled again
 * here for n = 1 and constant parameters, which leaves none of their loops. */
#pragma once

#if WIDTH == 1
/* Single counts tend to come with the same parameters, so each thread keeps a table for the last. */
APART static sc_count_table *table_for(count_family family, double a, double b) {
    static THREAD_LOCAL struct { count_family family; double a, b; sc_count_table table; } last;
    if (last.family != family || last.a != a || last.b != b)
        last.family = family, last.a = a, last.b = b, last.table.draws = 0;
    return &last.table;
}

INLINE double one_count(count_family family, sc_call call, double a, double b) {
    uint64_t word;
    double value;
    take_words(&call, &word, 1, 1);
    call.table = table_for(family, a, b);
    int status = (family == POISSON ? poissons_of(&call, &word, &value, 1)
                                    : binomials_of(&call, &word, &value, 1));
    return status == WROTE_INTEGERS ? to_double(load_words(&value)) : value;
}

FLATTENED static double draw_one(const sc_sampler *sampler, sc_source *source, double a, double b) {
    double value, unused = 0;
    const sc_call call = {source, {{&a, 0}, {&b, 0}, {&unused, 0}, {&unused, 0}}, NULL};
#define SPECIALISE(name) if (sampler->kernel == name) return name(&call, &value, 1), value
    SPECIALISE(gamma_marsaglia_tsang);
    SPECIALISE(lognormal_ziggurat);
    SPECIALISE(weibull_ziggurat);
    SPECIALISE(beta_gamma_ratio);
    if (sampler->kernel == poisson_hybrid) return one_count(POISSON, call, a, b);
    if (sampler->kernel == binomial_hybrid) return one_count(BINOMIAL, call, a, b);
    sc_call passed = call; /* so that `call` never escapes, and stays constant above */
    return sampler->kernel(&passed, &value, 1), value;
}
#endif
