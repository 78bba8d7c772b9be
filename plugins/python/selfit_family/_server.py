"""Speaks selfit's plugin protocol, version 1."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np

from . import family_pb2 as pb
from ._errors import FAILURES, RecordError, Refused, explain
from ._kind import Kind
from ._proof import Proof
from ._read import guesses, read
from ._sample import Sampler

STARTED_BY_SELFIT = os.environ.get("SELFIT_PLUGIN") == "range-family"
if STARTED_BY_SELFIT:
    # The handshake must be the first line of standard output, whatever the family prints as it loads.
    sys.stdout = sys.stderr


def serve(name, family):
    """Offers a dataclass to selfit as the range family of that name, and returns when selfit is done."""
    service = Service(Kind(name, family))
    if not STARTED_BY_SELFIT:
        sys.exit("This program is a plugin; give its path to selfit's --plugin.")
    done = threading.Event()

    def shut_down(_request, _context):
        done.set()
        return b""

    # With one worker a family needs no locks. More would mostly wait for the interpreter's own.
    server = grpc.server(ThreadPoolExecutor(1), handlers=[
        grpc.method_handlers_generic_handler("selfit.family.v1.Family", service.handlers()),
        grpc.method_handlers_generic_handler(
            "plugin.GRPCController", {"Shutdown": grpc.unary_unary_rpc_method_handler(shut_down)}
        ),
    ])
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port("unix:" + socket)
    server.start()
    os.write(1, os.fsencode(f"1|1|unix|{socket}|grpc\n"))
    done.wait()
    server.stop(0).wait()


class Service:
    """Each call takes a request, and a function that raises once the host has given up on it."""

    def __init__(self, kind):
        self.kind = kind
        self.ranges = {}  # by the number of their set
        self.samplers = {}

    def handlers(self):
        return {
            "Describe": _unary(pb.DescribeRequest, lambda _request, _check: self.kind.describe()),
            "Read": _stream(self.read),
            "Contains": _unary(pb.ContainsRequest, self.contains),
            "Sample": _chunked(pb.SampleRequest, self.sample),
            "Deepest": _chunked(pb.DeepestRequest, self.deepest),
            "ClassifyBox": _chunked(pb.ClassifyBoxRequest, self.classify_box),
            "Examples": _chunked(pb.ExamplesRequest, lambda request, _check: self.kind.examples(request)),
            "Random": _chunked(pb.RandomRequest, lambda request, _check: self.kind.random(request)),
        }

    def contains(self, request, check_canceled):
        return self.ranges[request.set].answer_contains(request, check_canceled)

    def sample(self, request, check_canceled):
        return self.samplers[request.set].answer(request, check_canceled)

    def deepest(self, request, check_canceled):
        return Proof(self.ranges[request.set], request, check_canceled).answer()

    def classify_box(self, request, _check_canceled):
        return self.ranges[request.set].answer_classify_box(request)

    def read(self, chunks, _context):
        """Carries questions to the host and its answers back, until there are ranges or a refusal."""
        dialogue = self._read_set(_receive(chunks, pb.ReadRequest).start)
        reply = next(dialogue)
        while not reply.HasField("ranges") and not reply.HasField("refusal"):
            yield _chunk(reply)
            answer = _receive(chunks, pb.ReadRequest)
            reply = pb.ReadReply(refusal=answer.refusal) if answer.HasField("refusal") else dialogue.send(answer)
        yield _chunk(reply)

    def _read_set(self, start):
        for released in start.release:
            self.ranges.pop(released, None)
            self.samplers.pop(released, None)
        try:
            ranges = yield from read(self.kind, start)
            sampler = Sampler(self.kind, ranges)
            offers = pb.Ranges(
                space=ranges.space,
                count=start.records,
                has_sample=sampler.beats_the_hosts(),
                has_classify_box=self.kind.has("classify_box"),
                # The proof here knows nothing of NULL, and the host's own does.
                has_proof=self.kind.has("classify_box") and not any(axis.nullable for axis in ranges.axes),
                guesses=guesses(self.kind, start.options, ranges),
            )
        except RecordError as error:
            yield _refusal(error.__cause__, error.record)
        except Refused as error:
            yield _refusal(error, None)
        else:
            self.ranges[start.set] = ranges
            self.samplers[start.set] = sampler
            yield pb.ReadReply(ranges=offers)


def _refusal(error, record):
    column = error.column if isinstance(error, Refused) else ""
    return pb.ReadReply(refusal=pb.Refusal(message=explain(error), record=record, column=column))


def _answer(call, request, context):
    """Makes a call, and turns its failure into a gRPC error."""

    def check_canceled():
        if not context.is_active():
            raise Refused("the call was canceled")

    try:
        # Points and boxes may reach to the largest float, so overflow is no news.
        with np.errstate(over="ignore", invalid="ignore"):
            return call(request, check_canceled)
    except RecordError as error:
        message = f"range {error.record + 1}: {explain(error.__cause__)}"  # for which the host finds the line
    except FAILURES as error:
        message = explain(error)
    return context.abort(grpc.StatusCode.UNKNOWN, message)


def _unary(request_type, call):
    return grpc.unary_unary_rpc_method_handler(
        lambda request, context: _answer(call, request, context).SerializeToString(), request_type.FromString
    )


def _chunked(request_type, call):
    def handle(chunks, context):
        yield _chunk(_answer(call, _receive(chunks, request_type), context))

    return _stream(handle)


def _stream(handle):
    return grpc.stream_stream_rpc_method_handler(handle, pb.Chunk.FromString, pb.Chunk.SerializeToString)


def _receive(chunks, message_type):
    data = bytearray()
    for chunk in chunks:
        data += chunk.data
        if not chunk.more:
            break
    return message_type.FromString(bytes(data))


def _chunk(message):
    return pb.Chunk(data=message.SerializeToString())
