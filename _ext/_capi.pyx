"""The functions behind stochcore.h and the Numba extension. A handle is its object's address.

Each does the usual case itself and hands any other to the Python method, which gives the right
value for an antithetic stream and the right message for a bad argument.
"""

from cpython.pycapsule cimport PyCapsule_New
from libc.float cimport DBL_MAX
from libc.math cimport NAN, fabs, isnan
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset, strcmp

from stochcore._simd cimport kernels, sc_below, sc_quick_variate, sc_request
from stochcore.capi cimport (
    SC_API_VERSION,
    SC_NO_ITEM,
    ScApi,
    ScEventList,
    ScSampler,
    ScStream,
    ScTally,
    ScTimeWeighted,
)
from stochcore.des._event_list cimport (
    MAX_PRIORITY,
    MIN_PRIORITY,
    NO_EVENT,
    EventList,
    Events,
    events_cancel,
    events_next_time,
    events_peek,
    events_pending,
    events_pop,
    events_push,
)
from stochcore.distributions._sampler cimport Buffer, Sampler, draw as next_in_buffer
from stochcore.engines._engine cimport Ready
from stochcore.stats._accumulators cimport Path, Tally, TimeWeighted, moments_add, path_update
from stochcore.streams._core cimport StreamCore, next_exponential, next_normal, next_word
from stochcore.streams._recipe cimport Family, draw_many, draw_one, takes

from stochcore import _checks
from stochcore.streams import _families

cdef double SUMMABLE = _checks.SUMMABLE.high
cdef Family UNIFORM = _families.UNIFORM, NORMAL = _families.NORMAL
cdef Family EXPONENTIAL = _families.EXPONENTIAL, LOGNORMAL = _families.LOGNORMAL
cdef Family GAMMA = _families.GAMMA, BETA = _families.BETA, WEIBULL = _families.WEIBULL
cdef Family POISSON = _families.POISSON, BINOMIAL = _families.BINOMIAL


cdef void* handle_of(value, type kind, name) except NULL:
    if not isinstance(value, kind):
        raise TypeError(f"expected {name}, got {value!r}")
    return <void*>value


cdef ScStream* as_stream(value) except NULL:
    handle_of(value, StreamCore, "a stochcore.Stream")
    value.engine  # raises if there is none
    return <ScStream*><void*>value


cdef ScSampler* as_sampler(value) except NULL:
    return <ScSampler*>handle_of(value, Sampler, "what a law's sampler() returns")


cdef ScEventList* as_event_list(value) except NULL:
    return <ScEventList*>handle_of(value, EventList, "a stochcore.des.EventList")


cdef ScTally* as_tally(value) except NULL:
    return <ScTally*>handle_of(value, Tally, "a stochcore.Tally")


cdef ScTimeWeighted* as_time_weighted(value) except NULL:
    return <ScTimeWeighted*>handle_of(value, TimeWeighted, "a stochcore.TimeWeighted")


cdef double through_python(void* stream, Family family, double a, double b) except NAN with gil:
    return family.sample(<StreamCore>stream, (a, b), None, None, None)


cdef double by_inversion(void* stream, Family family, double a, double b) noexcept nogil:
    """For a family that has the kernel. Unlike a call to Python, it cannot be interrupted."""
    cdef sc_request request
    cdef double value = 0
    memset(&request, 0, sizeof(request))
    request.sampler = family.default
    while strcmp(request.sampler.method, "inversion"):
        request.sampler += 1
    request.constants[0], request.constants[1] = a, b
    (<StreamCore>stream).take_unlocked(&request, &value, 1)
    return value


cdef inline double sample(void* stream, Family family, double a, double b) except NAN nogil:
    if takes(family, a, b) and not (<StreamCore>stream)._by_inversion:
        return draw_one(<StreamCore>stream, family, a, b)
    return through_python(stream, family, a, b)


cdef api double sc_random(ScStream* stream) except NAN nogil:
    return sc_uniform(stream, 0, 1)


cdef api double sc_uniform(ScStream* handle, double low, double high) except NAN nogil:
    cdef void* stream = handle
    if not 0 <= high - low <= DBL_MAX:
        return through_python(stream, UNIFORM, low, high)
    if (<StreamCore>stream).mirrored:
        return draw_one(<StreamCore>stream, UNIFORM, low, high)
    cdef double u = (<StreamCore>stream).bitgen.next_double((<StreamCore>stream).bitgen.state)
    return low + (high - low) * u


cdef double any_normal(ScStream* stream, double mean, double sd) except NAN nogil:
    if not (fabs(mean) <= DBL_MAX and 0 <= sd <= DBL_MAX):
        return through_python(stream, NORMAL, mean, sd)
    if (<StreamCore><void*>stream)._by_inversion:
        return by_inversion(stream, NORMAL, mean, sd)
    return mean + sd * next_normal(<StreamCore><void*>stream)


