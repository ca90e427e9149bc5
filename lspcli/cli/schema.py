"""`lsp schema`: describe problem files to an editor."""

import json


def schema() -> None:
    """Print a JSON Schema of problem files, for completion and checks in an editor.

    Example: lsp schema > lsp.schema.json
    """
    from lspcli.readers import problem_schema

    print(json.dumps(problem_schema(), indent=2))
