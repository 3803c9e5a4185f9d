"""Many windows' verdicts in a few words. Each takes the count of windows by reason, where a good one has none."""

from collections import Counter


def commonest(reasons: Counter[str]) -> str:
    return next((reason for reason, _ in reasons.most_common() if reason), "")


def doubts_in_words(reasons: Counter[str]) -> str:
    """How many windows are in doubt, and mostly why. Empty if all are good."""
    doubted = reasons.total() - reasons[""]
    if reasons.total() == 1:
        return f"the result is in doubt: {commonest(reasons)}" * doubted
    return f"{doubted} of {reasons.total()} windows are doubtful or poor. Mostly, {commonest(reasons)}" * bool(doubted)
