"""O(n log b log answer) for PyPy, with no tuning. The time limit leaves this room to spare."""

from collections import Counter
from itertools import accumulate


class Fenwick:
    def __init__(self, size: int) -> None:
        self.sums = [0] * (size + 1)

    def add(self, at: int, amount: int) -> None:
        while at < len(self.sums):
            self.sums[at] += amount
            at += at & -at

    def up_to(self, at: int) -> int:
        total = 0
        while at > 0:
            total += self.sums[at]
            at -= at & -at
        return total


n, b, r, w = map(int, input().split())
drive = [0, *accumulate(map(int, input().split()))]
queue = list(map(int, input().split()))
halts = Fenwick(b)
riders = Fenwick(b)


def fill(first: int, seconds: int) -> int:
    """Returns the first person who is left behind."""
    bound_for: Counter[int] = Counter()
    farthest = 0
    person = first
    while person < n:
        stop = queue[person]
        ranks = halts.up_to(stop - 1) + 1
        if stop not in bound_for:
            ranks += person - first - riders.up_to(stop)
            halts.add(stop, 1)
        bound_for[stop] += 1
        riders.add(stop, 1)
        seconds -= 2 * w * ranks
        farthest = max(farthest, drive[stop])
        if farthest > seconds:
            break
        person += 1
    for stop, count in bound_for.items():
        halts.add(stop, -1)
        riders.add(stop, -count)
    return person


def possible(deadline: int) -> bool:
    first = 0
    while first < n:
        left_behind = fill(first, deadline)
        if left_behind == first:
            return False
        first = left_behind
        deadline -= r
    return True


low, high = 0, 10**12
while low < high:
    middle = (low + high) // 2
    if possible(middle):
        high = middle
    else:
        low = middle + 1
print(low)
