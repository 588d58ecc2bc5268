"""The definitions, by plain enumeration. Shares no logic with the product."""

from fractions import Fraction
from functools import cache

MOST_MARKINGS = 300


def fire(transition, marking):
    tokens = list(marking)
    for place, weight in transition.takes:
        tokens[place] -= weight
        if tokens[place] < 0:
            return None
    for place, weight in transition.gives:
        tokens[place] += weight
    return tuple(tokens)


def candidates(net, longest, prefix=None):
    """The runs of up to `longest` steps, and whether silent transitions allowed all of them to be listed."""
    words, complete, layer = set(), True, {(): {net.initial}}
    for length in range(longest + 1):
        following = {}
        for word, markings in layer.items():
            queue = list(markings)
            for marking in queue:
                for transition in net.transitions:
                    if (after := fire(transition, marking)) is None:
                        continue
                    if transition.label is not None:
                        following.setdefault((*word, transition.label), set()).add(after)
                    elif after not in markings and len(markings) >= MOST_MARKINGS:
                        complete = False
                    elif after not in markings:
                        markings.add(after)
                        queue.append(after)
            if length == prefix or markings & set(net.finals):
                words.add(word)
        layer = following
    return words, complete


@cache
def edits(metric, run, trace):
    if metric == "hamming":
        return max(len(run), len(trace)) - sum(a == b for a, b in zip(run, trace, strict=False))
    if not run or not trace:
        return len(run) + len(trace)
    if run[0] == trace[0]:
        return edits(metric, run[1:], trace[1:])
    return 1 + min(edits(metric, run[1:], trace), edits(metric, run, trace[1:]))


def value(run, log, distance="levenshtein", objective="distance", epsilon=0, max_edits=None, prefix=None):
    values = []
    for trace in log:
        trace = tuple(trace[:prefix])
        count = edits(distance, run, trace) if max_edits is None else min(max_edits, edits(distance, run, trace))
        span = max(len(run), len(trace)) if distance == "hamming" else len(run) + len(trace)
        values.append(Fraction(count, max(1, span) if objective == "distance" else 1))
    alone = 1 if objective == "distance" else len(run) if max_edits is None else min(max_edits, len(run))
    return min(values, default=alone) / (1 + Fraction(epsilon)) ** len(run)
