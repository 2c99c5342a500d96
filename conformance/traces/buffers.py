"""Following the calls that bind, allocate and map buffers."""

from conformance.traces.dump import Arguments, constant, items
from conformance.traces.objects import TracedBuffer, TracedContext


def bind(context: TracedContext, arguments: Arguments) -> None:
    target, name = constant(arguments[0]), arguments[1]
    context.buffers.pop(target, None)
    if name != "0":
        context.buffers[target] = context.shared.buffers[name]
        context.bound_by[target] = context.call_number


def bind_indexed(context: TracedContext, arguments: Arguments) -> None:
    target, _, name, *_ = arguments
    bind(context, [target, name])


def bind_vertex_array(context: TracedContext, _: Arguments) -> None:
    """Forget the index buffer. It belongs to the vertex array, which is not followed."""
    context.buffers.pop("ELEMENT_ARRAY_BUFFER", None)


def _buffer(context: TracedContext, target_or_name: str) -> TracedBuffer:
    """The buffer that an argument means. If none is bound, a spare one, so that the call changes nothing."""
    if target_or_name.isdigit():
        return context.shared.buffers[target_or_name]
    return context.buffers.get(constant(target_or_name)) or TracedBuffer()


def allocate(context: TracedContext, arguments: Arguments, *, is_immutable: bool) -> None:
    buffer, size = _buffer(context, arguments[0]), int(arguments[1])
    if not buffer.is_immutable and size >= 0:
        buffer.size = size
        buffer.is_immutable = is_immutable
        buffer.is_mapped = False


def forget_size(context: TracedContext, arguments: Arguments) -> None:
    _buffer(context, arguments[0]).size = None


def map_buffer(context: TracedContext, arguments: Arguments) -> None:
    buffer = _buffer(context, arguments[0])
    buffer.is_mapped = True
    buffer.is_persistent = "PERSISTENT" in arguments[-1]


def unmap(context: TracedContext, arguments: Arguments) -> None:
    _buffer(context, arguments[0]).is_mapped = False


def generate(context: TracedContext, arguments: Arguments) -> None:
    """Make new buffers, which have no storage yet."""
    context.shared.buffers.update({name: TracedBuffer(size=0) for name in items(arguments[1])})
