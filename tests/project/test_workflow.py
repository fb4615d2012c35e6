"""The workflow for GitHub Actions, which can be linted here but not run."""

from tests.support import ROOT, need_tool, run


def test_the_workflow_passes_actionlint():
    (workflow,) = (ROOT / ".github" / "workflows").iterdir()
    run(need_tool("actionlint"), f"-shellcheck={need_tool('shellcheck')}", workflow)
