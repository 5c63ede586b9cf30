"""A stream's hold on its engine, its family of child streams, and its saved state."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport NAN, isnan

from stochcore._simd cimport kernels
from stochcore.engines._engine cimport Engine, source_over

import copy
import re
import reprlib
import struct

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from stochcore import _checks
from stochcore._pickling import kind_of, made
from stochcore.engines import Xoshiro256
from stochcore.engines._seeding import KeySequence, derive_key

STATE_VERSION = 1
STREAM_BYTES = 2048  # at the least, with its engine

cdef enum:
    WORTH_RELEASING_GIL = 1024

cdef Ready NONE_READY = Ready(NULL, NULL)


cdef void mirror_words(void* source, uint64_t* out, size_t n) noexcept nogil:
    cdef size_t i
    (<sc_source*>source).words((<sc_source*>source).state, out, n)
    for i in range(n):
        out[i] = ~out[i]


cdef void mirror_uniforms(void* source, double* out, size_t n) noexcept nogil:
    cdef size_t i
    (<sc_source*>source).uniforms((<sc_source*>source).state, out, n)
    for i in range(n):
        out[i] = 1 - max(out[i], 2.0**-53)


cdef bytes key_of(const uint64_t* four):
    return derive_key(b"", struct.pack("<4Q", four[0], four[1], four[2], four[3]))


cdef bytes label_of(name):
    if isinstance(name, str):
        return b"name:" + name.encode("utf-8", "surrogatepass")
    if isinstance(name, (int, np.integer)):
        return b"number:%d" % name
    raise TypeError(f"name must be a str or an int, got {name!r}")


cdef class StreamCore:
    def __init__(self, seed=None):
        if self._engine is not None:
            raise RuntimeError("a Stream cannot be initialised twice")
        cdef bint is_seed = seed is None or isinstance(seed, (int, np.integer, ISeedSequence))
        if is_seed:
            self.bind(Xoshiro256(seed), False, False)
        elif isinstance(seed, StreamCore):
            self.bind(seed.engine, seed._by_inversion, (<StreamCore>seed).mirrored)
        elif isinstance(seed, np.random.Generator):
            self.bind(seed.bit_generator, False, False)
        elif isinstance(seed, np.random.BitGenerator):
            self.bind(seed, False, False)
        else:
            raise TypeError(
                "seed must be an int, a SeedSequence, a Stream, a NumPy Generator or BitGenerator, "
                f"or None; got {seed!r}"
            )
        self.key_is_shared = not is_seed

        # The key comes from the engine's position, not its seed: jumped engines share a seed.
        cdef uint64_t next_words[4]
        with self._engine.lock:
            state = self._engine.state
            self.unmirrored.words(self.unmirrored.state, next_words, 4)
            self._engine.state = state
        self.key = key_of(next_words)

    cdef bind(self, engine, bint by_inversion, bint mirrored):
        self.bitgen = <bitgen_t*>PyCapsule_GetPointer(engine.capsule, "BitGenerator")
        if self.bitgen.next_uint64 == NULL or self.bitgen.next_double == NULL:
            raise TypeError(f"{engine!r} gives no random numbers")
        self.ready = &NONE_READY
        if isinstance(engine, Engine):
            self.unmirrored, self.lock = (<Engine>engine).source, engine.lock
            if (<Engine>engine).ready and not by_inversion:  # ready words feed the ziggurat
                self.ready = (<Engine>engine).ready
        else:
            self.unmirrored = source_over(self.bitgen)
        self.source = self.unmirrored
        if mirrored:
            self.source = sc_source(&self.unmirrored, mirror_words, mirror_uniforms, NAN)
        self._engine, self._by_inversion, self.mirrored = engine, by_inversion, mirrored
        self.spawned, self.children = 0, {}

    @property
    def engine(self):
        """The bit generator. The stream holds no words back, so the two are always in step."""
        if self._engine is None:
            raise RuntimeError("the Stream was never initialised")
        return self._engine

    cdef int draw(self, sc_request* request, double* out, size_t n) except -1 nogil:
        return self.take(request, out, n)

    cdef int words(self, uint64_t* out, size_t n) except -1 nogil:
        return self.take(NULL, out, n)

    cdef int take(self, sc_request* request, void* out, size_t n) except -1 nogil:
        cdef int status
        if self.exclusive or (self.lock is not None and self.lock.is_mine()):
            status = self.take_unlocked(request, out, n)
        else:
            with gil:
                status = self.take_locked(request, out, n)
        if status:
            raise RuntimeError("the method rejects every attempt: the engine is in a short cycle")
        return 0

    cdef int take_unlocked(self, sc_request* request, void* out, size_t n) noexcept nogil:
        if request:
            return kernels.draw(request, &self.source, <double*>out, n)
        self.source.words(self.source.state, <uint64_t*>out, n)
        return 0

    cdef int take_locked(self, sc_request* request, void* out, size_t n) except -2:
        cdef int status
        if self.lock is None:
            # The GIL is kept, since a fork while NumPy's lock is held would hang the child.
            with self.engine.lock:
                return self.take_unlocked(request, out, n)
        self.lock.take()
        if n < WORTH_RELEASING_GIL:
            status = self.take_unlocked(request, out, n)
        else:
            with nogil:
                status = self.take_unlocked(request, out, n)
        self.lock.give_back()
        return status

    cdef bytes own_key(self):
        # Two streams over one engine at one position must not have the same children. Like
        # Generator.spawn, each takes a number from the engine's seed sequence when it needs one.
        if self.key_is_shared:
            with self._engine.lock:
                seeds = self._engine.seed_seq
                if self.key_is_shared and hasattr(seeds, "n_children_spawned"):
                    if seeds.n_children_spawned:
                        self.key = derive_key(self.key, b"wrapper:%d" % seeds.n_children_spawned)
                    seeds.spawn(1)
                self.key_is_shared = False
        return self.key

    cdef StreamCore keyed(self, bytes key):
        """A new stream of the same kind as this one."""
        seed = KeySequence(key)
        engine = type(self.engine)(seed) if self.lock is None else self._engine._reseeded(seed)
        cdef StreamCore stream = type(self).__new__(type(self))
        stream.bind(engine, self._by_inversion, self.mirrored)
        stream.key = key
        return stream

    def child(self, name):
        """Return the child stream with this name, a str or an int.

        It is the same object each time, and its numbers depend on this stream's seed and the name
        alone, whatever was drawn before. Giving each input of a model its own child yields common
        random numbers.
        """
        label = label_of(name)
        if name not in self.children:
            self.children.setdefault(name, self.keyed(derive_key(self.own_key(), label)))
        return self.children[name]

    def spawn(self, n_children):
        """Return a list of new, independent streams; different ones at each call."""
        n_children = _checks.integer("n_children", n_children, high=2**31)
        _checks.room("n_children", n_children, n_children * STREAM_BYTES)
        first, streams = self.spawned, []
        self.spawned = first + n_children
        for i in range(n_children):
            streams.append(self._spawned(first + i))
            PyErr_CheckSignals()
        return streams

    def _spawned(self, index):
        """The stream that `spawn` gives at this place in its count. Changes nothing."""
        return self.keyed(derive_key(self.own_key(), b"spawn:%d" % index))

    def _fork(self):
        """A new stream keyed by the next four words, which an antithetic pair has in common."""
        cdef uint64_t drawn[4]
        cdef int i
        self.words(drawn, 4)
        if self.mirrored:
            for i in range(4):
                drawn[i] = ~drawn[i]
        return self.keyed(key_of(drawn))

    def antithetic_pair(self):
        """Return two new streams that sample by inversion, the second from 1 - U.

        Their children, and the models that run on them, are antithetic too.
        """
        cdef StreamCore first = self.spawn(1)[0]
        cdef StreamCore second = first.keyed(first.key)
        first.bind(first._engine, True, self.mirrored)
        second.bind(second._engine, True, not self.mirrored)
        return first, second

    def generator(self):
        """Return a `numpy.random.Generator` that draws from this stream's engine."""
        if self._by_inversion:
            raise ValueError(
                "an antithetic stream has no Generator, since NumPy does not sample by inversion"
            )
        return np.random.Generator(self.engine)

    def copy(self):
        """Return a twin that will give the same numbers and the same children."""
        return copy.deepcopy(self)

    def __copy__(self):
        return self.copy()

    @property
    def state(self):
        """The position of the stream and of its children, as a dict that can be assigned back."""
        children = {name: child.state for name, child in list(self.children.items())}
        return self._own_state() | {"engine": self.engine.state, "children": children}

    @state.setter
    def state(self, value):
        # A rehearsal on a twin leaves this stream as it was if the state is bad.
        (<StreamCore>self.copy()).load(value)
        self.load(value)

    def _own_state(self):
        spare = self.source.spare_normal
        sampling = "mirrored" if self.mirrored else "inversion" if self._by_inversion else "any"
        return {
            "version": STATE_VERSION,
            "key": self.own_key().hex(),
            "spawned": self.spawned,
            "sampling": sampling,
            "spare_normal": None if isnan(spare) else spare,
        }

    def _load_own(self, state, children):
        _checks.option("state['version']", state["version"], [STATE_VERSION])
        sampling = _checks.option("sampling", state["sampling"], ["any", "inversion", "mirrored"])
        if not (isinstance(state["key"], str) and re.fullmatch("[0-9a-f]{64}", state["key"])):
            raise ValueError(f"state['key'] must be 64 hexadecimal digits, got {state['key']!r}")
        self.bind(self.engine, sampling != "any", sampling == "mirrored")
        self.key, self.key_is_shared = bytes.fromhex(state["key"]), False
        self.spawned = _checks.integer("spawned", state["spawned"], high=None)
        self.children = children
        if state["spare_normal"] is not None:
            self.source.spare_normal = _checks.real("spare_normal", state["spare_normal"])

    cdef load(self, state):
        if not isinstance(state, dict):
            raise TypeError(f"state must be a dict, got {state!r}")
        try:
            self._load_own(state, self.children)
            position, saved = state["engine"], state["children"]
        except KeyError as missing:
            raise ValueError(f"the state of a Stream needs the entry {missing}") from None
        if not (isinstance(saved, dict) and all([isinstance(s, dict) for s in saved.values()])):
            raise TypeError(f"state['children'] must be a dict of dicts, got {reprlib.repr(saved)}")
        try:
            self._engine.state = position
        except (TypeError, ValueError) as error:
            raise type(error)(f"state['engine'] does not fit this stream: {error}") from None
        for name in [*saved, *(self.children.keys() - saved.keys())]:
            # A child made since the state was saved goes back to its beginning.
            unused = self.keyed(derive_key(self.key, label_of(name)))
            child = self.children.setdefault(name, unused)
            (<StreamCore>child).load(saved[name] if name in saved else unused.state)

    def __reduce__(self):
        return made, (kind_of(self), self.engine), (self._own_state(), dict(self.children))

    def __setstate__(self, saved):
        self._load_own(*saved)

    def __repr__(self):
        kind = ", mirrored" if self.mirrored else ", by inversion" if self._by_inversion else ""
        return f"<{type(self).__name__} on {type(self._engine).__name__}{kind}>"
