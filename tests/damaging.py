"""Random harm to a file's bytes."""

PIECES = [b"\n", b",", b";", b'"', b"\0", b"-", b".", b":", b"e99", b" ", b"\xff", b"nan", b"0" * 30, b"\t", b"\n\n0\n"]


def damage(content, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange((min(len(content), 300) if rng.random() < 0.5 else len(content)) + 1)
        before, after = content[:at], content[at:]
        content = rng.choice([
            before, after, before + rng.randbytes(1) + after[1:], before + rng.choice(PIECES) + after,
            before + after[rng.randint(1, 40) :], content + after, before + rng.randbytes(1) + after[1:],
        ])  # fmt: skip
    return content
