"""`centilia manuscript FILE`: from a table to a Word file."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..analysis.idle import reading_warnings
from ..analysis.intake.read_settings import ReadSettings
from ..analysis.intake.settings import FollowUpSettings
from ..analysis.resampling import running_with
from ..analysis.wording import list_of
from ..components.drawing import Audience
from ..pages.documents import document_of
from ..pages.drafting import ManuscriptSettings, adopt, draft
from ..service.config import Config
from ..service.report import Report
from ..service.store import Store
from ..service.threads import on_threads
from .analyse import open_table, with_guesses
from .options import Parser, add_options, settings_from
from .report import add_document_options, write_document


def manuscript(parser: Parser, words: Sequence[str]) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a table, example:NAME or PROJECT.centilia::NAME")
    add_options(parser, "reading the file", ReadSettings)
    add_options(parser, "the analysis", ManuscriptSettings)
    add("--guess", action="store_true", help="choose the follow-up that is not given, or ask")
    add("--title", help="by default, the endpoint and the groups")
    add("--out", type=Path, default=Path(), metavar="DIR", help="for manuscript.docx")
    add_document_options(parser)
    given = parser.read(words)

    read = settings_from(ReadSettings, given)
    table = open_table(given["file"], read, given)
    if given["guess"]:
        settings, guesses = with_guesses(ManuscriptSettings, table, given)
    else:
        settings, guesses = settings_from(ManuscriptSettings, given), ()
    assert isinstance(settings, ManuscriptSettings)
    with tempfile.TemporaryDirectory() as folder, running_with(on_threads()):
        workspace = Store(Config(data_dir=Path(folder), storage_mb=1e9)).workspace("report")
        key = workspace.add(table, roles=FollowUpSettings.pick(settings.to_json()).to_json()).key
        cards, gaps = draft(workspace, key, settings, {})
        adopt(report := Report(), cards)
        report.title = given["title"] or report.title
        audience = Audience(patients=not given["no_patients"], ids=False)
        document = document_of(workspace, report, "docx", audience)
    if not settings.factors:
        guesses += (f"The factors are {list_of(cards[0].values['columns'], most=100)}.",)
    for line in (*guesses, *gaps, *(f"Warning: {each}" for each in reading_warnings(table, read))):
        print(line, file=sys.stderr)
    write_document(document, given["out"] / "manuscript.docx", given)
