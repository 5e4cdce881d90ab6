// The dialog that previews a table from a file or the clipboard.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const TYPING_PAUSE_MS = 500;
  const POINTERS = {
    header_row: "Header row",
    ticker_column: "Ticker column",
    quantity_column: "Number column",
  };
  const OF_A_STATEMENT = { ticker: "Ticker, if the file names none", cost_column: "Cost column" };
  const UNITS = ["shares", "weights", "amounts"];
  const STATEMENTS = ["holdings", "tax_lots"];
  let openDialog;
  let requests = 0;

  // With a `text`, the dialog opens on the setting's own rows, to edit them.
  sbdash.openTable = ({ name, title, example, text }) => openDialog({ name, title, example, text });

  sbdash.ImportDialog = function (props) {
    const [target, setTarget] = React.useState(null);
    React.useEffect(() => {
      openDialog = setTarget;
    }, []);
    const close = () => setTarget(null);
    return h(
      MantineCore.Modal,
      {
        opened: target !== null,
        onClose: close,
        closeOnClickOutside: false,
        title: target?.title,
        size: 520,
        transitionProps: { duration: 0 },
        closeButtonProps: { "aria-label": "Close" },
        classNames: { content: "import-dialog" },
      },
      target && h(Reading, { ...props, target, close }),
    );
  };

  function Reading({ target, close, answer, children, setProps }) {
    const { Button, Checkbox, Select, Textarea, TextInput } = MantineCore;
    const [input, setInput] = React.useState(() => ({ text: target.text ?? "", file: null, options: {}, number: ++requests }));
    const [keepsRest, setKeepsRest] = React.useState(null);
    const [keepsCash, setKeepsCash] = React.useState(false);
    const picker = React.useRef();
    const edit = (changes) => setInput((old) => ({ ...old, save: false, ...changes, number: ++requests }));
    const choose = (option, value) => edit({ options: { ...input.options, [option]: value } });
    const given = Boolean(input.file || input.text.trim());
    React.useEffect(() => {
      if (!given) return undefined;
      const ask = () => setProps({ request: { ...input, name: target.name, editing: Boolean(target.text) } });
      const timer = setTimeout(ask, input.file || input.save ? 0 : TYPING_PAUSE_MS);
      return () => clearTimeout(timer);
    }, [input]);
    // The page's own banner lies behind this dialog.
    const [failure, setFailure] = React.useState(null);
    React.useEffect(() => {
      const onFailure = (event) => setFailure(event.detail);
      setFailure(null);
      addEventListener("sbdash:unanswered", onFailure);
      return () => removeEventListener("sbdash:unanswered", onFailure);
    }, [input]);
    const read = given && answer?.number === input.number ? answer : null;

    // It opens for a question that one of its boxes answers, and stays open while that is typed.
    const [isPointing, setPointing] = React.useState(false);
    React.useEffect(() => {
      if (read?.option in POINTERS || read?.option in OF_A_STATEMENT) setPointing(true);
    }, [read]);

    const take = (file) => {
      if (!file) return;
      const reader = new FileReader();
      reader.onload = () =>
        edit({ file: { name: file.name, contents: reader.result }, text: "", options: {} });
      reader.readAsDataURL(file);
    };
    const onDrop = (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      take(event.dataTransfer.files[0]);
    };
    const keeps = read?.keep_rest && (keepsRest ?? read.keep_rest.checked);
    const use = () => {
      // A dated table is stored first, and is used when the server has answered.
      if (read.save) return edit({ save: true });
      const cash = read.keep_cash && keepsCash ? { cash: sbdash.settings.cash } : {};
      sbdash.change(keeps ? read.keep_rest.changes : { ...read.changes, ...cash });
      return close();
    };
    React.useEffect(() => {
      if (input.save && read?.changes) use();
    }, [read]);
    const offer = (choice) =>
      h(Button, { key: choice, variant: "default", onClick: () => choose(read.option, choice) }, choice);
    const pointer = ([option, label]) =>
      h(TextInput, {
        id: `import-${option}`,
        label,
        placeholder: "Auto",
        value: input.options[option] ?? "",
        onChange: (event) => choose(option, event.target.value),
      });

    return h(
      "div",
      { className: "stack", onDragOver: (event) => event.preventDefault(), onDrop },
      h(Textarea, {
        id: "import-text",
        label: "Type or paste a table, or drop a file here",
        placeholder: target.example,
        rows: target.text ? 9 : 4,
        "data-autofocus": true,
        spellCheck: false,
        value: input.text,
        onChange: (event) => edit({ text: event.target.value, file: null, options: { ...input.options, account: null } }),
      }),
      h(
        "div",
        { className: "buttons" },
        h("input", {
          id: "import-file",
          ref: picker,
          type: "file",
          hidden: true,
          "aria-label": `${target.title}: choose a file`,
          onChange: (event) => {
            take(event.target.files[0]);
            event.target.value = ""; // so that the same file can come again
          },
        }),
        h(Button, { variant: "default", onClick: () => picker.current.click() }, "Choose a file…"),
        input.file?.name,
      ),
      h(
        "div",
        { id: "import-reading", role: "status", className: "stack tight" },
        given && !read && h("p", { className: failure ? "field-error" : "hint" }, failure ?? "Reading…"),
        failure && !read && h(Button, { variant: "default", onClick: () => edit({}) }, "Try again"),
        read?.problem && h("p", { className: "field-error" }, read.problem),
        read?.choices?.length > 0 && h("div", { className: "buttons" }, read.choices.map(offer)),
        read?.accounts?.length > 0 &&
          h(Select, {
            id: "import-account",
            label: "Account",
            placeholder: "All, added together",
            clearable: true,
            data: read.accounts,
            value: input.options.account ?? null,
            onChange: (account) => choose("account", account),
          }),
        (read?.changes || read?.save) && children,
        read?.keep_rest &&
          h(Checkbox, {
            id: "import-keep-rest",
            label: read.keep_rest.label,
            checked: keeps,
            onChange: (event) => setKeepsRest(event.target.checked),
          }),
        read?.keep_cash &&
          h(Checkbox, {
            id: "import-keep-cash",
            label: read.keep_cash,
            checked: keepsCash,
            onChange: (event) => setKeepsCash(event.target.checked),
          }),
      ),
      given &&
        h(
          "details",
          { className: "import-pointers", open: isPointing },
          h("summary", null, "Not what you expected? Point to the columns, by name or number"),
          h(
            "div",
            { className: "field-row" },
            ...Object.entries(POINTERS).map(pointer),
            target.name === "holdings" &&
              h(Select, {
                id: "import-unit",
                label: "Numbers are",
                placeholder: "Auto",
                data: UNITS,
                value: input.options.unit ?? null,
                onChange: (unit) => choose("unit", unit),
              }),
          ),
          STATEMENTS.includes(target.name) &&
            h("div", { className: "field-row" }, ...Object.entries(OF_A_STATEMENT).map(pointer)),
        ),
      h(
        "div",
        { className: "buttons end" },
        h(Button, { variant: "default", onClick: close }, "Cancel"),
        h(Button, { id: "import-use", disabled: !(read?.changes || read?.save), onClick: use }, read?.save ?? "Use this table"),
      ),
    );
  }
})((window.sbdash ??= {}));
