"""How a chart gets into a notebook: a picture for people, and a digest of its data and encoding for nbval.

Altair's own renderers need a network or fail validation. A demonstration also carries its specification, under the one
Vega-Lite type that JupyterLab draws by itself, if trusted; so demonstrations keep to Vega-Lite 5's features.
"""

import base64
import hashlib
import json
import os
import re
from typing import Any

import altair as alt
import vl_convert

from qsap_core.lesson import save

from .style import drawable

LIVE = "application/vnd.vegalite.v5+json"
_SHARPNESS = 1.5


def render(spec: dict[str, Any], **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    spec = drawable(spec)
    title = spec.get("title", "Chart")
    title = str(title["text"] if isinstance(title, dict) else title)
    picture = vl_convert.vegalite_to_png(spec, scale=_SHARPNESS)
    spec = {key: value for key, value in spec.items() if key != "$schema"}
    content = json.dumps(spec, sort_keys=True)
    bundle: dict[str, Any] = {
        "image/png": base64.b64encode(picture).decode(),
        "text/plain": f"<{title}: digest {hashlib.sha256(content.encode()).hexdigest()[:16]}>",
    }
    if any("bind" in parameter for parameter in spec.get("params", ())):
        bundle[LIVE] = spec
    if os.environ.get("QSAP_OUT"):
        save(
            f"charts/{re.sub(r'[^a-z0-9]+', '-', title.lower()).strip('-')[:80]}.svg", vl_convert.vegalite_to_svg(spec)
        )
    width = round(int.from_bytes(picture[16:20]) / _SHARPNESS)
    return bundle, {"image/png": {"width": width, "alt": spec.get("description", title)}}


def enable() -> None:
    alt.renderers.register("qsap", render)
    alt.renderers.enable("qsap")
    alt.data_transformers.disable_max_rows()
