"""The table of crude and adjusted ratios, with what a paper's footnote adds."""

import math

from ...analysis import journal
from ...analysis.result import Result
from ...analysis.wording import in_sentence, sentence_case
from ..cox.ratio_table import crude_and_adjusted
from ..tables import Layout, Line
from ..view import Look


def ratio_layout(result: Result) -> Layout:
    # The caption's own line gives the patients and the events.
    layout, fit = crude_and_adjusted(result, counted=False), result.fit.iloc[0]
    said = [layout.footnote]
    if any(journal.BLANK in line.cells[3:] for line in layout.lines):
        said.append("A dash is a ratio that cannot be estimated.")
    if math.isfinite(fit["concordance"]):
        concordance, se = journal.fixed(fit["concordance"], 3), journal.fixed(fit["se"], 3)
        said.append(f"Harrell's concordance was {concordance} (standard error {se}).")
    lines = [
        line if line.within else Line([sentence_case(line.cells[0]), *line.cells[1:]])
        for line in layout.lines
    ]
    return layout._replace(
        lines=lines, footnote=" ".join([*said, "CI, confidence interval."]).strip()
    )


def ratio_sentence(result: Result, look: Look) -> str:
    """The first factor is a manuscript's groups, whose crude ratio its curves have quoted."""
    table, said = result.ratios, [result.sentence]
    rows = table[table["factor"] == table["factor"].iloc[0]]
    if "crude" not in result.tables or len(rows) == len(table) or not rows["reference"].any():
        return result.sentence
    name, reference = in_sentence(rows["label"].iloc[0]), rows["level"][rows["reference"]].iloc[0]
    compared = rows[~rows["reference"]].dropna(subset=["crude_upper", "upper"])
    for row in compared.itertuples():
        limits = f"{result.labels['level']} CI {journal.span(row.lower, row.upper)}"
        said.append(
            f"For {name}, {row.level} against {reference}, the crude ratio is "
            f"{journal.ratio(row.crude_hazard_ratio)} and the adjusted one "
            f"{journal.ratio(row.hazard_ratio)} ({limits})."
        )
    return " ".join(said)
