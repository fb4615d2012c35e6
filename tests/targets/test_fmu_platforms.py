"""An FMU's binaries for other machines, and where each goes."""

import hashlib
import re
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc._backends.targets import fmu_binaries
from narmaxc._backends.targets.fmu_machines import Machine
from narmaxc._model.functions import ARITY
from tests import wine
from tests.support import NARMAXC, need_module, need_tool, run
from tests.targets.fmus import HEADERS, T, fmpy, generate, simulate, standard_functions, validate_fmu
from tests.targets.models import LAGGED, TOLERANCE, expected, inputs

pytestmark = pytest.mark.skipif(fmpy.platform_tuple != "x86_64-linux", reason="builds from x86-64 Linux")

CALLS = [f"{name}({', '.join(['1 + u[k]', 'u[k-1] + 1'][:count])})" for name, count in ARITY.items()]
EVERY_FUNCTION = f"""
param a = 0.5
y[k] = a*y[k-1] - 0.01*z[k-2]^2 + 0.1*({" + ".join(CALLS)}) + (1 + u[k])^a + e[k]
z[k] = 0.4*z[k-1] + 0.2*y[k-1]*u[k-20] + 0.3*e[k-1]^2
e ~ Normal(0, 0.2)
"""
DTYPES = {2: "float64", 3: "float32"}
BINARIES = {
    2: ["aarch64-darwin/plant.dylib", "darwin64/plant.dylib", "linux64/plant.so", "win64/plant.dll"],
    3: [
        "aarch64-darwin/plant.dylib",
        "x86_64-darwin/plant.dylib",
        "x86_64-linux/plant.so",
        "x86_64-windows/plant.dll",
    ],
}


@pytest.fixture(scope="module")
def zig(tmp_path_factory):
    need_module("ziglang")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ZIG_GLOBAL_CACHE_DIR", str(tmp_path_factory.mktemp("zig")))
        yield


@pytest.fixture(scope="module")
def unpacked(zig, tmp_path_factory):
    """For each version of FMI, the folder of an FMU with every platform."""
    folder, folders = tmp_path_factory.mktemp("platforms"), {}
    (folder / "plant.narmax").write_text(EVERY_FUNCTION)
    for fmi, dtype in DTYPES.items():
        options = [
            "--target",
            "fmu",
            "--sample-time",
            T,
            "--method",
            "gaussian",
            "--dtype",
            dtype,
            "--fmi",
            fmi,
        ]
        options += [f"--platform={name}" for name in ("win64", "darwin64", "linux64", "win64")]
        run(*NARMAXC, "compile", "plant.narmax", *options, cwd=folder)
        assert binaries(folder / "plant.fmu") == BINARIES[fmi]
        assert validate_fmu(str(folder / "plant.fmu")) == []
        folders[fmi] = Path(fmpy.extract(str(folder / "plant.fmu"), str(folder / f"fmi{fmi}")))
    return folders


def binaries(path):
    with zipfile.ZipFile(path) as archive:
        return [name.removeprefix("binaries/") for name in archive.namelist() if name.startswith("binaries/")]


def llvm(tool, *arguments):
    return run(need_tool(f"llvm-{tool}"), *arguments).stdout


def under_wine(folder, dll, fmi, u):
    """The outputs after each step."""
    importer, source = folder / "importer.exe", Path(__file__).with_name("fmu_importer.c")
    run(wine.need_mingw(), f"-DFMI={fmi}", "-I", HEADERS, source, "-o", importer)
    description = fmpy.read_model_description(str(folder))
    outputs = [each.variable.valueReference for each in description.outputs]
    words = [wine.windows_path(dll), description.guid, T, outputs[0], len(outputs), *u[:, 0]]
    *rows, message = wine.run(importer, *words).stdout.splitlines()
    assert message == "cannot take a step of -2.5 s"
    return np.loadtxt(rows, ndmin=2)


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_binaries_for_windows_and_linux_agree_with_the_simulator(unpacked, fmi):
    model, (dll,) = narmaxc.parse(EVERY_FUNCTION), unpacked[fmi].rglob("*.dll")
    u = inputs(model, 40)
    wanted, tolerance = expected(model, u, "gaussian"), TOLERANCE[DTYPES[fmi]]
    np.testing.assert_allclose(simulate(unpacked[fmi], model, u)[1:], wanted, atol=tolerance, rtol=0)
    np.testing.assert_allclose(under_wine(unpacked[fmi], dll, fmi, u), wanted, atol=tolerance, rtol=0)


def test_a_step_whose_frame_is_larger_than_a_page_runs_on_windows(zig, tmp_path):
    """It calls our own probe of the stack."""
    text = "y[k] = 0.5*y[k-1] + " + " + ".join(f"0.01*y[k-{lag}]" for lag in range(2, 26))
    text += " - 0.05*y[k-1]*y[k-25] + u[k] + e[k] + 0.3*e[k-20]\ne ~ Normal(0, 0.1)"
    path = generate(tmp_path, text, method="gaussian", platforms=["win64"])
    model, folder = narmaxc.parse(text), Path(fmpy.extract(str(path), str(tmp_path / "unpacked")))
    dll, u = folder / "binaries" / "win64" / "model.dll", inputs(model, 60)
    assert re.search(r"callq.*\n.*subq\s+%rax, %rsp", llvm("objdump", "-d", dll))
    np.testing.assert_allclose(under_wine(folder, dll, 2, u), simulate(folder, model, u)[1:], atol=1e-12)


