"""Which system and processor a shared library is for, and the folders where importers look for it."""

from __future__ import annotations

import platform
import struct
from typing import NamedTuple

LINUX, WINDOWS, DARWIN = "linux", "windows", "darwin"
INTEL, ARM = "x86_64", "aarch64"

_EXTENSIONS = {LINUX: "so", WINDOWS: "dll", DARWIN: "dylib"}
# The standard's names of processors, by their numbers in each format. Those of ELF go with a word size.
_ELF = {
    (3, 32): "x86",
    (62, 64): INTEL,
    (40, 32): "aarch32",
    (183, 64): ARM,
    (20, 32): "ppc32",
    (21, 64): "ppc64",
    (243, 32): "riscv32",
    (243, 64): "riscv64",
}
_PE = {0x14C: "x86", 0x8664: INTEL, 0xAA64: ARM}
_MACH_O = {0x1000007: INTEL, 0x100000C: ARM}
_MACH_O_MAGIC, _UNIVERSAL_MAGIC = b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"
# A slice of a universal binary: its processor and subtype, its offset and size, and the log of its alignment.
_SLICE = struct.Struct(">5I")
_PAGE_BITS = 14  # an ARM Mac's pages are 16 KiB


class Machine(NamedTuple):
    """A system and a processor, as FMI 3.0 names them."""

    system: str
    processor: str
    bits: int = 64

    @property
    def folder(self) -> str:
        """The platform tuple. FMI 2.0 also uses it, for any processor but Intel's."""
        return f"{self.processor}-{self.system}"

    @property
    def fmi2_folder(self) -> str:
        """By the standard it is for Intel, but many importers look there on any processor."""
        return f"{'win' if self.system == WINDOWS else self.system}{self.bits}"

    @property
    def is_intel(self) -> bool:
        return self.processor in ("x86", INTEL)

    def file(self, name: str) -> str:
        """The name of a shared library."""
        return f"{name}.{_EXTENSIONS[self.system]}"


Libraries = dict[Machine, bytes]


def libraries_in(binary: bytes) -> Libraries:
    """A library by its machine; each slice of a universal one; or nothing, if it is in no known format."""
    try:
        if binary.startswith(_UNIVERSAL_MAGIC):
            (count,) = struct.unpack_from(">I", binary, 4)
            slices = [_SLICE.unpack_from(binary, 8 + place * _SLICE.size) for place in range(count)]
            parts = [binary[offset : offset + size] for _, _, offset, size, _ in slices]
            return {machine_of(part): part for part in parts}
        return {machine_of(binary): binary}
    except (KeyError, struct.error):
        return {}


def machine_of(binary: bytes) -> Machine:
    """What the header of an ELF, Mach-O or PE file says."""
    if binary.startswith(b"\x7fELF"):
        size, order = struct.unpack_from("2B", binary, 4)
        (number,) = struct.unpack_from("<H" if order == 1 else ">H", binary, 18)
        return Machine(LINUX, _ELF.get((number, 32 * size), platform.machine()), 32 * size)
    if binary.startswith(_MACH_O_MAGIC):
        return Machine(DARWIN, _MACH_O[struct.unpack_from("<I", binary, 4)[0]])
    (header,) = struct.unpack_from("<I", binary, 0x3C)
    processor = _PE[struct.unpack_from("<4xH", binary, header)[0]]
    return Machine(WINDOWS, processor, 32 if processor == "x86" else 64)


def placed(libraries: Libraries, name: str, fmi: int) -> dict[str, bytes]:
    """The libraries by their paths in the archive."""
    paths = {
        f"binaries/{machine.folder}/{machine.file(name)}": library
        for machine, library in libraries.items()
        if fmi == 3 or not machine.is_intel
    }
    if fmi == 2:
        # Where two processors share a folder, only macOS can load both from one file. Elsewhere Intel has it.
        sharing: dict[str, list[bytes]] = {}
        for machine in sorted(libraries, key=lambda machine: not machine.is_intel):
            path = f"binaries/{machine.fmi2_folder}/{machine.file(name)}"
            if machine.system == DARWIN or path not in sharing:
                sharing.setdefault(path, []).append(libraries[machine])
        paths |= {path: _universal(parts) if parts[1:] else parts[0] for path, parts in sharing.items()}
    return dict(sorted(paths.items()))


def _universal(libraries: list[bytes]) -> bytes:
    """One Mach-O file for several processors. Each slice is copied whole, so its signature still holds."""
    page = 1 << _PAGE_BITS
    header, body = _UNIVERSAL_MAGIC + struct.pack(">I", len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        processor, subtype = struct.unpack_from("<2I", library, 4)
        header += _SLICE.pack(processor, subtype, page + len(body), len(library), _PAGE_BITS)
        body += library
    return header.ljust(page, b"\0") + body
