"""The Validate tab: the paper's experiments, run on the spot."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from dashboard.limits import MAX_DASHBOARD_SAMPLES
from dashboard.markup.macros import macros
from dashboard.model.analysis import steps
from dashboard.model.regions import SPHERE
from dashboard.model.scene import Recipe
from dashboard.model.state import State
from dashboard.parts.controls import box, button, field, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import number
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.views.experiment import Experiment, Verdict
from dashboard.views.speed import Speed
from dashboard.views.view import View
from sphcore import Domain, InputError, Sites
from sphcore._wording import counted, distance_title, nth_nearest
from sphcore.experiments import Validation, validate

_ACCURACY = (
    "The method comes from a paper by Li, Sui, Mu and Qiu (arXiv 2102.01221). This is its test: "
    "throw random points at one layout many times, and compare their distances with the exact law."
)
_CURRENT = "current"
_PAPER_LAYOUTS = [name for name in Recipe.titles() if Recipe(name).is_of_paper]
_SUBJECTS = {Recipe.titles()[name]: name for name in _PAPER_LAYOUTS} | {
    "Current sites and region": _CURRENT
}


class Validate(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        html = macros("figures")
        self._subject = select("Sites to test", _SUBJECTS, css_classes=["medium"])
        self._is_subject_chosen = False
        self._repetitions, self._samples, self._seed = fields = [
            field(label, value, css_classes=["tiny"])
            for label, value in (
                ("Repetitions", 100),
                ("Points in each", "10,000"),
                ("Run seed", 0),
            )
        ]
        self._accuracy = Experiment("validation", state, window, self._run_settings)
        self._speed = Speed(state, window, self.plot, self._race, self._time, self._settings)
        self._plots, cards = [], []
        for title, simulated, discrete in (
            ("One empirical CDF", charts.line("simulation", 2.2, "dashed"), False),
            ("The mean CDF", charts.line("simulation", 2.2, "dashed"), False),
            ("One histogram", charts.bars("simulation"), True),
            ("Mean bin probabilities", charts.bars("simulation"), True),
        ):
            layers = [("sample", simulated), ("exact", charts.line("exact", 2.2))]
            self._plots.append(
                charts.Chart(dict(layers if discrete else reversed(layers)), percent=not discrete)
            )
            keys = [
                ("exact", "exact"),
                ("simulation filled" if discrete else "simulation dashed", "simulated"),
            ]
            cards.append(
                box(
                    "card",
                    Fragment(html.caption(title, keys), "two-lines"),
                    self.plot(self._plots[-1]),
                )
            )
        self._cards = box("", box("charts", *cards), visible=False)
        press = partial(state.after_edits, self._validate)
        run = button("Run", press, state.report, variant="contained", icon="play_arrow")
        self.layout = box(
            "pane grow page-scroll",
            box(
                "card padded stack",
                Fragment(html.introduction("Is the arithmetic right?", _ACCURACY)),
                box("row wrap", self._subject, *fields, run, self._accuracy.status),
            ),
            self._cards,
            self._accuracy.tables,
            *self._speed.parts,
        )
        self._result: Validation | None = None
        self._counts = ""  # what the shares of that result are shares of
        self._has_run, self._k = False, state.scene.k
        on_change(self._subject, self._choose_subject, state.report)
        for widget in fields:
            on_change(widget, self._change_form, state.report)
        self.follow(self._plot, "unit", "radius_km")
        self.follow(self._follow_scene, "analysis", "busy")

    def _follow_scene(self) -> None:
        """The first run waits for sites that are still on their way, from a link or a reload."""
        if self._k != self.state.scene.k:
            self._forget()
        if not self._is_subject_chosen:
            set_quietly(self._subject, value=self._present_subject())
        if not (self._has_run or self.state.busy):
            with suppress(InputError):  # a field is being typed in; Run will say so
                self._validate()
        self._show_verdicts()

    def _choose_subject(self, name: str) -> None:
        self._is_subject_chosen = True
        self._change_form(name)

    def _change_form(self, _: str) -> None:
        self.state.drop_error()
        self._show_verdicts()

    def _show_verdicts(self) -> None:
        self._accuracy.show_verdict()
        self._speed.show_verdicts()

    def _forget(self) -> None:
        """What was found for another k says nothing of this one."""
        self._accuracy.forget()
        self._speed.forget()
        self._result, self._has_run, self._k = None, False, self.state.scene.k
        self._cards.visible = False

    def _present_subject(self) -> str:
        """One of the paper's layouts, if that is what the other tabs show."""
        scene, recipe = self.state.scene, self.state.scene.recipe
        if recipe and recipe.size == 100 and not scene.edited and scene.over == SPHERE:
            return recipe.layout if recipe.layout in _PAPER_LAYOUTS else _CURRENT
        return _CURRENT

    @property
    def _layout_seed(self) -> int:
        """The sidebar's. The run's own seed only throws the points."""
        recipe = self.state.scene.recipe
        return recipe.seed if recipe else 0

    def _settings(self) -> object:
        name, scene = self._subject.value, self.state.scene
        subject = (scene.sites, scene.over) if name == _CURRENT else (name, self._layout_seed)
        return subject, self._seed.value

    def _run_settings(self) -> object:
        return self._settings(), self._repetitions.value, self._samples.value

    def _chosen(self) -> tuple[str, Sites, Domain]:
        name, scene = self._subject.value, self.state.scene
        to_nth = f", {nth_nearest(scene.k)}" if scene.k > 1 else ""
        if name == _CURRENT:
            return (
                scene.label
                + ("" if scene.over == SPHERE else f", over {scene.over.name}")
                + to_nth,
                scene.sites,
                scene.over,
            )
        title = f"{Recipe.titles()[name]}, seed {self._layout_seed}{to_nth}"
        return title, self._paper_sites(name), SPHERE

    def _paper_sites(self, name: str) -> Sites:
        return Recipe(name, 100, self._layout_seed).sites()

    def _validate(self) -> None:
        repetitions, samples, paper = (
            number(self._repetitions),
            number(self._samples),
            self._subject.value,
        )
        if repetitions * samples > MAX_DASHBOARD_SAMPLES:
            raise InputError(
                f"That is {repetitions * samples:,.0f} points in all; "
                f"the limit is {MAX_DASHBOARD_SAMPLES:,} in one run."
            )
        title, sites, over = self._chosen()
        self._has_run, k, seed = True, self.state.scene.k, number(self._seed)

        def done(result: Validation) -> Verdict:
            self._result, self._counts = result, over.counts
            self._plot()
            is_papers = paper != _CURRENT and k == 1  # it has figures for the nearest site only
            self._accuracy.show_tables(result.tables(paper if is_papers else None))
            run = f"{counted(result.repetitions, 'repetition')} of {counted(int(samples), 'point')}"
            run = f"Stopped after {run}" if result.repetitions < repetitions else run
            lead = f"{title}: mean KS {result.distribution['ks']['mean']:.4f}"
            return lead, [f"{run}, with run seed {seed}. {result.verdict()}"]

        self._accuracy.start(
            done,
            validate,
            sites,
            over,
            repetitions=repetitions,
            samples=samples,
            seed=seed,
            k=k,
        )

    def _plot(self) -> None:
        result, scale = self._result, self.state.scale
        if result is None:
            return
        one_cdf, mean_cdf, one_bins, mean_bins = self._plots
        k, share = self.state.scene.k, f"share of {self._counts}"
        across = f"r ({scale.unit})" if k == 1 else distance_title(k, scale.unit)
        self._cards.visible = True
        grid, edges = result.grid * scale.per_radian, result.bin_edges * scale.per_radian
        widths = np.diff(edges)
        one_cdf.set("sample", *steps(grid, result.one_cdf))
        mean_cdf.set("sample", grid, result.mean_cdf)
        one_bins.set_bars("sample", edges, result.one_bins / widths)
        mean_bins.set_bars("sample", edges, result.mean_bins)
        outline = edges.repeat(2), np.pad(result.exact_bins.repeat(2), 1)
        density = (
            (outline[0], outline[1] / widths[0])
            if result.pdf is None
            else (grid, result.pdf / scale.per_radian)
        )
        for chart, exact, top, title in (
            (one_cdf, (grid, result.cdf), 1.02, f"{share} within r"),
            (mean_cdf, (grid, result.cdf), 1.02, f"{share} within r"),
            (
                one_bins,
                density,
                1.1 * max(density[1].max(), result.one_bins.max() / widths[0]),
                f"{share} per {scale.unit}",
            ),
            (mean_bins, outline, 1.1 * result.mean_bins.max(), f"{share} per bin"),
        ):
            chart.set("exact", *exact)
            chart.set_axes((edges[0], edges[-1]), (0, top))
            chart.set_titles(across, title)

    def _time(self) -> None:
        title, sites, over = self._chosen()
        seed = number(self._seed)
        layouts = {title: sites}
        if self._subject.value != _CURRENT:
            layouts = {name.title(): self._paper_sites(name) for name in _PAPER_LAYOUTS}
        self._speed.time(layouts, over, seed)

    def _race(self) -> None:
        self._speed.race(*self._chosen(), number(self._seed))
