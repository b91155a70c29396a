"""One user of the app's routes, with no browser."""

import json
import re

PAGES = ("percentiles", "survival", "cox", "association", "simulation", "grafts", "growth")


class Client:
    def __init__(self, server):
        self.http = server.test_client()
        self.http.get("/")

    def post(self, route, content=None, **sent):
        body = {"json": sent} if content is None else {"data": content}
        with self.http.post(f"/api/{route}", **body) as reply:
            assert reply.status_code == 200, reply.text
            return reply.json if reply.is_json else reply.data

    def ask(self, route, content=None, **sent):
        answer = self.post(route, content, **sent)
        assert not (isinstance(answer, dict) and "mistake" in answer), (route, sent, answer)
        return answer

    def refused(self, route, content=None, **sent):
        return self.post(route, content, **sent)["mistake"]["problem"]

    def panels(self, page, current=None, **changed):
        """The request that each panel of each of a page's tabs would send."""
        first = self.ask("page", page=page, current=current)
        for tab in _attribute("data-tab", first) or [None]:
            saved = {first["dataset"]: {"changed": {**changed, "tab": tab}}}
            opened = self.ask("page", page=page, current=current, saved=saved)
            for view in _attribute("data-view", opened):
                yield {"view": view, "dataset": opened["dataset"], "values": opened["values"]}


def _attribute(name, opened):
    return re.findall(f'"{name}": "([^"]+)"', json.dumps(opened["slots"]))
