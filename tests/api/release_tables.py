"""Tables with every kind of column, on which stored encoders are fitted and applied."""

import numpy as np
import pandas as pd
from scipy import sparse

WORDS = [f"{a}{b}" for a in ("ra", "mo", "li", "su", "te") for b in "bdgkmnpstv"]


def mixed_table(seed, n_rows=240):
    """A frame and its labels. Another seed brings values that the first lacks."""
    rng = np.random.RandomState(seed)
    y = np.arange(n_rows) % 2
    size = rng.normal(50, 10, n_rows) + 10 * y
    whole = size.round().astype(int)
    hours = rng.randint(24 * 700, size=n_rows)
    times = pd.Timestamp("2022-01-01") + pd.to_timedelta(hours, "h")

    def choice(values):
        return rng.choice(np.array(values, dtype=object), n_rows)

    def with_holes(values, filler):
        return np.where(rng.rand(n_rows) < 0.04, filler, np.array(values, dtype=object))

    def texts(n_words):
        return [" ".join(rng.choice(WORDS, n_words)) for _ in y]

    columns = {
        "id": np.arange(n_rows) + 1000 * seed,
        "size": np.where(rng.rand(n_rows) < 0.1, np.nan, size),
        "single": size.astype(np.float32),
        "count": rng.poisson(2 + y),
        "huge": 2**60 + whole,
        "constant": 1,
        "flag": rng.rand(n_rows) < 0.3 + 0.3 * y,
        "answer": choice(["yes", "no", "?"]),
        "town": choice(["Ayr", "Ely", "NA", f"Town {seed}", None]),
        "grade": pd.Categorical(choice(["--", "-", "0", "+"])),
        "dose": pd.Categorical(choice(["250", "250.0", "500"])),
        "store_id": choice([f"S{k}" for k in range(40)]),
        "postcode": choice([f"P{k}" for k in range(130)]),
        "zip": rng.randint(10_000, 10_060, n_rows),
        "price": [f"${value * 40:,.2f}" for value in size],
        "francs": [f"CHF {value * 40:,.2f}".replace(",", "'") for value in size],
        "comma": [f"{value:.2f}".replace(".", ",") for value in size],
        "weight": [f"{value} kg" for value in whole],
        "share": [f"{value}%" for value in whole],
        "latitude": [f"{value:.1f}{rng.choice([*'NS'])}" for value in size],
        "level": with_holes([f"{value / 50:.2f}" for value in size], "<0.2"),
        "stray": with_holes([str(value) for value in whole], "pending"),
        "time": times,
        "zoned": times.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        "iso": with_holes(times.strftime("%Y-%m-%d %H:%M:%S"), None),
        "day": times.strftime("%d/%m/%Y"),
        "born": (times - pd.to_timedelta(whole * 400, "D")).strftime("%d/%m/%y"),
        "packed_date": times.strftime("%Y%m%d").astype(int),
        "month": times.to_period("M"),
        "wait": pd.to_timedelta(whole, "m"),
        "clock": times.strftime("%H:%M"),
        "lap": [f"{v // 60}:{v % 60:02}:30".removeprefix("0:") for v in whole],
        "vector": list(rng.normal(size=(n_rows, 3)) + y[:, None]),
        "title": texts(2),
        "review": with_holes(texts(9), ""),
    }
    return pd.DataFrame(columns), y


def encoder_tables(seed):
    """The containers that an encoder takes, by name."""
    frame, y = mixed_table(seed)
    counts = np.random.RandomState(seed).poisson(0.1, (len(y), 30)).astype(float)
    counts[:, 0] = frame["single"]
    return {
        "mixed": (frame, y),
        "cells": (frame[["size", "town", "price", "iso"]].to_numpy(object), y),
        "texts": (frame["review"].tolist(), y),
        "counts": (sparse.csr_array(counts), y),
    }
