// Panel 1.9 copies each widget's value into React and writes the copy back a frame later. If the
// server has sent a newer value by then, the old one comes back to it as the user's own change: a
// quick undo and redo would load the unedited layout again. Here the model holds the only copy.

function useModelValue(React, proxy, name, model, property) {
  const subscribe = React.useCallback((changed) => {
    proxy.on(name, changed, true);
    return () => proxy.off(name, changed);
  }, []);
  const read = () => model.attributes[property];
  const write = React.useCallback((next) => {
    model.setv({ [property]: typeof next === "function" ? next(read()) : next });
  }, []);
  return [React.useSyncExternalStore(subscribe, read), write];
}

{
  const component = Bokeh.Panel.ReactComponent.prototype;
  const usualCode = component._render_code;
  const copying = "const [value, setValue] = React.useState(targetModel.attributes[resolvedProp])";
  if (!String(usualCode).includes(copying)) {
    throw new Error("Panel's code has changed, so widget_state.js cannot stop widgets from sending back stale values.");
  }
  component._render_code = function () {
    return usualCode.call(this).replace(
      copying,
      `if (!target.model.events.includes(resolvedProp)) {
         return useModelValue(React, react_proxy, prop, targetModel, resolvedProp)
       }
       ${copying}`,
    );
  };
}
