"""SimPy's own classes answer bad input as SimPy does, with whatever Python raises."""

from stochcore import simpy
from stochcore.simpy.monitoring import ProcessMonitor, ResourceMonitor
from tests.hardening.calls import call

AS_IN_SIMPY = (TypeError, ValueError, AttributeError, OverflowError)


def like_simpy(name, function, **arguments):
    return call(f"simpy.{name}", function, **arguments).raises(*AS_IN_SIMPY)


def running(make):
    """Make something in a new environment, and process its events."""

    def run(**arguments):
        env = simpy.Environment()
        make(env, **arguments)
        env.run()
        return env.now

    return run


def pause(env):
    yield env.timeout(1)


def ticking(until, ticks=5):
    def clock():
        for _ in range(ticks):
            yield env.timeout(1)

    env = simpy.Environment()
    env.process(clock())
    env.run(until)


def conditions(env, events):
    events = [env.timeout(1) if event is ... else event for event in events]
    return simpy.AllOf(env, events), simpy.AnyOf(env, events)


def resources(env, capacity):
    for cls in simpy.Resource, simpy.PriorityResource, simpy.PreemptiveResource:
        cls(env, capacity).request()


def stores(env, capacity):
    for cls in simpy.Store, simpy.PriorityStore, simpy.FilterStore:
        store = cls(env, capacity)
        store.put(simpy.PriorityItem(1, "item"))
        store.get()


def monitored(resource, side, quantiles, p):
    env = simpy.Environment()
    pump = simpy.Resource(env)
    monitor = ResourceMonitor(pump if resource is ... else resource, side=side, quantiles=quantiles)
    monitor.reset()
    pump.release(pump.request())
    env.run(until=1)
    return monitor.summary(), monitor.wait_quantile(p)


CALLS = [
    like_simpy("Environment.run", ticking, until=3.0).long(until=None, ticks=10**12),
    like_simpy(
        "RealtimeEnvironment simpy.Environment",
        lambda **settings: simpy.RealtimeEnvironment(**settings).peek(),
        initial_time=0.0,
        factor=1.0,
        strict=True,
    ),
    like_simpy("Event", lambda env: simpy.Event(env).succeed().ok, env=simpy.Environment()),
    like_simpy("Timeout", running(simpy.Timeout), delay=1.0, value=None).keeping("value"),
    like_simpy(
        "Process",
        running(
            lambda env, generator: simpy.Process(env, pause(env) if generator is ... else generator)
        ),
        generator=...,
    ),
    like_simpy("AllOf simpy.AnyOf", running(conditions), events=[..., ...]),
    like_simpy(
        "Resource simpy.PriorityResource simpy.PreemptiveResource", running(resources), capacity=1
    ),
    like_simpy(
        "Store simpy.PriorityStore simpy.FilterStore simpy.PriorityItem",
        running(stores),
        capacity=2.0,
    ),
    like_simpy(
        "Container",
        running(lambda env, **size: simpy.Container(env, **size).get(1)),
        capacity=5.0,
        init=2.0,
    ),
    call(
        "simpy.monitoring.ResourceMonitor simpy.monitoring.ResourceMonitor.reset "
        "simpy.monitoring.ResourceMonitor.summary simpy.monitoring.ResourceMonitor.wait_quantile",
        monitored,
        resource=...,
        side="put",
        quantiles=[0.5, 0.9],
        p=0.25,
    ),
    call(
        "simpy.monitoring.ProcessMonitor",
        lambda env: ProcessMonitor(env).waiting,
        env=simpy.Environment(),
    ),
]