cdef double any_exponential(ScStream* stream, double mean, double unused) except NAN nogil:
    if not 0 <= mean <= DBL_MAX:
        return through_python(stream, EXPONENTIAL, mean, 0)
    if (<StreamCore><void*>stream)._by_inversion:
        return by_inversion(stream, EXPONENTIAL, mean, 0)
    return mean * next_exponential(<StreamCore><void*>stream)


# Reached by a jump that leaves their errors to our caller, so the usual case needs no stack frame.
ctypedef double (*Draw)(ScStream*, double, double) noexcept nogil
cdef Draw other_normal = <Draw><void*>any_normal, other_exponential = <Draw><void*>any_exponential


cdef inline bint is_quick(void* stream, bint normal, double* x) noexcept nogil:
    cdef Ready* ready = (<StreamCore>stream).ready
    if ready.next >= ready.end:
        return False
    if normal:
        return sc_quick_variate(True, kernels.normal_layers, ready.next[0], x)
    return sc_quick_variate(False, kernels.exponential_layers, ready.next[0], x)


cdef api double sc_normal(ScStream* stream, double mean, double sd) except NAN nogil:
    cdef Ready* ready = (<StreamCore><void*>stream).ready
    cdef double x
    if is_quick(stream, True, &x) and sd >= 0 and fabs(mean + sd * x) <= DBL_MAX:
        ready.next += 1
        return mean + sd * x
    return other_normal(stream, mean, sd)


cdef api double sc_exponential(ScStream* stream, double mean) except NAN nogil:
    cdef Ready* ready = (<StreamCore><void*>stream).ready
    cdef double x
    if is_quick(stream, False, &x) and 0 <= mean <= DBL_MAX:
        ready.next += 1
        return mean * x
    return other_exponential(stream, mean, 0)


cdef api double sc_lognormal(ScStream* stream, double mu, double sigma) except NAN nogil:
    if not takes(LOGNORMAL, mu, sigma) or (<StreamCore><void*>stream)._by_inversion:
        return through_python(stream, LOGNORMAL, mu, sigma)
    cdef double x = mu + sigma * next_normal(<StreamCore><void*>stream)
    kernels.for_one.exp(&x, &x, 1)
    return x


cdef api double sc_gamma(ScStream* stream, double shape, double scale) except NAN nogil:
    return sample(stream, GAMMA, shape, scale)


cdef api double sc_beta(ScStream* stream, double a, double b) except NAN nogil:
    return sample(stream, BETA, a, b)


cdef api double sc_weibull(ScStream* stream, double shape) except NAN nogil:
    return sample(stream, WEIBULL, shape, 1)


cdef api int64_t sc_poisson(ScStream* stream, double mean) except -1 nogil:
    return <int64_t>sample(stream, POISSON, mean, 0)


cdef api int64_t sc_binomial(ScStream* stream, int64_t n, double p) except -1 nogil:
    return <int64_t>sample(stream, BINOMIAL, n, p)


cdef api int64_t sc_integer_below(ScStream* handle, int64_t bound) except -1 nogil:
    cdef void* stream = handle
    if bound <= 0 or (<StreamCore>stream).mirrored:
        with gil:
            return (<object>stream).integers(bound)
    return sc_below(next_word(<StreamCore>stream), bound)


cdef api int64_t sc_integer_between(
    ScStream* stream, int64_t low, int64_t high
) except SC_NO_ITEM nogil:
    if low == SC_NO_ITEM:
        raise ValueError("in compiled code low must be greater than -2**63")
    if low >= high or (<StreamCore><void*>stream).mirrored:
        with gil:
            return (<object><void*>stream).integers(low, high)
    return low + sc_below(next_word(<StreamCore><void*>stream), <uint64_t>high - <uint64_t>low)


cdef int fill_words(ScStream* handle, uint64_t* out, size_t n) except -1 nogil:
    return (<StreamCore><void*>handle).take_unlocked(NULL, out, n)


cdef int fill_standard(
    void* stream, Family family, double a, double b, double* out, size_t n
) except -1 nogil:
    if not (<StreamCore>stream)._by_inversion:
        return draw_many(<StreamCore>stream, family, a, b, out, n)
    with gil:
        return family.recipe(<StreamCore>stream, None, (a, b)).fill(<StreamCore>stream, out, n)


cdef int fill_random(ScStream* stream, double* out, size_t n) except -1 nogil:
    return fill_standard(stream, UNIFORM, 0, 1, out, n)


cdef int fill_normal(ScStream* stream, double* out, size_t n) except -1 nogil:
    return fill_standard(stream, NORMAL, 0, 1, out, n)


cdef int fill_exponential(ScStream* stream, double* out, size_t n) except -1 nogil:
    return fill_standard(stream, EXPONENTIAL, 1, 0, out, n)


cdef api double sc_draw(ScSampler* sampler) except NAN nogil:
    return next_in_buffer(&(<Sampler><void*>sampler).buffer)


cdef int fill(ScSampler* sampler, double* out, size_t n) except -1 nogil:
    cdef Buffer* buffer = &(<Sampler><void*>sampler).buffer
    cdef size_t count
    while n:
        if buffer.next == buffer.end:
            (<Sampler><void*>sampler).refill()
        count = min(n, <size_t>(buffer.end - buffer.next))
        memcpy(out, buffer.next, count * sizeof(double))
        buffer.next += count
        out, n = out + count, n - count
    return 0


