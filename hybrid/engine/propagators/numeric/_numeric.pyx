"""The base of propagators that read the variables' ranges."""

from hybrid.engine.propagators._domains cimport Domains, Propagator


cdef class Numeric(Propagator):
    def __init__(self, Domains domains not None, scope, bint fits=True):
        """`fits` is whether the scope has the length that the other arguments call for."""
        if domains.ranges == NULL or not fits:
            raise ValueError(f"the variables do not suit a {type(self).__name__}")
        Propagator.__init__(self, domains, scope)
