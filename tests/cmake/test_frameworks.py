"""The manual's recipes for Zephyr and ESP-IDF, in mocks of their builds."""

import re

import pytest

from tests.cmake.consumers import FROM_CHECKOUT, MODEL, PYTHON
from tests.support import ROOT, crossed, need_tool, run

MOCKS = ROOT / "tests" / "cmake" / "mocks"


def follow_recipe(project, page):
    need_tool("arm-none-eabi-gcc")
    text = (ROOT / "docs" / page).read_text("utf-8")
    for name, code in re.findall(r'(?ms)^```\w+ title="(.*?)"\n(.*?)^```$', text):
        project.write(name, code)


def check_firmware(project):
    """Both objects are for the Cortex-M4F, and the self-test passes on one."""
    (library,) = project.binary.rglob("libplant.a")
    attributes = run(need_tool("arm-none-eabi-readelf"), "-A", library).stdout
    assert attributes.count("Tag_CPU_arch: v7E-M") == attributes.count("Tag_ABI_VFP_args: VFP registers") == 2
    board = "-M mps2-an386 -display none -serial none -monitor none -semihosting -kernel"
    run(need_tool("qemu-system-arm"), *board.split(), project.binary / "firmware", timeout=60)


@pytest.mark.parametrize(
    ("generator", "libc"), crossed(["Ninja", "Unix Makefiles"], ["NEWLIB_LIBC", "MINIMAL_LIBC"])
)
def test_zephyr_gives_the_library_its_flags_and_headers(project, generator, libc):
    follow_recipe(project, "zephyr.md")
    project.write("prj.conf", f"CONFIG_FPU=y\nCONFIG_{libc}=y\n")
    project.write("plant.narmax", MODEL.format(2).replace("tanh", "tanh" if libc == "NEWLIB_LIBC" else ""))
    project.configure(generator, *FROM_CHECKOUT, f"-DZephyr_DIR={MOCKS / 'zephyr'}")
    project.build("--target", "plant")  # alone, so that nothing else has had the headers generated
    assert ("-lm" in project.build("--verbose").split()) == (libc == "NEWLIB_LIBC")
    check_firmware(project)


@pytest.mark.parametrize("place", ["below the registration", "above it"])
def test_esp_idf_reads_a_component_twice(project, place):
    follow_recipe(project, "esp-idf.md")
    project.write("main/plant.narmax", MODEL.format(2))
    project.environment["IDF_PATH"] = str(MOCKS / "esp-idf")
    options = FROM_CHECKOUT
    if place == "above it":
        register, *calls, link = (project.folder / "main" / "CMakeLists.txt").read_text().splitlines()
        project.write("main/CMakeLists.txt", "\n".join([*calls, register, link]))
        project.environment["narmaxc_DIR"], options = str(ROOT / "cmake"), [PYTHON]
    project.configure("Ninja", *options)
    assert "-std=gnu99" not in project.build("--verbose")
    check_firmware(project)