@pytest.mark.parametrize("fmi", [2, 3])
def test_each_binary_exports_the_standard_functions_and_needs_only_its_system(unpacked, fmi):
    arm, mac, linux, windows = (unpacked[fmi] / "binaries" / name for name in BINARIES[fmi])
    wanted = standard_functions(fmi)

    assert set(re.findall(r"Name: (\S+)", llvm("readobj", "--coff-exports", windows))) == wanted
    needed = re.findall(r"Name: (\S+)", llvm("readobj", "--coff-imports", windows))
    assert {name[: len("api-ms-win-crt-")] for name in needed} == {"api-ms-win-crt-"}

    assert set(llvm("nm", "-D", "--defined-only", "-j", linux).split()) == wanted
    headers = llvm("objdump", "-p", linux)
    assert set(re.findall(r"NEEDED +(\S+)", headers)) == {"libc.so.6", "libm.so.6"}
    assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", headers))) <= 17

    slices = [(arm, "arm64", "11.0"), (mac, "x86_64", "10.13"), *[(mac, "arm64", "11.0")] * (fmi == 2)]
    for file, processor, oldest in slices:
        exports = llvm("objdump", "--macho", f"--arch={processor}", "--exports-trie", file)
        assert set(re.findall(r"0x\w+ +_(\w+)", exports)) - {"_mh_dylib_header", "__dso_handle"} == wanted
        headers = llvm("objdump", "--macho", f"--arch={processor}", "-p", file)
        assert re.findall(r"LC_LOAD_DYLIB\n.*\n +name (\S+)", headers) == ["/usr/lib/libSystem.B.dylib"]
        assert re.search(rf"(minos|version) {oldest}\n", headers)


def test_the_arm_slice_of_the_universal_binary_is_aligned_and_matches_its_signature(unpacked):
    file = unpacked[2] / "binaries" / "darwin64" / "plant.dylib"
    headers = llvm("objdump", "--macho", "--arch=arm64", "--universal-headers", "-p", file)
    start = int(re.search(r"(?s)architecture arm64.*?offset (\d+)", headers)[1])
    signed = int(re.search(r"LC_CODE_SIGNATURE\n.*\n +dataoff (\d+)", headers)[1])
    assert start % 16384 == 0
    code, signature = file.read_bytes()[start:][:signed], file.read_bytes()[start:][signed:]
    directory = signature[signature.index(b"\xfa\xde\x0c\x02") :]
    first, count, page_bits = struct.unpack_from(">16xI8xI7xB", directory)
    pages = [code[at : at + 2**page_bits] for at in range(0, signed, 2**page_bits)]
    assert directory[first:][: 32 * count] == b"".join(hashlib.sha256(page).digest() for page in pages)


def test_a_platform_is_added_to_this_machine_and_gives_the_same_bytes_again(zig, tmp_path):
    path = generate(tmp_path, LAGGED, platforms="win64")
    assert binaries(path) == ["linux64/model.so", "win64/model.dll"]
    first = path.read_bytes()
    assert generate(tmp_path, LAGGED, platforms=["win64"]).read_bytes() == first


def test_without_zig_only_this_machine_can_be_asked_for(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(narmaxc.NarmaxError, match=r"(?s)darwin64 needs ziglang.*ziglang>="):
        generate(tmp_path / "out", LAGGED, platforms=["linux64", "darwin64"])
    assert not (tmp_path / "out").exists()
    assert binaries(generate(tmp_path, LAGGED, platforms=["linux64"])) == ["linux64/model.so"]


@pytest.fixture
def pretend(monkeypatch):
    """Stand for another machine, with a cross-compiler as its own."""

    def be(system, processor, compiler):
        monkeypatch.setattr(fmu_binaries, "_own_machine", lambda: Machine(system, processor))
        monkeypatch.setenv("CC", compiler)

    return be


def processors(path, folder):
    """What `llvm-readobj` finds in each folder of binaries."""
    files = Path(fmpy.extract(str(path), str(folder))).glob("binaries/*/*")
    return {file.parent.name: re.findall(r"Arch: (\w+)", llvm("readobj", file)) for file in files}


@pytest.mark.parametrize(
    ("options", "folders"),
    [
        ({}, {"aarch64-linux": ["aarch64"], "linux64": ["aarch64"]}),
        ({"fmi": 3}, {"aarch64-linux": ["aarch64"]}),
        ({"platforms": ["linux64"]}, {"aarch64-linux": ["aarch64"], "linux64": ["x86_64"]}),
    ],
)
def test_on_arm_linux(zig, pretend, tmp_path, options, folders):
    pretend("linux", "aarch64", need_tool("aarch64-linux-gnu-gcc"))
    assert processors(generate(tmp_path, LAGGED, **options), tmp_path / "unpacked") == folders


def test_on_a_mac_the_binary_goes_by_its_own_processor(zig, pretend, tmp_path):
    pretend("darwin", "x86_64", f"{sys.executable} -m ziglang cc -target aarch64-macos.11.0 -g0")
    folders = processors(generate(tmp_path, LAGGED), tmp_path / "unpacked")
    assert folders == {"aarch64-darwin": ["aarch64"], "darwin64": ["aarch64"]}


def test_on_windows_with_mingw(pretend, tmp_path):
    pretend("windows", "x86_64", wine.need_mingw())
    model, folder = narmaxc.parse(LAGGED), Path(fmpy.extract(str(generate(tmp_path, LAGGED)), str(tmp_path)))
    dll, u = folder / "binaries" / "win64" / "model.dll", inputs(model, 20)
    assert set(re.findall(r"Name: (\S+)", llvm("readobj", "--coff-exports", dll))) == standard_functions(2)
    np.testing.assert_allclose(under_wine(folder, dll, 2, u)[:-1], expected(model, u)[1:], atol=1e-12)


def test_a_compiler_for_another_system_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", wine.need_mingw())
    with pytest.raises(narmaxc.NarmaxError, match=r"(?s)another machine.*--platform"):
        generate(tmp_path, LAGGED)
