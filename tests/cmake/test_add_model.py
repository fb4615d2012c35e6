"""narmaxc_add_model in small consumer projects. docs/cortex-m.md cross-compiles with it."""

import sys

import pytest

import narmaxc
from tests.cmake.consumers import FIND, FROM_CHECKOUT, MAIN, MODEL, PROGRAM, PYTHON, consumer, ctest, output
from tests.support import ROOT, need_tool, run

GENERATORS = ["Ninja", "Unix Makefiles"]


@pytest.mark.parametrize("generator", GENERATORS)
def test_it_rebuilds_when_the_model_the_options_or_narmaxc_change_and_only_then(project, source, generator):
    consumer(project, f"add_subdirectory([==[{source}]==] narmaxc)\n", "METHOD ${method}")
    project.configure(generator, PYTHON, "-Dmethod=l-stable")
    assert output(project) == "3"
    built = project.stamps()
    project.build()
    project.configure(generator)
    project.build()
    assert project.stamps() == built

    project.write("the plant.narmax", MODEL.format(5))
    assert output(project) == "6"
    project.configure(generator, "-Dmethod=noise-free")
    assert output(project) == "5"

    (header,) = project.binary.rglob("plant.h")
    for name, old, new in (
        ("templates/c/model.h.j2", "The caller owns", "Whoever calls owns"),
        ("narmaxc/_backends/render.py", "Do not edit", "Never edit"),
    ):
        text = (source / name).read_text()
        try:
            (source / name).write_text(text.replace(old, new))
            project.build()
        finally:
            (source / name).write_text(text)
        assert new in header.read_text()

    project.write("the plant.narmax", "# A slip.\ny[k] = u[k] + y[k+1]")
    for _ in range(2):
        assert f"{project.folder}/the plant.narmax:2:15: error: y[k+1] lies in" in project.build(check=False)


def test_an_installed_wheel_finds_its_own_python_and_registers_selftests(project, installed):
    folder = run(installed / "narmaxc", "--cmake-dir").stdout.strip()
    assert folder.startswith(str(installed.parent))
    consumer(
        project,
        f"find_package(narmaxc {narmaxc.__version__} CONFIG REQUIRED)\nadd_subdirectory(more)\n",
        "SELFTEST",
    )
    project.write(
        "more/CMakeLists.txt",
        'narmaxc_add_model(2nd-plant MODEL "../the plant.narmax" METHOD gaussian DEPTH 1 DTYPE float32\n'
        "  MAX_OPS 1000 PREDICTOR SELFTEST)\n"
        'narmaxc_add_model(math MODEL "../the plant.narmax" FILTER)\n',
    )
    project.configure("Unix Makefiles", f"-Dnarmaxc_DIR={folder}")
    assert f"NARMAXC_PYTHON:FILEPATH={installed}/python" in (project.binary / "CMakeCache.txt").read_text()
    assert output(project) == "3"
    (header,) = project.binary.rglob("model_2nd_plant.h")
    assert "float model_2nd_plant_variance(" in header.read_text()
    assert "float model_2nd_plant_predict(" in header.read_text()
    assert "double math_model_update(" in next(project.binary.rglob("math_model.h")).read_text()
    assert ctest(project.binary) == {"plant_selftest": "Passed", "2nd-plant_selftest": "Passed"}

    (code,) = project.binary.rglob("plant.c")
    code.write_text(code.read_text().replace("2.0", "2.001"))
    project.build()
    assert ctest(project.binary) == {"plant_selftest": "Failed", "2nd-plant_selftest": "Passed"}


def test_c90_and_a_sample_time_reach_the_library(project):
    consumer(project, FIND, "C90 SAMPLE_TIME 1e-3")
    project.write("main.c", MAIN.replace("plant_step(&s, 1)", "plant_step(&s, 1) + PLANT_SAMPLE_TIME"))
    project.configure("Ninja", *FROM_CHECKOUT, "-DCMAKE_C_FLAGS=-pedantic-errors")
    assert output(project) == "3.001"


def test_max_drift_adds_a_test_that_can_fail_and_new_data_rebuilds(project):
    project.write("plant.narmax", "y[k] = 0.9*y[k-1] + 0.1*u[k]^2 - 199*u[k] + 99000")
    project.write("the data.csv", "u\n" + "999.3\n1000.1\n1000.6\n" * 50)
    common = 'MODEL plant.narmax DTYPE float32 DATA "the data.csv"'
    project.lists(
        f"{FIND}narmaxc_add_model(loose {common} MAX_DRIFT 1e-3)\n"
        f"narmaxc_add_model(tight {common} MAX_DRIFT 1e-12)\n"
    )
    project.configure("Ninja", *FROM_CHECKOUT)
    project.build()
    assert ctest(project.binary) == {"loose_drift": "Passed", "tight_drift": "Failed"}

    (code,) = project.binary.rglob("loose.c")
    about_1000 = code.read_text()
    project.write("the data.csv", "u\n" + "1999.3\n2000.1\n2000.6\n" * 50)
    project.build()
    assert code.read_text() != about_1000


