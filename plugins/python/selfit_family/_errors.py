"""The two ways in which a family fails: bad input, and a fault in its own code."""

import os
import traceback

# A message crosses in a gRPC header, which has little room.
LONGEST_TRACEBACK = 4000


class Refused(Exception):
    """Bad input. The message gives the cause and the cure, and selfit adds the file and line.

    The column is the field at fault, if there is just one.
    """

    def __init__(self, message, column=""):
        super().__init__(message)
        self.column = column


class RecordError(Exception):
    """Says which record, counting from 0, its __cause__ was raised for."""

    def __init__(self, record):
        super().__init__(record)
        self.record = record


# sys.exit ends only the thread that calls it, so it must be reported like any other failure.
FAILURES = (Exception, SystemExit)


def explain(error):
    """Returns a refusal's message, or else a traceback that starts in the family's own code."""
    if isinstance(error, Refused):
        return str(error)
    frames = error.__traceback__
    while frames and os.path.dirname(frames.tb_frame.f_code.co_filename) == os.path.dirname(__file__):
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    return text.strip()[-LONGEST_TRACEBACK:]
