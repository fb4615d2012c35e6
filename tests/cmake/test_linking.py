"""The maths library, the name m, installed packages, and other platforms."""

import shutil

import pytest

from tests.cmake.consumers import FIND, FROM_CHECKOUT, MAIN, MODEL, PROGRAM, consumer, ctest, output
from tests.support import need_tool, run, sized

POLYNOMIAL = "y[k] = 2*u[k] + 0.5*u[k-1]^2"
BARE = "void *volatile used;\nvoid _start(void) { used = (void *)plant_step; }\n"


def test_a_project_still_gets_the_maths_library_for_its_own_code(project):
    consumer(project, FIND)
    project.write("the plant.narmax", POLYNOMIAL)
    project.write(
        "main.c", "#include <math.h>\n" + MAIN.replace("plant_step(&s, 1)", "sin(plant_step(&s, 1))")
    )
    project.configure("Ninja", *FROM_CHECKOUT)
    assert output(project) == "0.909297"


@pytest.mark.parametrize("generator", sized(["Ninja", "Unix Makefiles"], ["Ninja"]))
def test_a_toolchain_without_the_maths_library_is_asked_for_it_only_by_a_function(project, generator):
    need_tool("ld.lld")
    consumer(project, f"{FIND}add_link_options(-nostdlib -fuse-ld=lld)\nadd_library(m STATIC own.c)\n")
    project.write("the plant.narmax", POLYNOMIAL)
    project.write("own.c", "double tanh(double x) { return x; }\n")
    project.write("include/math.h", "double tanh(double x);\n")
    project.write("main.c", '#include "plant.h"\n' + BARE)
    toolchain = {
        "SYSTEM_NAME": "Linux",
        "C_COMPILER": need_tool("clang"),
        "C_FLAGS": f'--target=riscv64-linux-gnu -ffreestanding -mno-relax -O1 "-I{project.folder}/include"',
        "TRY_COMPILE_TARGET_TYPE": "STATIC_LIBRARY",
        "SYSROOT": project.folder / "include",
    }
    project.configure(generator, *FROM_CHECKOUT, *(f"-DCMAKE_{key}={toolchain[key]}" for key in toolchain))
    assert "-lm" not in project.build("--verbose").split()
    assert b"tanh" not in (project.binary / "main").read_bytes()

    project.write("the plant.narmax", MODEL.format(2))
    project.build()
    assert b"tanh" in (project.binary / "main").read_bytes()


def test_a_project_can_name_the_maths_library(project):
    consumer(project, f"{FIND}add_library(own STATIC own.c)\nset(NARMAXC_LIBM own)\n")
    project.write("own.c", "double tanh(double x) { return x + 10; }\n")
    project.configure("Ninja", *FROM_CHECKOUT)
    assert output(project) == "13"


@pytest.mark.parametrize("kind", ["executable", "library"])
def test_a_project_may_have_its_own_target_m(project, kind):
    consumer(project, f"{FIND}add_{kind}(m own.c)\n")
    project.write("own.c", "int main(void) { return 0; }\n")
    project.configure("Ninja", *FROM_CHECKOUT)
    assert output(project) == "3"


def test_an_installed_package_needs_no_narmaxc_and_may_hold_a_model_named_m(
    project, another_project, tmp_path
):
    project.write("m.narmax", MODEL.format(2))
    project.lists(
        f"{FIND}narmaxc_add_model(m MODEL m.narmax SELFTEST)\ninstall(TARGETS m EXPORT plants)\n"
        "install(EXPORT plants FILE plantsConfig.cmake NAMESPACE plants:: DESTINATION lib/cmake/plants)\n"
    )
    project.configure("Ninja Multi-Config", *FROM_CHECKOUT)
    for configuration in ("Debug", "Release"):
        project.build("--config", configuration)
        assert ctest(project.binary, "-C", configuration) == {"m_selftest": "Passed"}
    project.install(tmp_path / "prefix", "--config", "Release")
    shutil.rmtree(project.binary)
    moved = (tmp_path / "prefix").rename(tmp_path / "moved elsewhere")
    assert sorted(path.name for path in moved.glob("include/*")) == ["m.h", "m_selftest.h"]

    another_project.write("main.c", MAIN.replace("plant", "m"))
    another_project.lists(
        f'find_package(plants REQUIRED)\nlink_directories("{moved}/lib")\n'
        + PROGRAM.replace("plant", "plants::m")
    )
    another_project.configure("Ninja", f"-DCMAKE_PREFIX_PATH={moved}")
    assert output(another_project) == "3"
    assert "NARMAXC" not in (another_project.binary / "CMakeCache.txt").read_text()


def test_a_package_may_keep_its_headers_elsewhere(project, another_project, tmp_path):
    consumer(project, FIND)
    with (project.folder / "CMakeLists.txt").open("a") as lists:
        lists.write(
            "install(TARGETS plant EXPORT plants PUBLIC_HEADER DESTINATION api INCLUDES DESTINATION api)\n"
            "install(EXPORT plants FILE plantsConfig.cmake DESTINATION cmake)\n"
        )
    project.configure("Ninja", *FROM_CHECKOUT)
    project.build()
    project.install(tmp_path / "prefix")
    another_project.write("main.c", MAIN)
    another_project.lists(f"find_package(plants REQUIRED)\n{PROGRAM}")
    another_project.configure("Ninja", f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}")
    assert output(another_project) == "3"


def test_it_cross_compiles_for_windows(project):
    compiler = need_tool("x86_64-w64-mingw32-gcc")
    consumer(project, FIND)
    project.configure(
        "Ninja", *FROM_CHECKOUT, "-DCMAKE_SYSTEM_NAME=Windows", f"-DCMAKE_C_COMPILER={compiler}"
    )
    project.build()
    assert "T plant_step" in run(need_tool("x86_64-w64-mingw32-nm"), project.binary / "main.exe").stdout
