from hybrid.engine.propagators._domains cimport Propagator


cdef class Numeric(Propagator):
    pass
