"""Turn the import of a library that is not installed into one line with the cure, wherever it happens.

A speaking-only install leaves out most libraries, and many are imported late, deep inside a call. So this is
a hook of the import system. It is asked last, and answers only for our own import statements.
"""

import sys

# What pip calls a library, where that is not the name that it is imported by.
_DISTRIBUTIONS = {"markdown_it": "markdown-it-py", "pyworld": "pyworld-prebuilt", "sklearn": "scikit-learn"}
_EXTRAS = {
    "dask": "dask", "distributed": "dask", "hmmlearn": "tilt", "huggingface_hub": "kokoro", "onnx": "kokoro",
    "onnxruntime": "kokoro", "piper": "piper", "torch": "transcribe", "transformers": "transcribe",
    "wyoming": "wyoming",
}  # fmt: skip


def cure(module: str) -> str:
    """Say how to install the library that is imported as `module`.

    >>> cure("sklearn")
    'run `pip install scikit-learn`, or `pip install .` in the checkout for a whole install'
    """
    if module in _EXTRAS:
        return f"run `pip install '.[{_EXTRAS[module]}]'` in the checkout"
    library = _DISTRIBUTIONS.get(module, module.replace("_", "-"))
    return f"run `pip install {library}`, or `pip install .` in the checkout for a whole install"


class MissingLibraryFinder:
    """The last finder on `sys.meta_path`, which is reached only by a module that no other has found."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """Raise `MissingLibrary` if it is our code that imports `name`."""
        if path is not None or name in sys.stdlib_module_names:
            return
        frame = sys._getframe(1)
        while frame.f_back and frame.f_code.co_filename.startswith("<frozen importlib._bootstrap"):
            frame = frame.f_back
        if not frame.f_globals.get("__name__", "").startswith("ttsprosody."):
            return
        added_later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        if not any(finder.find_spec(name, None) for finder in added_later):
            from ttsprosody.core.errors import MissingLibrary

            raise MissingLibrary(f"this needs {name}, which is not installed; {cure(name)}", name=name)
