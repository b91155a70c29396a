"""A place to drop or choose a file. `assets/data-upload.js` streams it to the server."""

import json
from typing import Any

from dash import html
from dash.development.base_component import Component


def uploader(label: str, setting: str | None = None) -> Component:
    """The file becomes the current dataset or, with `setting`, only that setting's value."""
    data: dict[str, Any] = {"data-uploader": json.dumps({"label": label, "setting": setting})}
    return html.Div(className="uploader", key=f"upload-{setting}", **data)
