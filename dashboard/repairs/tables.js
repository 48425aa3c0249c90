// What Panel's table lacks. A row's `index` is its site, in the layout that its `numbering` names.

// Returns what opens the editor again, on the same site's new row and with what was typed in it.
function suspendEditor(table) {
  const cell = table?.modules.edit.currentCell, input = cell && cell.getElement().querySelector("input");
  if (!input) return () => {};
  const { value, selectionStart, selectionEnd } = input, { index, numbering } = cell.row.data, { field } = cell.column;
  table.modules.edit.cancelEdit();
  return () => {
    const row = table.getRows().find((row) => row.getData().index === index && row.getData().numbering === numbering);
    row?.getCell(field).edit();
    const reopened = row?.getCell(field).getElement().querySelector("input");
    if (!reopened) return;
    reopened.value = value;
    reopened.setSelectionRange(selectionStart, selectionEnd);
  };
}

let revealed = "", revealing = 0;

// Only when it has moved, and by scrolling the table alone: `scrollIntoView` would also move a phone's page.
function revealSelectedRow(view) {
  const table = view.tabulator;
  const [row] = table?.initialized ? table.getSelectedRows() : [];
  if (!row) return;
  const place = `${row.getData().index} in row ${row.getData()._index}`, holder = table.rowManager.element;
  if (place === revealed) return;
  revealed = place;
  const shown = holder.getBoundingClientRect(), { top, bottom } = row.getElement().getBoundingClientRect();
  holder.scrollTop += Math.min(top - shown.top, 0) + Math.max(bottom - shown.bottom, 0);
  view.record_scroll();
}

export function mendTables(send) {
  const view = Bokeh.Panel.DataTabulator.prototype.default_view.prototype;
  const { tableBuilt, setData, setSelection, _has_active_editor } = view;

  // Panel reports a cell by its row's place, which is another site's once an edit has sorted them.
  const report = (kind, cell, more) => {
    const { index: site, numbering } = cell.getData();
    send({ kind, site, numbering, column: cell.getField(), ...more });
  };
  view.cellEdited = (cell) => report("cell edited", cell, { value: String(cell.getValue()) });
  view.tableBuilt = function () {
    tableBuilt.call(this);
    this.tabulator.on("cellClick", (event, cell) => event.detail > 1 || report("cell clicked", cell));
    this.setData().then(() => this.setSelection()); // it drops the rows that arrive while it is being built
  };
  // New figures would close the editor of the cell that the user has gone on to.
  view.setData = function () {
    const resume = suspendEditor(this.tabulator);
    return setData.call(this).then(resume);
  };
  // Panel redraws a resized table unless this is true, and a redraw under a press loses the click.
  view._has_active_editor = function () {
    return this.el.matches(":active") || _has_active_editor.call(this);
  };
  view.setSelection = function () {
    setSelection.call(this);
    // Panel puts the old scroll position back in the next frame.
    cancelAnimationFrame(revealing);
    revealing = requestAnimationFrame(() => {
      revealing = requestAnimationFrame(() => revealSelectedRow(this));
    });
  };
  // Its cells take the focus, but answer only to the mouse.
  addEventListener("keydown", (event) => {
    const [cell] = event.composedPath(), click = { Enter: "dblclick", F2: "dblclick", " ": "click" }[event.key];
    if (!click || !cell.matches?.(".tabulator-cell")) return;
    event.preventDefault();
    cell.dispatchEvent(new MouseEvent(click, { bubbles: true }));
  });
}
