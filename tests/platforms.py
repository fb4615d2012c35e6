"""The tests that run only on some systems, by the start of their names. Elsewhere they skip."""

import os
import sys

POSIX_ONLY = {
    "c/test_review.py::test_the_hash_is_that_of_the_files": "Windows allows no such file name",
    "c/test_text.py::test_a_data_files_name_stays": "Windows allows no such file name",
    "cli/test_process.py::test_an_interrupted_command": "Windows cannot send a signal to one process",
    "cmake/": "its projects and environments are laid out as on POSIX",
    "program/test_functions.py::test_the_portable_c_gives_the_values[float64": (
        "MinGW's sin and pow are inexact at extreme arguments"
    ),
    "project/test_manual.py::test_the_code_of_a_page_runs": "the manual's commands are for a POSIX shell",
    "project/test_packaging.py::test_it_works_when": "it runs the README's commands for a POSIX shell",
    "project/test_packaging.py::test_the_readmes": "it runs the README's commands for a POSIX shell",
    "release_0_1/test_cmake.py": "it takes CMake's default generator to build one configuration",
    "runtime/test_toolchain.py": "its compilers are shell scripts",
}
LINUX_ONLY = {
    "c/test_compilers.py::test_builds_without_warnings_and_gives_the_references_values[gcc san": (
        "it needs gcc's sanitizers"
    ),
    "c/test_compilers.py::test_builds_without_warnings_and_gives_the_references_values[clang san": (
        "it needs the sanitizers' libraries"
    ),
    "c/test_compilers.py::test_each_file_stands_alone": "it reads the symbols of ELF files",
    "c/test_selftest.py::test_the_vectors_leave_half": "it reads the sections of an ELF file",
    "runtime/test_kernels.py::test_a_kernel_stays_in_bounds": "it needs gcc's sanitizers, or qemu-user",
    "runtime/test_kernels.py::test_pieces_stay_in_bounds": "it needs gcc's sanitizers, or qemu-user",
    "targets/test_fmu.py::test_the_sources_build_with_the_standard_headers": "it replaces a binary for Linux",
    "windows/test_from_linux.py": "it builds for Windows with Debian's tools",
}


def reason_to_skip(test):
    """Why a test cannot run on this system, if it cannot."""
    reasons = ({} if os.name == "posix" else POSIX_ONLY) | ({} if sys.platform == "linux" else LINUX_ONLY)
    return next((reason for start, reason in reasons.items() if test.startswith(f"tests/{start}")), None)
