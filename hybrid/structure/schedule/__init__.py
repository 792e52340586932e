"""The recogniser of schedules. `_schedule.py` says what it finds, and `_recognition.py` how."""
