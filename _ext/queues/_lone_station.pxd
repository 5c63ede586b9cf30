# A shortcut for a network that is one plain station, where everyone who arrives is served.
#
# The event loop cannot foresee whether an arrival or a completion comes next, and pays for each
# wrong guess. Here no guess is needed: in order of arrival, each customer takes the server that
# comes free first, and the levels are integrated afterwards over the two sorted lists of times.
# The same sums are made in the same order, so a window of arrivals leaves the very state that
# the event loop would have left, and the loop takes over wherever a window cannot go.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, intptr_t, uint64_t
from libc.string cimport memcpy

from stochcore._cache cimport prefetch
from stochcore.des._event_list cimport (
    Due, events_cancel, events_get, events_next_time, events_pending, events_pop,
)
from stochcore.distributions._sampler cimport Buffer, draw
from stochcore.queues._arrivals cimport await_arrival, new_customer, next_arrival_time
from stochcore.queues._few_servers cimport FEW_SERVERS, serve_among_few
from stochcore.queues._memory cimport Link, insert_before, is_empty, reserve, unlink
from stochcore.queues._state cimport (
    COMPLETION, IN_SERVICE, UNLIMITED, WAITING, Account, Cell, Customer, Departure, Model, Source,
    recycle, schedule,
)
from stochcore.queues._statistics cimport integrate
from stochcore.queues._window_sums cimport Sums, close_sums, count_finish, count_start, open_sums


cdef enum:
    WINDOW = 256  # arrivals


cdef inline bint is_lone_station(const Model* model) noexcept nogil:
    if not model.station_count == model.class_count == model.source_count == 1:
        return False
    cdef const Source* source = model.sources
    cdef const Cell* cell = model.stations.cells
    return (
        not (model.recording or model.tracing or model.residents)
        and source.gaps != NULL and source.batch == NULL and source.patience == NULL
        and source.route.count == 1 and source.route.steps[0].following == NULL
        and cell.station.plain and cell.station.capacity == UNLIMITED
        and cell.fresh.patience == NULL and cell.fresh.balking == NULL
        and cell.route.count == 1 and cell.route.steps[0] == NULL
    )


cdef inline int list_arrivals(
    Source* source, double* times, int64_t most, double horizon
) except -1 nogil:
    """Continue from times[0]. Returns how many come before `horizon`; one more is written."""
    cdef double time = times[0]
    cdef int64_t came = 0, stop
    cdef double* gap
    while came < most and time < horizon:
        came += 1
        times[came] = time = next_arrival_time(source, time)
        if not source.rates.pieces:  # the gaps that are ready need no checks
            gap = source.gaps.next
            stop = min(most, came + (source.gaps.end - gap))
            while came < stop and time < horizon:
                came += 1
                times[came] = time = time + gap[0]
                gap += 1
            source.gaps.next = gap
    return came


cdef inline int draw_many(Buffer* buffer, double* out, int64_t count) except -1 nogil:
    cdef int64_t ready
    while count:
        out[0] = draw(buffer)  # which refills
        ready = min(count - 1, <int64_t>(buffer.end - buffer.next))
        memcpy(out + 1, buffer.next, ready * sizeof(double))
        buffer.next += ready
        out += 1 + ready
        count -= 1 + ready
    return 0


cdef inline double finish(Departure* departure, Due event) noexcept nogil:
    """Note a completion, and return its time. Customers are read later, so cache misses overlap."""
    departure.time = event.time
    departure.customer = <Customer*><intptr_t>event.payload
    prefetch(&departure.customer.wait)
    prefetch(&departure.customer.stage)
    return event.time


