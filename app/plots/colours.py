"""A colour for each job."""

import colorsys

Colour = tuple[float, float, float]

_GOLDEN_ANGLE = 0.381966  # as a share of the colour wheel
_LIGHTNESS = (0.62, 0.80, 0.42)


def job_colours(count: int) -> list[Colour]:
    """Matplotlib's palettes while they last; then hues that stay apart for neighbouring jobs."""
    if count <= 20:
        from matplotlib import colormaps

        palette = [colormaps["tab20"](k)[:3] for k in range(20)]
        return (palette[::2] + palette[1::2])[:count]
    return [
        colorsys.hls_to_rgb(k * _GOLDEN_ANGLE % 1, _LIGHTNESS[k % 3], 0.6) for k in range(count)
    ]


def text_colour_on(colour: Colour) -> str:
    red, green, blue = colour
    return "black" if 0.299 * red + 0.587 * green + 0.114 * blue > 0.55 else "white"
