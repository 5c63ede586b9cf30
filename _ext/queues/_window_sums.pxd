# The totals that a window of a lone station changes, few enough to stay in registers.

from libc.stdint cimport int64_t

from stochcore.queues._state cimport Account, Model, Totals
from stochcore.queues._statistics cimport keep_wait


cdef struct Sums:
    double wait, served_wait, served_sojourn  # carried on from the totals, so they round alike
    int64_t begun, delayed, on_time, gone, gone_delayed  # within the window
    double target_wait
    bint keeps_waits


cdef inline Sums open_sums(const Model* model) noexcept nogil:
    cdef const Account* account = &model.stations.cells.account
    return Sums(
        account.totals.wait_sum, account.totals.served_wait_sum, account.totals.served_sojourn_sum,
        0, 0, 0, 0, 0, account.target_wait, account.histogram != NULL,
    )


cdef inline int count_start(Model* model, Sums* sums, double wait) except -1 nogil:
    sums.wait += wait
    sums.begun += 1
    sums.delayed += wait > 0
    sums.on_time += wait <= sums.target_wait
    return keep_wait(model, &model.stations.cells.account, wait) if sums.keeps_waits else 0


cdef inline int count_finish(Model* model, Sums* sums, double wait, double sojourn) except -1 nogil:
    sums.served_wait += wait
    sums.served_sojourn += sojourn
    sums.gone += 1
    sums.gone_delayed += wait > 0
    return keep_wait(model, model.journeys, wait) if sums.keeps_waits else 0


cdef inline int64_t close_sums(Model* model, Sums sums) noexcept nogil:
    """Return the number who have gone."""
    cdef Totals* station = &model.stations.cells.account.totals
    cdef Totals* journey = &model.journeys.totals
    station.waits += sums.begun
    station.wait_sum = sums.wait
    station.delayed += sums.delayed
    station.on_time += sums.on_time
    station.served = journey.served = journey.waits = station.served + sums.gone
    station.served_wait_sum = journey.served_wait_sum = journey.wait_sum = sums.served_wait
    station.served_sojourn_sum = journey.served_sojourn_sum = sums.served_sojourn
    journey.delayed += sums.gone_delayed
    return sums.gone
