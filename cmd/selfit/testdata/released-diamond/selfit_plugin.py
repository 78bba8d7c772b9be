"""Serves a membership-only range family over selfit's plugin protocol, version 1."""
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc

import family_pb2 as pb

DIGITS = bytes.maketrans(b"\0\1", b"01")


class Refused(Exception):
    """Bad input. The message gives the cause and the cure; records count from 0."""

    def __init__(self, message, record=None, column=""):
        self.refusal = pb.Refusal(message=message, record=record, column=column)


class _Ask(Exception):
    """Carries a question out of a family's constructor, which runs again once it is answered."""


class Workload:
    """What a family's constructor may ask of the host."""

    def __init__(self, start):
        self.header, self.answers, self.space = list(start.header), {}, None
        self.columns = list(start.options.columns)  # what the user gave --columns

    def numbers(self, column):
        """A column as floats. An empty cell is NaN."""
        return list(self._ask(numbers=column).cells.numbers)

    def text(self, column):
        return list(self._ask(text=column).cells.text)

    def resolve(self, edges):
        """Takes each axis's name and the places where ranges begin and end; returns the axes' positions."""
        resolved = self._ask(resolve=pb.Space(axes=[
            pb.Axis(name=name, window=pb.Interval(min=min(at), max=max(at)) if at else None)
            for name, at in edges.items()])).resolved
        self.space = resolved.space
        return list(resolved.positions)

    def _ask(self, **step):
        question = pb.ReadReply(**step).SerializeToString()
        if question not in self.answers:
            raise _Ask(question)
        return self.answers[question]


def _receive(chunks, message_type):
    data = bytearray()
    for chunk in chunks:
        data += chunk.data
        if not chunk.more:
            break
    return message_type.FromString(bytes(data))


def serve(name, header, summary, family, examples):
    """Serves until the host is done.

    family(workload) reads the ranges. Its contains(index, axes) gets a list of coordinates for each axis, and
    returns a bool for each point. examples(seed) returns rows that match the header.
    """
    sets = {}

    def describe(_request, _context):
        return pb.Description(name=name, columns=",".join(header), summary=summary, has_examples=True)

    def read(chunks, _context):
        start = _receive(chunks, pb.ReadRequest).start
        for released in start.release:
            sets.pop(released, None)
        workload, reply = Workload(start), None
        while reply is None:
            try:
                sets[start.set] = family(workload), len(workload.space.axes)
                reply = pb.ReadReply(ranges=pb.Ranges(space=workload.space, count=start.records))
            except Refused as refused:
                reply = pb.ReadReply(refusal=refused.refusal)
            except _Ask as ask:
                yield pb.Chunk(data=ask.args[0])
                answer = workload.answers[ask.args[0]] = _receive(chunks, pb.ReadRequest)
                if answer.HasField("refusal"):
                    reply = pb.ReadReply(refusal=answer.refusal)
        yield pb.Chunk(data=reply.SerializeToString())

    def contains(request, context):
        (ranges, dim), coords, bits = sets[request.set], list(request.points), bytearray()
        axes = [coords[j::dim] for j in range(dim)]
        for index in request.ranges:
            if not context.is_active():
                break
            row = int(bytes(ranges.contains(index, axes)).translate(DIGITS)[::-1], 2)
            bits += row.to_bytes((len(axes[0]) + 63) // 64 * 8, "little")
        return pb.ContainsReply(bits=bytes(bits))

    def example_table(chunks, _context):
        rows = examples(_receive(chunks, pb.ExamplesRequest).seed)
        table = pb.Table(header=header, cells=[str(cell) for row in rows for cell in row])
        yield pb.Chunk(data=table.SerializeToString())

    _listen({
        "Describe": _unary(describe, pb.DescribeRequest),
        "Read": _chunked(read),
        "Contains": _unary(contains, pb.ContainsRequest),
        "Examples": _chunked(example_table),
    })


def _unary(handler, request_type):
    return grpc.unary_unary_rpc_method_handler(handler, request_type.FromString, lambda m: m.SerializeToString())


def _chunked(handler):
    return grpc.stream_stream_rpc_method_handler(handler, pb.Chunk.FromString, pb.Chunk.SerializeToString)


def _listen(calls):
    if os.environ.get("SELFIT_PLUGIN") != "range-family":
        sys.exit("This program is a plugin; give its path to selfit's --plugin.")
    done = threading.Event()
    shutdown = grpc.unary_unary_rpc_method_handler(lambda _request, _context: done.set() or b"")
    server = grpc.server(ThreadPoolExecutor(8), handlers=[
        grpc.method_handlers_generic_handler("selfit.family.v1.Family", calls),
        grpc.method_handlers_generic_handler("plugin.GRPCController", {"Shutdown": shutdown}),
    ])
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port("unix:" + socket)
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    sys.stdout = sys.stderr  # which is not buffered, so a crash loses no print
    done.wait()
    server.stop(0).wait()
