"""Reachability in a graph given by its successors."""

from collections.abc import Callable, Iterable


def closure(starts: Iterable[int], following: Callable[[int], Iterable[int]]) -> set[int]:
    reached = set(starts)
    stack = list(reached)
    while stack:
        new = set(following(stack.pop())) - reached
        reached |= new
        stack += new
    return reached
