"""The server's own answers, for when the app cannot be shown: a refusal, or the password form."""

from flask import Response, jsonify, make_response, render_template, request


def wants_page() -> bool:
    """Whether a person will read the answer, and not one of the app's scripts."""
    return "text/html" in request.headers.get("Accept", "")


def notice(words: str, *, form: bool = False) -> str:
    return render_template("notice.html", words=words, form=form)


def refusal(words: str, status: int) -> Response:
    return make_response(notice(words) if wants_page() else jsonify(error=words), status)
