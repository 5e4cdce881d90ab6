// Draws the components that no callback reads or writes, outside Dash's tree (see ui/unwired.py).
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const stores = new Map(); // by id: the properties that scripts have set

  function newStore() {
    let [props, tell] = [{}, null];
    return {
      read: () => props,
      subscribe: (listener) => ((tell = listener), () => (tell = null)),
      set: (changes) => ((props = { ...props, ...changes }), tell?.()),
    };
  }

  // Changes a component, in Dash's tree or outside it.
  sbdash.setProps = (id, props) =>
    stores.has(id) ? stores.get(id).set(props) : dash_clientside.set_props(id, props);

  function element({ namespace, type }, { children, ...props }, setProps) {
    const inner = [children ?? []].flat().map(drawn);
    if (namespace === "dash_html_components") return h(type.toLowerCase(), props, ...inner);
    return h(window[namespace][type], { ...props, setProps }, ...inner);
  }

  const Named = React.memo(({ component }) => {
    const { id } = component.props;
    if (!stores.has(id)) stores.set(id, newStore());
    const { subscribe, read, set } = stores.get(id);
    return element(component, { ...component.props, ...React.useSyncExternalStore(subscribe, read) }, set);
  });

  function drawn(child) {
    if (!child?.type) return child;
    return child.props.id ? h(Named, { component: child }) : element(child, child.props);
  }

  sbdash.Unwired = ({ components }) => h(React.Fragment, null, ...components.map(drawn));
})((window.sbdash ??= {}));
