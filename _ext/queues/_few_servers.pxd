# A window of a lone station with few servers. Their finishing times are kept sorted without a
# branch, and only those still present at the window's end become customers and events.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, intptr_t, uint64_t

from stochcore.des._event_list cimport Due, events_pop
from stochcore.queues._arrivals cimport new_customer
from stochcore.queues._memory cimport Link, insert_before, is_empty, unlink
from stochcore.queues._state cimport (
    COMPLETION, IN_SERVICE, WAITING, Cell, Customer, Departure, Model, recycle, schedule,
)
from stochcore.queues._window_sums cimport Sums, close_sums, count_finish, count_start, open_sums


cdef enum:
    FEW_SERVERS = 12  # with more, the event list is as quick
    IDLE = -1  # as a finishing time


cdef struct Desks:
    double finishes[FEW_SERVERS + 1]  # sorted, with ties in order of starting; then infinity
    double arrived[FEW_SERVERS]       # by server
    double waited[FEW_SERVERS]


# `order` names the server of each finishing time, in four bits each from the lowest.

cdef inline uint64_t replace_first(
    double* finishes, int64_t servers, uint64_t order, double finish
) noexcept nogil:
    cdef uint64_t place = 0
    cdef int64_t i
    for i in range(servers):
        place += finishes[i + 1] <= finish
        finishes[i] = min(max(finishes[i], finish), finishes[i + 1])
    place = 4 * min(place, <uint64_t>servers - 1)  # `finish` may have overflowed
    cdef uint64_t earlier = (<uint64_t>1 << place) - 1
    return (order >> 4 & earlier) | (order & 15) << place | (order >> 4 & ~earlier) << 4


cdef inline void take_over(Model* model, Desks* desks, int64_t servers) noexcept nogil:
    """Move those in service from the event list to servers numbered in order of finishing."""
    cdef int64_t i, idle = servers - <int64_t>model.events.size
    cdef Customer* customer
    cdef Due event
    for i in range(servers):
        desks.finishes[i] = IDLE
        if i >= idle:
            event = events_pop(&model.events)
            customer = <Customer*><intptr_t>event.payload
            desks.finishes[i] = event.time
            desks.arrived[i], desks.waited[i] = customer.arrived, customer.wait
            recycle(model, customer)
    desks.finishes[servers] = INFINITY


cdef inline Customer* stayer(Model* model, double arrived) except NULL nogil:
    cdef Customer* customer = new_customer(model, model.stations.cells, NULL)
    customer.entered = customer.arrived = arrived
    return customer


cdef inline int depart(
    Model* model, Sums* sums, const Desks* desks, size_t server, double time, Departure* departures
) except -1 nogil:
    departures[sums.gone].time = time
    return count_finish(model, sums, desks.waited[server], time - desks.arrived[server])


cdef inline int64_t serve_among_few(
    Model* model, int64_t servers, const double* arrivals, const double* needs, int count,
    double end, Departure* departures,
) except -1 nogil:
    """Do what `serve_window` does, but note only the times of the `departures`."""
    cdef Cell* cell = model.stations.cells
    cdef Sums sums = open_sums(model)
    cdef Link* line = &cell.line.members
    cdef Customer* customer
    cdef Desks desks
    cdef uint64_t order = 0xBA9876543210ULL
    cdef int64_t i = 0
    cdef double arrived, need, start
    take_over(model, &desks, servers)
    while desks.finishes[0] < end:
        if not is_empty(line):
            customer = <Customer*>line.next
            unlink(&customer.link)
            arrived, need = customer.arrived, customer.need
            recycle(model, customer)
        elif i < count:
            arrived, need = arrivals[i], needs[i]
            i += 1
        else:
            break
        if desks.finishes[0] >= 0:
            depart(model, &sums, &desks, order & 15, desks.finishes[0], departures)
        start = max(arrived, desks.finishes[0])
        desks.arrived[order & 15], desks.waited[order & 15] = arrived, start - arrived
        count_start(model, &sums, start - arrived)
        order = replace_first(desks.finishes, servers, order, start + need)

    for i in range(i, count):
        customer = stayer(model, arrivals[i])
        customer.need, customer.stage = needs[i], WAITING
        insert_before(line, &customer.link)
    for i in range(servers):
        if desks.finishes[i] >= end:
            customer = stayer(model, desks.arrived[order & 15])
            customer.total_wait = customer.wait = desks.waited[order & 15]
            customer.stage = IN_SERVICE
            schedule(model, desks.finishes[i], COMPLETION, customer)
        elif desks.finishes[i] >= 0:
            depart(model, &sums, &desks, order & 15, desks.finishes[i], departures)
        order >>= 4
    return close_sums(model, sums)
