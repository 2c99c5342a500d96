"""A context's GL functions as plain calls, with no wrappers and no error checking."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from conformance.drivers.context import Context, ContextError
from conformance.drivers.current_process import current_process
from conformance.drivers.identity import describe
from conformance.drivers.prototypes import Declaration, declarations

_SUFFIXES = ("", "ARB", "KHR", "EXT", "OES", "NV", "ANGLE")
_NEEDED_TO_DESCRIBE = ("glGetString", "glGetStringi", "glGetIntegerv", "glGetError")


class MissingFunction(LookupError):
    """The context has no such function."""

    def __init__(self, name: str, version: str, *, is_promised: bool) -> None:
        super().__init__(f"{version} has no {name}")
        self.name = name
        self.is_promised = is_promised
        """Its version or one of its extensions declares the function, but the driver gives no address."""


class Functions(dict[str, Callable[..., Any]]):
    """The functions by name. Each is bound on first use, for which the context must be current.

    A pointer argument takes an address, bytes or None; a pointer result is an int. Integer
    arguments must be Python ints. Creating the object makes the context current.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        context.make_current()
        # Asked now: later, a query could swallow an error under test or fall inside Begin/End.
        for name in _NEEDED_TO_DESCRIBE:
            if address := context.address(name):
                self[name] = _bind(declarations(es=False)[name][0], address)
        if "glGetString" not in self:
            raise ContextError("the driver gives no OpenGL functions")
        self.identity = replace(describe(self), remarks=context.remarks)
        self._extensions = frozenset(self.identity.extensions)
        self.is_es = self.identity.version_string.startswith("OpenGL ES")
        self._declarations = declarations(es=self.is_es)

    def __missing__(self, name: str) -> Callable[..., Any]:
        offered_name, declaration = self._offered_as(name)
        address = self._context.address(offered_name)
        if not address:
            # Another name is no substitute for one that the context promises.
            raise MissingFunction(offered_name, self.identity.version_string, is_promised=True)
        self[name] = _bind(declaration, address)
        return self[name]

    def _offered_as(self, name: str) -> tuple[str, Declaration]:
        """The name under which the context declares a function, with a suffix if need be."""
        unsuffixed = self._declarations.get(name)
        for suffix in _SUFFIXES:
            for declaration in self._declarations.get(name + suffix, ()):
                # Some namesakes are other functions: glTextureSubImage2DEXT also takes a target.
                is_same_function = not unsuffixed or len(declaration.types) == len(unsuffixed[0].types)
                if is_same_function and self._offers(declaration, name + suffix):
                    return name + suffix, declaration
        raise MissingFunction(name, self.identity.version_string, is_promised=False)

    def _offers(self, declaration: Declaration, name: str) -> bool:
        """Whether the context has the version or the extension of a declaration.

        An address would prove nothing, since loaders hand out stubs for any name.
        """
        if not isinstance(declaration.provider, str):
            return self.identity.version >= declaration.provider
        # A KHR extension is declared with both spellings: suffixed for ES, plain for desktop GL.
        if declaration.provider.startswith("GL_KHR_") and self.is_es and not name.endswith("KHR"):
            return False
        return declaration.provider in self._extensions


def _bind(declaration: Declaration, address: int) -> Callable[..., Any]:
    return current_process().bind(address, declaration.prototype())