def test_int32_takes_its_ranges_from_the_data_and_needs_no_maths_library(project):
    project.write("plant.narmax", "y[k] = 0.5*y[k-1] + tanh(u[k])")
    project.write("data.csv", "u\n" + "-1\n0.3\n1\n" * 50)
    common = "MODEL plant.narmax DTYPE int32 DATA data.csv"
    project.lists(
        f"{FIND}narmaxc_add_model(loose {common} MAX_DRIFT 1e-5 SELFTEST PREDICTOR C90)\n"
        f"narmaxc_add_model(tight {common} MAX_DRIFT 1e-12)\n"
    )
    project.configure("Ninja", *FROM_CHECKOUT)
    project.build()
    assert "-lm" not in (project.binary / "build.ninja").read_text().split()
    assert "/* The input u, in [-2, 2]. */" in next(project.binary.rglob("loose.h")).read_text()
    results = {"loose_selftest": "Passed", "loose_drift": "Passed", "tight_drift": "Failed"}
    assert ctest(project.binary) == results


def test_fetch_content_works_from_a_git_repository(project, source, tmp_path):
    git = [need_tool("git"), f"--git-dir={tmp_path / 'narmaxc.git'}", f"--work-tree={source}"]
    run(git[0], "init", "--bare", "--initial-branch=main", tmp_path / "narmaxc.git")
    run(*git, "add", ".", cwd=source)
    run(*git, "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Start")
    consumer(
        project,
        "include(FetchContent)\n"
        f'FetchContent_Declare(narmaxc GIT_REPOSITORY "{tmp_path / "narmaxc.git"}" GIT_TAG main)\n'
        "FetchContent_MakeAvailable(narmaxc)\n",
    )
    project.configure("Ninja", PYTHON)
    assert output(project) == "3"


@pytest.mark.parametrize("generator", GENERATORS)
def test_the_shells_characters_in_a_path_stay_text(project, generator):
    name = "~Δp it's `touch hit` & (a) #1 50% >hit {b}.narmax"
    project.write(name, MODEL.format(2))
    project.write("main.c", MAIN)
    project.lists(f"{FIND}narmaxc_add_model(plant MODEL [==[{name}]==])\n{PROGRAM}")
    project.configure(generator, *FROM_CHECKOUT)
    assert output(project) == "3"
    project.write(name, MODEL.format(5))
    assert output(project) == "6"
    assert not list(project.folder.parent.rglob("hit"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plant", "MODEL is missing"),
        ("plant MODEL m.narmax METHDO gaussian", "unknown arguments: METHDO;gaussian"),
        ("plant MODEL m.narmax DEPTH", "no value after DEPTH"),
        ('plant MODEL m.narmax METHOD "gaussian;--target=fmu"', "METHOD must be one word"),
        ("plant MODEL [[$(touch hit).narmax]]", "cannot hold the path"),
        ('plant MODEL "a;b.narmax"', "cannot hold the path"),
        ("plant MODEL m.narmax MAX_DRIFT 0", "MAX_DRIFT must be a number above 0"),
        ("plant MODEL m.narmax SAMPLE_TIME 1ms", "SAMPLE_TIME must be a number above 0"),
        ("plant MODEL m.narmax MAX_DRIFT 1%", "MAX_DRIFT must be a number above 0"),
        ("plant MODEL m.narmax DATA a:b.csv", "cannot hold the path"),
        ("plant MODEL a:b.narmax", "cannot hold the path"),
        ('"../plant" MODEL m.narmax', "a target's name is made of"),
        ("plant MODEL absent.narmax METHOD auto", "does not exist"),
        ("plant MODEL m.narmax METHOD auto", "run 'narmaxc compare'"),
        ("plant MODEL m.narmax", "add C to the languages"),
    ],
)
def test_a_wrong_call_is_explained(project, arguments, message):
    languages = "NONE" if "languages" in message else "C"
    project.lists(f"{FIND}narmaxc_add_model({arguments})\n", languages)
    assert message in project.configure("Ninja", *FROM_CHECKOUT, "-DCMAKE_C_COMPILER_FORCED=ON", check=False)


def test_a_python_without_the_dependencies_is_explained(project, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare")
    project.lists(FIND, "NONE")
    log = project.configure(
        "Ninja", FROM_CHECKOUT[0], f"-DNARMAXC_PYTHON={tmp_path}/bare/bin/python", check=False
    )
    assert "No module named" in log
    assert "pip install ." in log


def test_a_newer_version_than_there_is_is_not_found(project):
    project.lists("find_package(narmaxc 999 CONFIG REQUIRED)\n", "NONE")
    assert f"version: {narmaxc.__version__}" in project.configure("Ninja", *FROM_CHECKOUT, check=False)


def test_the_top_level_project_builds_and_runs_the_example(tmp_path):
    need_tool("make")
    run(need_tool("cmake"), "-S", ROOT, "-B", tmp_path, PYTHON)
    run("cmake", "--build", tmp_path)
    assert ctest(tmp_path) == {"plant_selftest": "Passed", "step_response": "Passed"}
