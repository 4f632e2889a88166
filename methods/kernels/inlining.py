"""Leave a helper's machine code to the entry point that calls it.

Numba optimises and assembles every function by itself, and again inside each of its callers, and
theirs. A helper never runs by itself, so only the last of those rounds is needed.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unassembled(JITCodeLibrary):
    """Should numba rename these steps, they run again, and compiling is merely slower."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # Callers link to a copy. LLVM assembles no function that is said to exist elsewhere.
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name != "internal":
                    function.linkage = linkage
        super()._finalize_final_module()


class HelperCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Unassembled(self.state.targetctx.codegen(), "helper")
        return super().define_pipelines()