cdef inline int64_t serve_window(
    Model* model, int64_t servers, const double* arrivals, const double* needs, int count,
    double end, Departure* departures,
) except -1 nogil:
    """Handle the arrivals, and all services that begin or finish before `end`.

    Returns the number of `departures`, which come in order.
    """
    cdef Cell* cell = model.stations.cells
    cdef Sums sums = open_sums(model)
    cdef Link* line = &cell.line.members
    cdef Departure* departure = departures
    cdef Customer* customer
    cdef double start
    cdef bint full
    cdef int64_t i = 0
    while True:
        if not is_empty(line) and events_next_time(&model.events) < end:
            customer = <Customer*>line.next
            unlink(&customer.link)
        elif i < count:
            customer = new_customer(model, cell, NULL)
            customer.entered = customer.arrived = arrivals[i]
            customer.need = needs[i]
            i += 1
        else:
            break
        start = customer.arrived
        full = <int64_t>model.events.size == servers
        # Even with servers to spare, a pop and a push are cheaper together than apart.
        if events_next_time(&model.events) < (end if full else start):
            start = max(start, finish(departure, events_pop(&model.events)))
            departure += 1
        elif full:
            customer.stage = WAITING
            insert_before(line, &customer.link)
            continue
        customer.stage = IN_SERVICE
        customer.total_wait = customer.wait = start - customer.arrived
        count_start(model, &sums, customer.wait)
        schedule(model, start + customer.need, COMPLETION, customer)
    while events_next_time(&model.events) < end:
        finish(departure, events_pop(&model.events))
        departure += 1
    for i in range(departure - departures):
        customer = departures[i].customer
        count_finish(model, &sums, customer.wait, departures[i].time - customer.arrived)
        recycle(model, customer)
    return close_sums(model, sums)


cdef inline uint64_t bits_at(const double* time) noexcept nogil:
    """Non-negative floats sort as their bits do, and integers are compared sooner."""
    cdef uint64_t bits
    memcpy(&bits, time, sizeof(double))
    return bits


cdef inline void integrate_window(
    Account* account, double servers, const double* arrivals, const Departure* departures,
    int64_t events,
) noexcept nogil:
    """Merge two sorted lists of times, each of which ends with infinity."""
    cdef Account levels = account[0]
    cdef double[2] change = [-1, 1]
    cdef size_t came
    for _ in range(events):
        came = bits_at(arrivals) < bits_at(&departures.time)
        integrate(&levels, min(arrivals[0], departures.time))
        arrivals += came
        departures += 1 - came
        levels.present += change[came]
        levels.busy = min(levels.present, servers)
        levels.waiting = levels.present - levels.busy
    levels.totals.blocked_time = 0  # as it is, but now a compiler can leave it out of the loop
    account[0] = levels


cdef inline void catch_up(Model* model, int64_t came, int64_t gone) noexcept nogil:
    """Bring the rest of the state into line with the station's account."""
    cdef Cell* cell = model.stations.cells
    cdef Account* journey = model.journeys
    cell.account.totals.arrived += came
    cell.station.present = <int64_t>cell.account.present
    cell.station.waiting = <int64_t>cell.account.waiting
    cell.station.pools.occupied = cell.account.busy
    model.now = journey.since = cell.account.since
    model.guests += came
    model.guests_gone += gone
    model.completions += gone
    journey.present = cell.account.present
    journey.totals.present_time = cell.account.totals.present_time
    journey.totals.arrived = cell.account.totals.arrived


cdef inline int64_t run_window(Model* model) except -1 nogil:
    """Run up to WINDOW arrivals, and return the number of events; 0 if no window fits."""
    cdef Source* source = model.sources
    cdef Cell* cell = model.stations.cells
    # The last guest, and the one who would be too many, are left to the event loop.
    cdef int64_t room = min(<int64_t>WINDOW, model.max_present - cell.station.present - 1)
    if model.guest_limit:
        room = min(room, model.guest_limit - model.guests - 1)
    if room <= 0 or not events_pending(&model.events, source.arrival):
        return 0
    cdef double time = events_get(&model.events, source.arrival).time
    if time >= model.horizon:
        return 0
    events_cancel(&model.events, source.arrival)

    cdef double[WINDOW + 1] arrivals, needs
    arrivals[0] = time
    cdef int came = list_arrivals(source, arrivals, room, model.horizon)
    time = arrivals[came]
    draw_many(cell.fresh.service, needs, came)
    reserve(&model.departures, cell.station.present + came + 1, sizeof(Departure))
    cdef Departure* departures = <Departure*>model.departures.items
    cdef int64_t servers = <int64_t>min(cell.station.pools.available, <double>UNLIMITED)
    cdef double end = min(time, model.horizon)
    cdef int64_t gone
    if 0 < servers <= FEW_SERVERS:
        gone = serve_among_few(model, servers, arrivals, needs, came, end, departures)
    else:
        gone = serve_window(model, servers, arrivals, needs, came, end, departures)
    arrivals[came] = departures[gone].time = INFINITY
    integrate_window(&cell.account, servers, arrivals, departures, came + gone)
    catch_up(model, came, gone)
    await_arrival(model, source, time)
    return came + gone
