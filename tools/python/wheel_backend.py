"""Builds the wheel with CMake, for pip and `python -m build` (PEP 517).

It needs only the standard library, so an isolated build works with no package index. CMAKE_ARGS in
the environment is passed on to CMake.
"""
import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

BUILD = "build-wheel"
SOURCES = ["CMakeLists.txt", "README.md", "pyproject.toml", "cmake", "storage", "query",
           "engine", "tools"]


def version() -> str:
    found = re.search(r"project\(kith VERSION (\S+)", Path("CMakeLists.txt").read_text("utf-8"))
    assert found
    return found[1]


def metadata() -> bytes:
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    lines = ["Metadata-Version: 2.2", f"Name: {project['name']}", f"Version: {version()}",
             f"Summary: {project['description']}",
             f"Requires-Python: {project['requires-python']}",
             "Description-Content-Type: text/markdown"]
    for extra, packages in project["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {package}; extra == "{extra}"' for package in packages]
    return "\n".join([*lines, "", Path(project["readme"]).read_text("utf-8")]).encode()


def compile_package() -> dict[str, bytes]:
    """The package's files, by their names in the wheel."""
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
    generator = ["-G", "Ninja"] if shutil.which("ninja") else []
    subprocess.run(["cmake", "-S", ".", "-B", BUILD, *generator, "-DCMAKE_BUILD_TYPE=Release",
                    "-DKITH_BUILD_PYTHON=ON", "-DKITH_BUILD_TOOLS=ON", "-DKITH_BUILD_TESTS=OFF",
                    "-DKITH_INSTALL=OFF", f"-DPython_EXECUTABLE={sys.executable}",
                    *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
    subprocess.run(["cmake", "--build", BUILD, "--target", "kith_python", "kith", "-j", jobs],
                   check=True)
    with tempfile.TemporaryDirectory() as root:
        subprocess.run(["cmake", "--install", BUILD, "--component", "wheel", "--strip",
                        "--prefix", root], check=True)
        return {str(path.relative_to(root)): path.read_bytes()
                for path in sorted(Path(root).rglob("*")) if path.is_file()}


def record_line(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(contents)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    info = f"kith-{version()}.dist-info"
    files = compile_package()
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: kith\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = "".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()

    name = f"kith-{version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, contents in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if ".data/scripts/" in path else 0o100644) << 16
            wheel.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    root = f"kith-{version()}"
    with (tarfile.open(Path(sdist_directory, f"{root}.tar.gz"), "w:gz") as archive,
          tempfile.TemporaryDirectory() as scratch):
        Path(scratch, "PKG-INFO").write_bytes(metadata())
        for path in [*map(Path, SOURCES), Path(scratch, "PKG-INFO")]:
            archive.add(path, f"{root}/{path.name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
    return f"{root}.tar.gz"
