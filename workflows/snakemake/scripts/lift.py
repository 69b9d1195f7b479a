"""Finding the same place in two versions of a sequence, which differ by scattered errors."""

from bisect import bisect_right
from collections.abc import Iterable

# Short enough that a tenth of these words survive in a raw read, and too long to match nearby by chance.
WORD = 16
# How far a word may lie from where it is expected. racon can trim a whole window of 500 bases off an end.
REACH = 600
# Bases between landmarks. Positions between two are interpolated, and are off by the indels in between.
SPACING = 100


def find_once(word: str, sequence: str, near: int, reach: int) -> int | None:
    """Where a word is near a position. In a tandem repeat it is there many times, and tells nothing."""
    start, end = max(0, near - reach), max(0, near + reach + WORD)
    found = sequence.find(word, start, end)
    return found if found >= 0 and sequence.find(word, found + 1, end) < 0 else None


def shared_word(left: str, right: str, overlap: int, tries: Iterable[int]) -> tuple[int, int] | None:
    """Where one word is on `left` and on `right`, if `left` ends in about the `overlap` first bases of `right`."""
    for on_right in tries:
        word = right[on_right : on_right + WORD]
        on_left = find_once(word, left, len(left) - overlap + on_right, min(REACH, len(left) // 8))
        if len(word) == WORD and on_left is not None:
            return on_left, on_right
    return None


class Lift:
    """Carries positions from an old version of a sequence to a new one."""

    def __init__(self, old: str, new: str) -> None:
        self.old, self.new = [0], [0]
        position = 1
        while position + WORD <= len(old):
            gone = position - self.old[-1]
            # Indels move a word by up to a tenth of the way since the last landmark.
            reach = min(REACH + gone // 10, 100 * REACH)
            found = find_once(old[position : position + WORD], new, self.new[-1] + gone, reach)
            if found is not None and found > self.new[-1]:
                self.old.append(position)
                self.new.append(found)
                position += SPACING
            else:
                # Ever faster through a stretch that has no landmark.
                position += 1 + gone // 1000
        self.old.append(max(len(old), 1))
        self.new.append(len(new))

    def __call__(self, position: int) -> int:
        """A position past the end goes round again, as on a circle."""
        turns, position = divmod(position, self.old[-1])
        after = bisect_right(self.old, position)
        old, new = self.old[after - 1 : after + 1], self.new[after - 1 : after + 1]
        return turns * self.new[-1] + new[0] + (position - old[0]) * (new[1] - new[0]) // (old[1] - old[0])
