"""One site: ruling it in or out, and moving its reader by hand."""

from __future__ import annotations

from functools import partial

from nicegui import ui

from pipeline.web.pictures import site_labels
from pipeline.web.workbench import Shown, Workbench

_MARKS = {"required": "Require", "forbidden": "Forbid", "existing": "Existing", "candidate": "Leave open"}


class SitePanel:
    """The row of controls that act on the selected site."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        with ui.row().classes("items-center gap-2 w-full") as self.element:
            self.site = ui.select(
                {}, label="Site (or click one)", with_input=True, on_change=self._update_controls
            ).classes("w-80")
            self._marks = {
                status: ui.button(label, on_click=partial(self._mark, status))
                for status, label in _MARKS.items()
            }
            self._toggle = ui.button(on_click=self._add_or_remove).props("outline")
            self._move = ui.select(
                {}, label="Move its reader to", with_input=True, on_change=self._moved
            ).classes("w-52")

    def show(self, shown: Shown) -> None:
        """List the sites of a new plan, and keep the selected one if it is still there."""
        labels = site_labels(shown.view)
        self.site.set_options(labels, value=self.site.value if self.site.value in labels else None)
        without_reader = {site: label for site, label in labels.items() if site not in shown.plan.sites}
        self._move.set_options(without_reader, value=None)
        self._update_controls()

    def choose(self, site: str) -> None:
        """Select a site, and scroll the controls into view."""
        self.site.value = site
        ui.run_javascript(f"getHtmlElement({self.element.id}).scrollIntoView({{block: 'nearest'}})")

    def _has_reader(self) -> bool:
        shown = self._bench.road.shown
        return shown is not None and self.site.value in shown.plan.sites

    def _update_controls(self) -> None:
        for button in (*self._marks.values(), self._toggle):
            button.set_enabled(self.site.value is not None)
        self._toggle.text = "Remove reader" if self._has_reader() else "Add reader"
        self._move.set_enabled(self._has_reader())

    def _mark(self, status: str) -> None:
        self._bench.mark(self.site.value, status)

    def _add_or_remove(self) -> None:
        if self._has_reader():
            self._bench.place(without=self.site.value)
        else:
            self._bench.place(at=self.site.value)

    def _moved(self) -> None:
        target = self._move.value
        if target is not None:
            self._bench.place(without=self.site.value, at=target)
            self.site.value = target
