"""Things that are given places: in a permutation, or in a timetable."""