cdef inline Events* events_of(ScEventList* handle) noexcept nogil:
    return &(<EventList><void*>handle).events


cdef api uint64_t sc_push(
    ScEventList* events, double time, int64_t item, int priority
) except 0 nogil:
    if item == SC_NO_ITEM:
        raise ValueError("item must be greater than -2**63")
    if isnan(time) or not MIN_PRIORITY <= priority <= MAX_PRIORITY:
        with gil:
            return (<object><void*>events).push(time, item, priority=priority)
    cdef uint64_t handle = events_push(events_of(events), time, priority, item)
    if handle == NO_EVENT:
        raise MemoryError()
    return handle


cdef api double sc_next_time(ScEventList* events) noexcept nogil:
    return events_next_time(events_of(events))


cdef int refuse_next_item(ScEventList* events) except -1 with gil:
    item = (<object><void*>events).peek()[1]
    raise TypeError(f"in compiled code an event's item must be a 64-bit integer, got {item!r}")


cdef api int64_t sc_peek(ScEventList* handle) except SC_NO_ITEM nogil:
    cdef Events* events = events_of(handle)
    cdef int64_t item = events_peek(events).payload if events.size else SC_NO_ITEM
    if item == SC_NO_ITEM:
        refuse_next_item(handle)
    return item


cdef api int64_t sc_pop(ScEventList* events) except SC_NO_ITEM nogil:
    sc_peek(events)
    return events_pop(events_of(events)).payload


cdef api bint sc_cancel(ScEventList* events, uint64_t handle) noexcept nogil:
    return events_cancel(events_of(events), handle)


cdef api bint sc_is_pending(ScEventList* events, uint64_t handle) noexcept nogil:
    return events_pending(events_of(events), handle)


cdef api size_t sc_pending(ScEventList* events) noexcept nogil:
    return events_of(events).size


cdef api int sc_add(ScTally* tally, double value) except -1 nogil:
    if fabs(value) <= SUMMABLE:
        moments_add(&(<Tally><void*>tally).moments, value)
    else:
        with gil:
            (<object><void*>tally).add(value)
    return 0


cdef api int64_t sc_count(ScTally* tally) noexcept nogil:
    return <int64_t>(<Tally><void*>tally).moments.weight


cdef api int sc_update(ScTimeWeighted* handle, double value, double time) except -1 nogil:
    cdef Path* path = &(<TimeWeighted><void*>handle).path
    if fabs(value) <= SUMMABLE and path.time <= time <= DBL_MAX:
        path_update(path, time, value)
    else:
        with gil:
            (<object><void*>handle).update(value, time=time)
    return 0


cdef api int sc_advance(ScTimeWeighted* handle, double time) except -1 nogil:
    return sc_update(handle, (<TimeWeighted><void*>handle).path.value, time)


cdef ScApi api_table = ScApi(
    SC_API_VERSION,
    as_stream, as_sampler, as_event_list, as_tally, as_time_weighted,
    sc_random, sc_uniform, sc_normal, sc_exponential, sc_lognormal, sc_gamma, sc_beta, sc_weibull,
    sc_poisson, sc_binomial, sc_integer_below,
    fill_words, fill_random, fill_normal, fill_exponential,
    sc_draw, fill,
    sc_push, sc_next_time, sc_peek, sc_pop, sc_cancel, sc_is_pending, sc_pending,
    sc_add, sc_count, sc_update, sc_advance,
)
table = PyCapsule_New(&api_table, "stochcore._capi.table", NULL)


# Numba's code takes a ready word or variate itself, and calls only when that is not enough.

NORMAL_LAYERS = <size_t>kernels.normal_layers
EXPONENTIAL_LAYERS = <size_t>kernels.exponential_layers


cdef api void* sc_ready(value) noexcept:
    """The address of two pointers: to the next 64 bits that are ready, and to their end."""
    if isinstance(value, Sampler):
        return &(<Sampler>value).buffer
    if isinstance(value, StreamCore):
        return (<StreamCore>value).ready
    return NULL


# A Numba function holds the locks of the streams and samplers passed to it, as NumPy's methods do.

cdef api int sc_hold(value) except -1:
    if isinstance(value, Sampler):
        (<Sampler>value).lock.take()
        try:
            sc_hold((<Sampler>value).stream)
        except BaseException:
            (<Sampler>value).lock.give_back()
            raise
    elif isinstance(value, StreamCore):
        as_stream(value)
        if (<StreamCore>value).lock is not None:
            (<StreamCore>value).lock.take()
    return 0


cdef api void sc_release(value) noexcept:
    if isinstance(value, Sampler):
        sc_release((<Sampler>value).stream)
        (<Sampler>value).lock.give_back()
    elif isinstance(value, StreamCore) and (<StreamCore>value).lock is not None:
        (<StreamCore>value).lock.give_back()
