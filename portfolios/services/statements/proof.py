"""How far a file bears out its reading, in the words that the page, API and command all use."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from portfolios.domain.display import counted, joined, listed, plain
from portfolios.readers.statements.statement import Proof
from portfolios.services.statements.plan import Plan


@dataclass(frozen=True)
class Positions:
    """The positions that are held against the file's holdings, counted by outcome."""

    matching: int
    # Those that match only since an opening position or a transfer makes them.
    made_to_match: int
    differing: int


def positions_of(plan: Plan) -> Positions | None:
    matching = made = 0
    differing = len(plan.differences)
    for position in plan.positions:
        stated, held = position.stated, position.closing
        if not stated or position.match.skip:
            continue
        if held is not None and stated.agrees_with(held):
            opened = bool(position.opening and position.opening.transaction)
            matching, made = matching + bool(stated.units and not opened), made + opened
        elif held is None or held < stated.units > 0:
            differing += 1
    adjusted = sum(len(one.adjustments) for one in plan.ledgers)
    counts = matching, made + adjusted, differing - adjusted
    return Positions(*counts) if any(counts) else None


def is_sound(plan: Plan) -> bool:
    """Whether nothing in the file speaks against the reading."""
    proof, positions = plan.statement.proof, positions_of(plan)
    amiss = proof.contradicted or proof.balanced is False or plan.statement.doubts
    return not (amiss or plan.open_rows or (positions and positions.differing))


def sentence_of(plan: Plan) -> str:
    proof = plan.statement.proof
    sentences = [_rows(proof, len(plan.open_rows))]
    clauses = []
    if proof.balanced is not None:
        clauses.append(f"the running balance {'follows' if proof.balanced else 'does not follow'}")
    if positions := positions_of(plan):
        clauses.append(_positions(positions))
    if clauses and proof.confirmed == proof.rows > 0 and is_sound(plan):
        sentences[0] = f"{sentences[0][:-1]},{' and' * (len(clauses) == 1)} {joined(clauses)}."
    elif clauses:
        sentences.append(f"T{', and '.join(clauses)[1:]}.")
    if proof.contradicted and any(one.topic == "mismatch" for one in plan.statement.choices):
        sentences.append("What does not add up is read as you have chosen.")
    if proof.unused:
        names = listed([f"“{header}”" for header in proof.unused], 6)
        verb = "s {} are" if proof.unused[1:] else " {} is"
        sentences.append(f"The column{verb.format(names)} not used.")
    return " ".join(sentences)


def proof_as_json(plan: Plan) -> dict[str, Any]:
    proof, positions = plan.statement.proof, positions_of(plan)
    return {
        "sentence": sentence_of(plan),
        "rows": proof.rows,
        "confirmed": proof.confirmed,
        "contradicted": proof.contradicted,
        "unchecked": _unchecked(proof),
        "balanced": proof.balanced,
        "cash": {code: plain(total) for code, total in net_cash(plan).items()},
        "unused": list(proof.unused),
        "positions": positions and {"date": str(plan.day), **vars(positions)},
    }


def net_cash(plan: Plan) -> dict[str, Decimal]:
    """A file that names no currency is in its portfolio's."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for code, total in plan.statement.proof.cash.items():
        totals[code or plan.portfolio.currency] += total
    return dict(sorted(totals.items()))


def _unchecked(proof: Proof) -> int:
    return proof.rows - proof.confirmed - proof.contradicted


def _rows(proof: Proof, unread: int) -> str:
    rows, unchecked = proof.rows, _unchecked(proof)
    them = "it" if unchecked == 1 else "them"
    if not rows:
        return "No row is read yet."
    read = " read" * bool(unread)
    of = ("one row" if rows == 1 else f"{rows:,} rows") + read
    if proof.contradicted == rows == 1:
        said = f"The {of} does not add up"
    elif proof.contradicted:
        said = (
            f"{proof.contradicted:,} of {of} {_verb(proof.contradicted, 'does', 'do')} not add up"
        )
    elif proof.confirmed == rows:
        few = {1: f"The {of} adds up", 2: f"Both rows{read} add up"}
        said = few.get(rows, f"All {of} add up")
    elif proof.confirmed:
        said = f"Every row that can be checked adds up ({proof.confirmed:,} of {of})"
    else:
        said = f"Nothing in the file can check its {of}"
    if 0 < unchecked < rows:
        said += f"; {unchecked:,} {_verb(unchecked, 'has', 'have')} nothing to check {them} by"
    if unread:
        said += f"; {unread:,} more {_verb(unread, 'is', 'are')} not understood"
    return f"{said}."


def _positions(positions: Positions) -> str:
    if differing := positions.differing:
        return f"the ledger differs from the holdings in {counted(differing, 'position')}"
    if made := positions.made_to_match:
        filled = f"{made:,} {_verb(made, 'is', 'are')} filled in from the holdings"
        return f"the closing positions match once {filled}"
    return "the closing positions match"


def _verb(count: int, one: str, several: str) -> str:
    return one if count == 1 else several
