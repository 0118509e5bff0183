import numpy as np
import pytest

from geokit import InputError
from geokit.inputs.features.coordinates import parse_angle, split_pair

SPELLINGS = [
    "{d}°{m}'{s}\"{h}",
    "{d}° {m}′ {s}″ {h}",
    "{d}º{m}’{s}’’{h}",
    "{h} {d} {m} {s}",
    "{h}{d}°{m}'{s}\"",
    "{d}:{m}:{s}{h}",
    "{d}-{m:02}-{s:04.1f} {h}",
    "{d}d{m}m{s}s {h}",
    "{d:0{w}}{m:02}{s:04.1f}{h}",
    "{d:0{w}}{h}{m:02}{s:04.1f}",
    "{d:0{w}}{h}{m:02} {s:04.1f}",
    "{chinese}{d}度{m}分{s}秒",
    "{d}°{minutes:.7f}'{h}",
    "{degrees:.9f}° {word}",
    "{sign}{d}°{m}'{s}\"",
    "{sign}{degrees:.9f}",
]
WORDS = {"N": "Nord 北纬", "S": "Süd 南纬", "E": "east 东经", "W": "Ouest 西经"}


def spell(random, spelling, letters):
    width = 2 if letters == "NS" else 3
    d = int(random.choice([0, random.integers(90 * (width - 1))]))
    m, s, side = int(random.integers(60)), int(random.integers(600)) / 10, random.integers(2)
    degrees, (word, chinese) = d + m / 60 + s / 3600, WORDS[letters[side]].split()
    text = spelling.format(
        d=d, m=m, s=s, h=letters[side], w=width, minutes=m + s / 60, degrees=degrees, word=word,
        chinese=chinese, sign="-" * side,
    )  # fmt: skip
    return text, -degrees if side else degrees


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_angle_in_any_spelling_alone_or_paired(spelling):
    random = np.random.default_rng(1)
    for _ in range(200):
        (north, y), (east, x) = spell(random, spelling, "NS"), spell(random, spelling, "EW")
        assert parse_angle(north, "latitude") == pytest.approx(y, abs=1e-8)
        assert parse_angle(east.replace(".", ","), "longitude") == pytest.approx(x, abs=1e-8)
        for between in (" ", ", ", " / "):
            first, second, latitude_first = split_pair(east + between + north)
            assert latitude_first is (None if "sign" in spelling else False)
            found = parse_angle(first, "longitude"), parse_angle(second, "latitude")
            assert found == pytest.approx((x, y), abs=1e-8)


@pytest.mark.parametrize(
    ("text", "packing"),
    [("-21830", "ddmmss"), ("-218.5", "ddmm"), ("-2.183", "dd.mmss"), ("00218.5W", None)],
)
def test_packed_angles(text, packing):
    assert parse_angle(text, "longitude", packing=packing) == pytest.approx(-2 - 18.5 / 60)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2°18'O", "letter_o"),
        ("11830W", "may or may not have seconds"),
        ("21830", "units.longitude"),
        ("53N", "letter N"),
        ("-2.3E", "minus sign and a hemisphere"),
        ("2 61 0 W", "more than 60"),
        ("2.5°30'", "decimals before"),
        ("nan", "not a longitude"),
        ('2°30"', "not a longitude"),
    ],
)
def test_angles_that_cannot_be_trusted(text, message):
    with pytest.raises(InputError, match=message):
        parse_angle(text, "longitude")
