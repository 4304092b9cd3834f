"""The stages of a screened search.

First the preprocessings are ranked: by a screen if that suits the model, and otherwise
by the model itself, in rounds of a few folds after which the worst leave. Within each
heat, the model is then tuned on the favourite, and the other entrants race at the
setting that won. The best of them try the next best settings, and the leader tries them
all. Last, a few variants of the leader that the model has not met try its best setting.

Drawn candidates share too little for that. A surrogate picks some for the first round.
Nothing here looks at a clock, or at the number of workers.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .._phrases import counted
from ._grid import Heat
from ._ledger import Ledger, Pair, parameter_columns
from ._models import sees_only_ranks
from ._screens import Screen, fingerprint
from ._surrogate import Surrogate

_N_ENTRANTS = 6
_N_VARIANTS = 3
_N_FINALISTS = 2
_N_FINAL_SETTINGS = 3
_MAX_ROUNDS, _N_SURVIVORS = 5, 3
# Of drawn candidates, this share enters the first round, a few at a time.
_SHARE_TRIED, _MIN_TRIED, _BATCH = 0.4, 16, 4


class Race:
    """Decides what a ledger runs next."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._grid = ledger, ledger.grid
        self._folds = range(len(ledger.folds))
        # The folds that train on most rows come first, which matters in time order.
        order = sorted(self._folds, key=lambda k: -len(ledger.folds[k].train))
        n_rounds = min(len(order), _MAX_ROUNDS)
        self._rounds = [order[k::n_rounds] for k in range(n_rounds)]
        self._stages: dict[int, str] = {}
        self._scores = np.full(len(self._grid.pipelines), np.nan)
        self._errors = np.full(len(self._scores), "It was not tried.", dtype=object)

    def run_screened(self, screen: Screen, n_keep: int | None, is_smooth: bool) -> None:
        """Rank the preprocessings without the model, and then run each heat."""
        self._screen(screen)
        for heat in self._grid.heats:
            # The probes ignore a common factor, which can matter to a setting.
            varied = n_keep is None and not is_smooth
            ranked, unread = screen.rank(heat.preprocessings, varied=varied)
            n_entrants = n_keep or _N_ENTRANTS
            entrants, reserves = ranked[:n_entrants] + unread, ranked[n_entrants:]
            if n_keep is None and is_smooth and len(entrants) > 1:
                self._run_all_pairs(heat, entrants)
            if not self._by_score(heat):
                self._run_heat(heat, entrants, reserves, n_keep is not None)
            if n_keep is None:
                self._try_variants(heat, ranked)

    def run_unscreened(self, n_keep: int | None) -> None:
        """Rank the preprocessings by the model at one setting, and run each heat."""
        prints = self._fingerprints()
        for heat in self._grid.heats:
            firsts: dict[Any, int] = {}
            twins = {p: firsts.setdefault(prints[p], p) for p in heat.preprocessings}
            setting = self._grid.usual_setting(heat.settings)
            pairs = [(p, setting) for p in firsts.values()]
            n_entrants = n_keep or _N_SURVIVORS
            ranked = [p for p, _ in self._eliminate(pairs, n_entrants, pace=1)]
            for p, twin in twins.items():
                self._note_first_round(p, (twin, setting))
            self._run_heat(
                heat, ranked[:n_entrants], ranked[n_entrants:], n_keep is not None
            )

    def run_drawn(self, n_keep: int | None) -> None:
        """Try some of the candidates on the first round, and race those."""
        pairs, ledger = self._grid.pairs, self._ledger
        surrogate = Surrogate(self._grid.candidates)
        n_tried = min(
            max(math.ceil(_SHARE_TRIED * len(pairs)), _MIN_TRIED, n_keep or 0),
            len(pairs),
        )
        chosen = list(range(n_tried if n_tried == len(pairs) else n_tried // 3))
        scores: dict[int, float] = {}
        while chosen:
            ledger.run("screen", [pairs[i] for i in chosen], self._rounds[0])
            scores |= {i: ledger.mean(pairs[i], self._rounds[0]) for i in chosen}
            # A candidate that fails takes no place from the others.
            n_scored = sum(score > -np.inf for score in scores.values())
            n_left = min(n_tried - n_scored, len(pairs) - len(scores))
            chosen = surrogate.propose(scores, min(n_left, _BATCH))
        tried = list(dict.fromkeys(pairs[i] for i in sorted(scores)))
        for pair in tried:
            self._note_first_round(pair[0], pair)
        self._eliminate(tried, n_keep or _N_SURVIVORS, pace=1.5)
        self._stages |= {p: "final" for p, _ in ledger.complete}

    def _screen(self, screen: Screen) -> None:
        n_steps = len(self._grid.pipelines)
        self._ledger.say(
            f"screening {counted(n_steps, 'preprocessing')} on {len(self._folds)} folds"
        )
        if screen.score is None:
            results: Iterable[list[Any]] = [[]] * n_steps
        else:
            results = self._ledger.screen(screen.score, self._folds)
        for folds in results:
            screen.record(folds)
        self._scores[:], self._errors[:] = screen.scores, screen.errors

    def _fingerprints(self) -> list[Any]:
        """Per preprocessing, a value shared by those that look alike to trees."""
        steps = range(len(self._grid.pipelines))
        by_ranks = all(map(sees_only_ranks, self._grid.models))
        if not (by_ranks and self._ledger.rules.scores_predictions):
            return list(steps)
        found = self._ledger.screen(fingerprint, self._rounds[0])
        # Text is a failure, which the trials will report.
        return [
            p if any(isinstance(f, str) for f in folds) else tuple(folds)
            for p, folds in zip(steps, found, strict=True)
        ]

    def _eliminate(
        self, pairs: list[Pair], n_survivors: int, pace: float
    ) -> list[Pair]:
        """Rank the pairs in rounds, of which the k-th is for 1 in ``pace * k``."""
        ledger = self._ledger

        def standing(pair: Pair) -> tuple[bool, int, float]:
            mean = ledger.mean(pair)
            return mean == -np.inf, -ledger.n_folds_met(pair), -float(f"{mean:.11e}")

        folds = list(self._rounds[0])
        ledger.run("screen", pairs, folds)
        for number, more in enumerate(self._rounds[1:], start=2):
            folds += more
            n_left = max(round(len(pairs) / (pace * number)), n_survivors)
            # One that fails in this round gives its place to the next.
            while waiting := [
                pair
                for pair in sorted(pairs, key=standing)[:n_left]
                if ledger.n_folds_met(pair) < len(folds)
            ]:
                ledger.run("race", waiting, folds)
                self._stages = {p: "race" for p, _ in waiting} | self._stages
        return sorted(pairs, key=standing)

    def _note_first_round(self, p: int, pair: Pair) -> None:
        score = self._ledger.mean(pair, self._rounds[0])
        if score > -np.inf:
            self._scores[p], self._errors[p] = np.fmax(self._scores[p], score), None
        elif self._errors[p] is not None:
            self._errors[p] = "The model failed on it, or had no score."

    def _run_heat(
        self, heat: Heat, entrants: list[int], reserves: list[int], tries_all: bool
    ) -> None:
        settings, best = heat.settings, self._ledger.best
        if tries_all:
            self._try("final", entrants, settings)
            if best(entrants, settings) > -np.inf:
                return

        # The model may refuse what the screen likes, such as negative values.
        for favourite in entrants + reserves:
            self._try("race", [favourite], settings)
            if best([favourite], settings) > -np.inf:
                break
        if tries_all:
            return
        settings = sorted(settings, key=lambda s: -best([favourite], [s]))
        self._try("race", entrants, settings[:1])
        n_wanted, by_score = (
            min(len(entrants), _N_ENTRANTS),
            partial(self._by_score, heat),
        )
        while reserves and (n_lost := n_wanted - len(by_score())) > 0:
            self._try("race", reserves[:n_lost], settings[:1])
            reserves = reserves[n_lost:]

        others = [p for p in by_score() if p != favourite]
        self._try(
            "final", [favourite, *others[:_N_FINALISTS]], settings[:_N_FINAL_SETTINGS]
        )
        self._try("final", by_score()[:1], settings)

    def _run_all_pairs(self, heat: Heat, entrants: list[int]) -> None:
        """One fold says enough of a smooth score, so every setting gets to try it."""
        self._stages = dict.fromkeys(entrants, "race") | self._stages
        self._eliminate(list(product(entrants, heat.settings)), _N_SURVIVORS, pace=2)
        self._try("final", self._by_score(heat)[:1], heat.settings)

    def _try_variants(self, heat: Heat, ranked: list[int]) -> None:
        ledger = self._ledger
        for leader in self._by_score(heat)[:1]:
            setting = max(heat.settings, key=lambda s: ledger.best([leader], [s]))
            variants = [
                p
                for p in ranked
                if self._grid.differ_in_one(p, leader)
                and not ledger.is_complete((p, setting))
            ]
            self._try("race", variants[:_N_VARIANTS], [setting])

    def _by_score(self, heat: Heat) -> list[int]:
        """The preprocessings that have a score on all the folds, best first."""
        scores = {p: self._ledger.best([p], heat.settings) for p in heat.preprocessings}
        return sorted(
            (p for p in scores if scores[p] > -np.inf), key=lambda p: -scores[p]
        )

    def _try(self, stage: str, steps: Sequence[int], settings: Sequence[int]) -> None:
        for p in steps:
            self._stages[p] = "final" if self._stages.get(p) == "final" else stage
        self._ledger.run(stage, product(steps, settings), self._folds)

    def screening_results(self) -> dict[str, Any]:
        """Per preprocessing, what it scored, and the last stage that it reached."""
        steps, best = range(len(self._scores)), np.full(len(self._scores), -np.inf)
        for p, s in self._ledger.complete:
            best[p] = max(best[p], self._ledger.mean((p, s)))
        n_settings = Counter(p for p, _ in self._ledger.complete)
        return parameter_columns(self._grid.preprocessings) | {
            "screen_score": self._scores,
            "screen_error": self._errors,
            "stage": np.array([self._stages.get(p, "screen") for p in steps]),
            "n_settings": np.array([n_settings[p] for p in steps]),
            "best_test_score": np.where(best > -np.inf, best, np.nan),
        }
