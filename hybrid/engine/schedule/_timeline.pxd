# What is left over time of a *bank*: resources that share a word, each with a guard bit above its
# amount. One subtraction takes a demand from them all, and clears the guard of any that lacks it.

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memmove


cdef struct Segment:
    int64_t begin  # it lasts until the next one's
    uint64_t room

cdef struct Timeline:
    uint64_t full, guards
    # It has either segments, of which the last only marks the end of time,
    Segment* segments
    int count, latest  # and the one where the latest fit was found
    # or a slot for each unit of time, which is quicker for short tasks.
    uint64_t* slots
    int64_t origin, used


cdef inline int segment_at(const Timeline* line, int64_t time) noexcept nogil:
    cdef int low = 0, size = line.count - 1, half
    while size > 1:
        half = size >> 1
        low += half if line.segments[low + half].begin <= time else 0
        size -= half
    return low


cdef inline int64_t first_fit(Timeline* line, uint64_t amount, int64_t time, int64_t length,
                              bint stops, int64_t* work) noexcept nogil:
    # The first time from `time` on with room for so long. With `stops`, just past the first lack.
    cdef const uint64_t* slots = line.slots
    cdef uint64_t guards = line.guards
    cdef int64_t at, known
    cdef int i, first
    if slots:
        # Looking from the end backward, a lack rules out all the starts up to it.
        known = time = time - line.origin
        at = time + length - 1
        while at >= known:
            if (slots[at] - amount) & guards != guards:
                known, time = time + length, at + 1
                at = time + length
                work[0] += 6
            at -= 1
        work[0] += 2 * length
        return time + line.origin
    i = first = line.latest = segment_at(line, time)
    while line.segments[i].begin < time + length:
        i += 1
        if (line.segments[i - 1].room - amount) & line.guards != line.guards:
            time, line.latest = line.segments[i].begin, i
            if stops:
                break
    work[0] += 15 + 2 * (i - first)
    return time


cdef inline int split(Timeline* line, int i, int64_t time) noexcept nogil:
    # The segment that begins at `time`, which is made if need be. It is sought from segment i on.
    while line.segments[i + 1].begin <= time:
        i += 1
    if line.segments[i].begin == time:
        return i
    memmove(&line.segments[i + 1], &line.segments[i], (line.count - i) * sizeof(Segment))
    line.segments[i + 1].begin = time
    line.count += 1
    return i + 1


cdef inline void take(Timeline* line, uint64_t amount, int64_t begin, int64_t end) noexcept nogil:
    cdef int64_t at
    cdef uint64_t* slots
    cdef int first, last
    if line.slots:
        slots = &line.slots[begin - line.origin]
        for at in range(end - begin):
            slots[at] -= amount
        line.used = max(line.used, end - line.origin)
        return
    first = line.latest if line.segments[line.latest].begin <= begin else segment_at(line, begin)
    first = split(line, first, begin)
    last = split(line, first, end)
    for at in range(first, last):
        line.segments[at].room -= amount
