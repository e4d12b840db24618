"""Text from a file, made harmless to a terminal."""


def printable(text: str) -> str:
    """Replace control characters, which could move the cursor or forge a line, by spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
