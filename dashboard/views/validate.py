"""The Validate tab: the paper's experiments, run on the spot."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from dashboard.limits import MAX_DASHBOARD_SAMPLES
from dashboard.markup.macros import macros
from dashboard.model.analysis import steps
from dashboard.model.regions import SPHERE
from dashboard.model.scene import Recipe
from dashboard.model.state import State
from dashboard.parts.controls import box, field, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import number
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.views.experiment import Experiment, Verdict
from dashboard.views.speed import Race, Timing
from dashboard.views.view import View
from sphcore import Domain, InputError, Sites
from sphcore._wording import counted, distance_title, nth_nearest
from sphcore.experiments import Validation, validate

_ACCURACY = (
    "The method comes from a paper by Li, Sui, Mu and Qiu (arXiv 2102.01221). This is its test: "
    "throw random points at one layout many times, and compare their distances with the exact law."
)
_RACE = (
    "How long the exact method, integration on a grid and Monte Carlo each take to reach a given "
    "error, for the sites chosen above. It is timed on this server, in a few seconds."
)
_TIMING = (
    "The same three methods as the paper compares them: the grid and Monte Carlo are refined only "
    "until they give about two digits."
)
_CDF_TITLES = ("One empirical CDF", "The mean CDF")
_BIN_TITLES = ("One histogram", "Mean bin probabilities")
_CURRENT = "current"
_PAPER_LAYOUTS = [name for name in Recipe.titles() if Recipe(name).is_of_paper]
_SUBJECTS = {Recipe.titles()[name]: name for name in _PAPER_LAYOUTS} | {
    "Current sites and region": _CURRENT
}


class Validate(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._subject = select("Sites to test", _SUBJECTS, css_classes=["medium"])
        self._is_subject_chosen = False
        self._repetitions = field("Repetitions", 100, css_classes=["tiny"])
        self._samples = field("Points in each", "10,000", css_classes=["tiny"])
        self._seed = field("Run seed", 0, css_classes=["tiny"])
        fields = self._repetitions, self._samples, self._seed
        accuracy = self._accuracy = Experiment("validation", self, window, self._run_settings)
        race = self._race = Race(self, window, self._settings)
        timing = self._timing = Timing(self, window, self._settings)
        self._plots: list[charts.Chart] = []
        cards = [self._add_plot(title, has_bars=False) for title in _CDF_TITLES]
        cards += [self._add_plot(title, has_bars=True) for title in _BIN_TITLES]
        accuracy.plots.append(box("charts", *cards))
        heading = macros("figures").introduction
        is_right = heading("Is the arithmetic right?", _ACCURACY)
        is_fast = heading("Is it fast?", _RACE)
        of_paper = heading("The paper's timing table", _TIMING)
        self.layout = box(
            "pane grow page-scroll",
            accuracy.card(is_right, "Run", "play_arrow", self._validate, self._subject, *fields),
            accuracy.plots,
            accuracy.tables,
            race.card(is_fast, "Plot time against error", "timer", self._start_race),
            race.plots,
            timing.card(of_paper, "Time the methods", "timer", self._start_timing),
            timing.plots,
            timing.tables,
        )
        self._result: Validation | None = None
        self._counts = ""  # what the shares of that result are shares of
        self._has_run, self._k = False, state.scene.k
        on_change(self._subject, self._choose_subject, state.report)
        for widget in fields:
            on_change(widget, self._change_form, state.report)
        self.follow(self._plot, "unit", "radius_km")
        self.follow(self._follow_scene, "analysis", "busy")

    def _add_plot(self, title: str, *, has_bars: bool) -> Any:
        exact = {"exact": charts.line("exact", 2.2)}
        if has_bars:
            layers, look = {"sample": charts.bars("simulation")} | exact, "filled"
        else:
            layers, look = exact | {"sample": charts.line("simulation", 2.2, "dashed")}, "dashed"
        self._plots.append(charts.Chart(layers, percent=not has_bars))
        keys = [("exact", "exact"), (f"simulation {look}", "simulated")]
        caption = Fragment(macros("figures").caption(title, keys), "two-lines")
        return box("card", caption, self.plot(self._plots[-1]))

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
        for experiment in (self._accuracy, self._race, self._timing):
            experiment.show_verdict()

    def _forget(self) -> None:
        """What was found for another k says nothing of this one."""
        for experiment in (self._accuracy, self._race, self._timing):
            experiment.forget()
        self._result, self._has_run, self._k = None, False, self.state.scene.k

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
            region = "" if scene.over == SPHERE else f", over {scene.over.name}"
            return f"{scene.label}{region}{to_nth}", scene.sites, scene.over
        title = f"{Recipe.titles()[name]}, seed {self._layout_seed}{to_nth}"
        return title, self._paper_sites(name), SPHERE

    def _paper_sites(self, name: str) -> Sites:
        return Recipe(name, 100, self._layout_seed).sites()

    def _validate(self) -> None:
        repetitions, samples = number(self._repetitions), number(self._samples)
        if repetitions * samples > MAX_DASHBOARD_SAMPLES:
            raise InputError(
                f"That is {repetitions * samples:,.0f} points in all; "
                f"the limit is {MAX_DASHBOARD_SAMPLES:,} in one run."
            )
        title, sites, over = self._chosen()
        self._has_run, seed = True, number(self._seed)
        # The paper has figures for the nearest site only.
        is_papers = self._subject.value != _CURRENT and self.state.scene.k == 1
        paper = self._subject.value if is_papers else None

        def done(result: Validation) -> Verdict:
            self._result, self._counts = result, over.counts
            self._plot()
            self._accuracy.show_tables(result.tables(paper))
            run = f"{counted(result.repetitions, 'repetition')} of {counted(int(samples), 'point')}"
            run = f"Stopped after {run}" if result.repetitions < repetitions else run
            lead = f"{title}: mean KS {result.distribution['ks']['mean']:.4f}"
            return lead, [f"{run}, with run seed {seed}. {result.verdict()}"]

        options = {"repetitions": repetitions, "samples": samples, "seed": seed}
        self._accuracy.start(done, validate, sites, over, **options)

    def _plot(self) -> None:
        result, scale = self._result, self.state.scale
        if result is None:
            return
        one_cdf, mean_cdf, one_bins, mean_bins = self._plots
        k, share = self.state.scene.k, f"share of {self._counts}"
        across = f"r ({scale.unit})" if k == 1 else distance_title(k, scale.unit)
        self._accuracy.plots.visible = True
        grid, edges = result.grid * scale.per_radian, result.bin_edges * scale.per_radian
        widths = np.diff(edges)
        one_cdf.set("sample", *steps(grid, result.one_cdf))
        mean_cdf.set("sample", grid, result.mean_cdf)
        one_bins.set_bars("sample", edges, result.one_bins / widths)
        mean_bins.set_bars("sample", edges, result.mean_bins)
        outline = edges.repeat(2), np.pad(result.exact_bins.repeat(2), 1)
        if result.pdf is None:
            density = outline[0], outline[1] / widths[0]
        else:
            density = grid, result.pdf / scale.per_radian
        peak = max(density[1].max(), result.one_bins.max() / widths[0])
        for chart, exact, top, title in (
            (one_cdf, (grid, result.cdf), 1.02, f"{share} within r"),
            (mean_cdf, (grid, result.cdf), 1.02, f"{share} within r"),
            (one_bins, density, 1.1 * peak, f"{share} per {scale.unit}"),
            (mean_bins, outline, 1.1 * result.mean_bins.max(), f"{share} per bin"),
        ):
            chart.set("exact", *exact)
            chart.set_axes((edges[0], edges[-1]), (0, top))
            chart.set_titles(across, title)

    def _start_timing(self) -> None:
        title, sites, over = self._chosen()
        seed = number(self._seed)
        layouts = {title: sites}
        if self._subject.value != _CURRENT:
            layouts = {name.title(): self._paper_sites(name) for name in _PAPER_LAYOUTS}
        self._timing.run(layouts, over, seed)

    def _start_race(self) -> None:
        self._race.run(*self._chosen(), number(self._seed))
