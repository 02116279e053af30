"""Compiles a kernel's helper only as far as the kernel needs it.

Numba would optimise each helper and turn it into machine code, together with all that it calls.
That code never runs, since helpers are inlined, and making it nearly doubles the time to compile.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class HelperCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _ForLinking(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


class _ForLinking(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Callers link with a copy, and LLVM emits no code for what is `available_externally`."""
        self._shared_module = self._final_module.clone()
        _define_as("linkonce_odr", self._shared_module)
        _define_as("available_externally", self._final_module)


def _define_as(linkage: str, module: Any) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
            function.linkage = linkage
