"""Wraps an image of the flash in the blocks that the RP2040's boot loader takes."""

import argparse
import struct
from pathlib import Path

START_MAGIC = (0x0A324655, 0x9E5D5157)
END_MAGIC = 0x0AB16F30
HAS_FAMILY = 0x2000
RP2040_FAMILY = 0xE48BFF56
FLASH_START = 0x10000000
# The boot loader ignores a block that is not exactly one page.
PAGE_LEN = 256
BLOCK = struct.Struct("<8I476sI")


def wrap(image: bytes) -> bytes:
    offsets = range(0, len(image), PAGE_LEN)
    return b"".join(
        BLOCK.pack(
            *START_MAGIC,
            HAS_FAMILY,
            FLASH_START + offset,
            PAGE_LEN,
            number,
            len(offsets),
            RP2040_FAMILY,
            image[offset : offset + PAGE_LEN],
            END_MAGIC,
        )
        for number, offset in enumerate(offsets)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path)
    parser.add_argument("uf2", type=Path)
    arguments = parser.parse_args()
    arguments.uf2.write_bytes(wrap(arguments.image.read_bytes()))
